#include "extension/index/entry.hpp"

#include "extension/arguments/series_array.hpp"

extern "C" {
#include <utils/lsyscache.h>
}

namespace timewarp::pg {
namespace {

struct IndexedRow {
  Relation index;
  ItemPointerData tid;
};

// Adds the row and the index to an error's context. The message itself is the one that dtw() gives,
// and names an argument "a" that the user did not write.
void name_indexed_row(void* argument) {
  auto* row = static_cast<IndexedRow*>(argument);
  errcontext("series of row (%u,%u) for index \"%s\"", ItemPointerGetBlockNumber(&row->tid),
             ItemPointerGetOffsetNumber(&row->tid), RelationGetRelationName(row->index));
}

}  // namespace

Oid indexed_element_type(Relation index) {
  const Oid column = TupleDescAttr(RelationGetDescr(index), 0)->atttypid;
  // For real[], the usual case, avoid a catalog look-up for each row.
  return column == FLOAT4ARRAYOID ? FLOAT4OID : get_base_element_type(column);
}

NewEntry::NewEntry(Relation index, Datum series, bool is_null, const ItemPointerData& tid) {
  if (!is_null) {
    IndexedRow row{index, tid};
    ErrorContextCallback context{error_context_stack, name_indexed_row, &row};
    error_context_stack = &context;
    const Oid element = indexed_element_type(index);
    call_cpp([this, series, element] {
      Call call;
      const varlena* array = call.detoast(series);
      require_elements(reinterpret_cast<const ArrayType*>(array), element, "a");
      summary = index::encode(read_series(call, PointerGetDatum(array), "a"), quantised.words,
                              call.workspace());
    });
    error_context_stack = context.previous;
  }
  quantised.header = {tid, summary.shape.coordinates, summary.shape.length};
  const int64_t words = index::quantised_words(summary.shape);
  if (words != 0) quantised_size = quantised_item_size(words);
}

index::Address NewEntry::add_quantised(Page page, BlockNumber block) {
  const OffsetNumber offset = PageAddItem(page, reinterpret_cast<Item>(&quantised), quantised_size,
                                          InvalidOffsetNumber, false, false);
  if (offset == InvalidOffsetNumber) elog(ERROR, "failed to add item to timewarp index page");
  return to_address(block, offset);
}

}  // namespace timewarp::pg
