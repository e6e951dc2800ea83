#pragma once

#include "extension/server/postgres.hpp"

extern "C" {
#include <access/amapi.h>
#include <access/genam.h>
}

// The callbacks of the access method, as the server's amapi.h describes them.
namespace timewarp::pg {

IndexBuildResult* build_index(Relation heap, Relation index, IndexInfo* info);
void build_empty_index(Relation index);

bool insert_row(Relation index, Datum* values, bool* nulls, ItemPointer tid, Relation heap,
                IndexUniqueCheck unique, bool unchanged, IndexInfo* info);

IndexBulkDeleteResult* delete_rows(IndexVacuumInfo* info, IndexBulkDeleteResult* stats,
                                   IndexBulkDeleteCallback is_dead, void* state);
IndexBulkDeleteResult* finish_vacuum(IndexVacuumInfo* info, IndexBulkDeleteResult* stats);

IndexScanDesc begin_scan(Relation index, int key_count, int order_count);
void restart_scan(IndexScanDesc scan, ScanKey keys, int key_count, ScanKey orders, int order_count);
bool next_row(IndexScanDesc scan, ScanDirection direction);
int64 all_rows(IndexScanDesc scan, TIDBitmap* bitmap);
void end_scan(IndexScanDesc scan);

}  // namespace timewarp::pg
