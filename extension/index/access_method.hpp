#pragma once

#include "extension/server/postgres.hpp"

extern "C" {
#include <access/amapi.h>
#include <access/genam.h>
}

// The callbacks of the access method, as the server's amapi.h describes them.
namespace timewarp::pg {

IndexBuildResult* tw_build(Relation heap, Relation index, IndexInfo* info);
void tw_buildempty(Relation index);

bool tw_insert(Relation index, Datum* values, bool* nulls, ItemPointer tid, Relation heap,
               IndexUniqueCheck unique, bool unchanged, IndexInfo* info);

IndexBulkDeleteResult* tw_bulkdelete(IndexVacuumInfo* info, IndexBulkDeleteResult* stats,
                                     IndexBulkDeleteCallback is_dead, void* state);
IndexBulkDeleteResult* tw_vacuumcleanup(IndexVacuumInfo* info, IndexBulkDeleteResult* stats);

IndexScanDesc tw_beginscan(Relation index, int key_count, int order_count);
void tw_rescan(IndexScanDesc scan, ScanKey keys, int key_count, ScanKey orders, int order_count);
bool tw_gettuple(IndexScanDesc scan, ScanDirection direction);
int64 tw_getbitmap(IndexScanDesc scan, TIDBitmap* bitmap);
void tw_endscan(IndexScanDesc scan);

}  // namespace timewarp::pg
