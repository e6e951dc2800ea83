#include "extension/index/table_reader.hpp"

extern "C" {
#include <access/tableam.h>
#include <catalog/index.h>
#include <executor/executor.h>
}

namespace timewarp::pg {

TableReader::TableReader(IndexScanDesc scan)
    : snapshot_(scan->xs_snapshot),
      index_(BuildIndexInfo(scan->indexRelation)),
      executor_(CreateExecutorState()),
      fetch_(table_index_fetch_begin(scan->heapRelation)),
      slot_(table_slot_create(scan->heapRelation, nullptr)) {
  GetPerTupleExprContext(executor_)->ecxt_scantuple = slot_;
}

std::optional<NullableDatum> TableReader::read(ItemPointerData tid) {
  // An MVCC snapshot sees at most one row of a HOT chain.
  bool call_again = false;
  if (!table_index_fetch_tuple(fetch_, &tid, snapshot_, slot_, &call_again, nullptr)) {
    return std::nullopt;
  }
  NullableDatum series{};
  FormIndexDatum(index_, slot_, executor_, &series.value, &series.isnull);
  return series;
}

void TableReader::release() {
  ExecClearTuple(slot_);
  table_index_fetch_reset(fetch_);
  ResetPerTupleExprContext(executor_);
}

void TableReader::end() {
  ExecDropSingleTupleTableSlot(slot_);
  table_index_fetch_end(fetch_);
  FreeExecutorState(executor_);
}

}  // namespace timewarp::pg
