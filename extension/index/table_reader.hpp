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
  // Allocates its state in the current memory context.
  explicit TableReader(IndexScanDesc scan);

  // Returns nothing if the row is not visible. The caller must call `release` before the next read,
  // and the datum is valid until then.
  std::optional<NullableDatum> read(ItemPointerData tid);
  // Drops the pin on the row's page.
  void release();
  void end();

 private:
  Snapshot snapshot_;
  IndexInfo* index_;
  // Evaluates the indexed expression, if the index is on an expression.
  EState* executor_;
  IndexFetchTableData* fetch_;
  TupleTableSlot* slot_;
};

}  // namespace timewarp::pg
