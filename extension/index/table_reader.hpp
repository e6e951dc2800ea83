#pragma once

#include <optional>

#include "extension/server/postgres.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relscan.h>
#include <nodes/execnodes.h>
}

namespace timewarp::pg {

// Reads from the table the series that an index entry was made from, as the scan's snapshot sees
// it.
class TableReader {
 public:
  // What it keeps goes into the current memory context.
  explicit TableReader(IndexScanDesc scan);

  // There is none for a row that is not visible. It lasts until `release`, which must come next.
  std::optional<NullableDatum> read(ItemPointerData tid);
  // Drops the pin on the row's page.
  void release();
  void end();

 private:
  Snapshot snapshot_;
  IndexInfo* index_;
  // For an index on an expression.
  EState* executor_;
  IndexFetchTableData* fetch_;
  TupleTableSlot* slot_;
};

}  // namespace timewarp::pg
