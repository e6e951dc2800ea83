#pragma once

#include "extension/index/pages.hpp"

namespace timewarp::pg {

// The declared type of the indexed array's elements.
Oid indexed_element_type(Relation index);

// The index entry of one row, encoded but not yet written: its summary and its quantised series.
struct NewEntry {
  // Raises an error for any series that dtw() would reject.
  NewEntry(Relation index, Datum series, bool is_null, const ItemPointerData& tid);

  [[nodiscard]] bool has_quantised() const { return quantised_size != 0; }
  [[nodiscard]] bool quantised_fits(Page page) const {
    return MAXALIGN(quantised_size) <= room_for_quantised(page);
  }
  // Adds the quantised series to the page and returns its address. Requires quantised_fits(page).
  index::Address add_quantised(Page page, BlockNumber block);
  // `slot` is numbered across all summary groups of the page, from 0 to kSlotsPerPage - 1.
  void put_summary(Page page, int slot, index::Address quantised_address) const {
    groups_of(page)[slot / index::kGroupSize].put(
        slot % index::kGroupSize, summary, to_address(quantised.header.row), quantised_address);
  }

  index::Summary summary;
  size_t quantised_size = 0;
  QuantisedItem quantised;
};

}  // namespace timewarp::pg
