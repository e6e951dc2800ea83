#pragma once

#include "extension/index/pages.hpp"

namespace timewarp::pg {

// One row's entry, on its way into the index.
struct NewEntry {
  // Refuses what dtw refuses.
  NewEntry(Relation index, Datum series, bool is_null, const ItemPointerData& tid);

  [[nodiscard]] bool has_copy() const { return copy_size != 0; }
  [[nodiscard]] bool copy_fits(Page page) const {
    return MAXALIGN(copy_size) <= room_for_copy(page);
  }
  // The copy must fit.
  index::Address add_copy(Page page, BlockNumber block);
  // `slot` counts through the page's groups.
  void put_summary(Page page, int slot, index::Address copy_address) const {
    groups_of(page)[slot / index::kGroupSize].put(slot % index::kGroupSize, summary,
                                                  to_address(copy.header.row), copy_address);
  }

  index::Summary summary;
  size_t copy_size = 0;
  CopyItem copy;
};

}  // namespace timewarp::pg
