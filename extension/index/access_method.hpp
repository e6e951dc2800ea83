#pragma once

// extension/index: the index access method: page layout, build, insert, vacuum and scans.
// core/index computes each row's entry (a summary and a quantised series) and the lower bounds;
// this folder stores the entries and reads them back.
//
// It may include core/, extension/server, extension/arguments and extension/search.
//
// Code here is server-style unless it is marked as C++: it may ereport, holds nothing with a
// destructor, and calls the core through call_cpp. Code that is marked as C++ may throw, runs under
// call_cpp, and calls the server through call_server.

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
