#pragma once

#include "extension/index/pages.hpp"

namespace timewarp::pg {

// The declared type of the indexed array's elements.
Oid indexed_element_type(Relation index);

// One row's entry, on its way into the index.
struct NewEntry {
  // Refuses what dtw refuses.
  NewEntry(Relation index, Datum series, bool is_null, const ItemPointerData& tid);

  [[nodiscard]] bool has_quantised() const { return quantised_size != 0; }
  [[nodiscard]] bool quantised_fits(Page page) const {
    return MAXALIGN(quantised_size) <= room_for_quantised(page);
  }
  // The quantised series must fit.
  index::Address add_quantised(Page page, BlockNumber block);
  // `slot` counts through the page's groups.
  void put_summary(Page page, int slot, index::Address quantised_address) const {
    groups_of(page)[slot / index::kGroupSize].put(
        slot % index::kGroupSize, summary, to_address(quantised.header.row), quantised_address);
  }

  index::Summary summary;
  size_t quantised_size = 0;
  QuantisedItem quantised;
};

}  // namespace timewarp::pg
