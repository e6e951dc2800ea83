#include "extension/index/entry.hpp"

#include "extension/arguments/series.hpp"

namespace timewarp::pg {

NewEntry::NewEntry(Datum series, bool is_null, const ItemPointerData& tid) {
  if (!is_null) {
    call_cpp([this, series] {
      Call call;
      summary = index::encode(read_series(call, series, "a"), copy.words, call.workspace());
    });
  }
  copy.header = {tid, summary.shape.coordinates, summary.shape.length};
  const int64_t words = index::copy_words(summary.shape);
  if (words != 0) copy_size = copy_item_size(words);
}

index::Address NewEntry::add_copy(Page page, BlockNumber block) {
  const OffsetNumber offset = PageAddItem(page, reinterpret_cast<Item>(&copy), copy_size,
                                          InvalidOffsetNumber, false, false);
  if (offset == InvalidOffsetNumber) elog(ERROR, "failed to add item to timewarp index page");
  return to_address(block, offset);
}

}  // namespace timewarp::pg
