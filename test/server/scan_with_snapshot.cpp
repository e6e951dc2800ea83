// A server module that counts the entries of an index, under an MVCC snapshot or under another.

#include "extension/server/postgres.hpp"

extern "C" {
#include <access/genam.h>
#include <utils/snapmgr.h>

PG_MODULE_MAGIC;
PG_FUNCTION_INFO_V1(scan_with_snapshot);

Datum scan_with_snapshot(PG_FUNCTION_ARGS) {
  Relation index = index_open(PG_GETARG_OID(0), AccessShareLock);
  Snapshot snapshot = PG_GETARG_BOOL(1) ? GetActiveSnapshot() : SnapshotAny;
#if PG_VERSION_NUM >= 180000
  IndexScanDesc scan = index_beginscan_bitmap(index, snapshot, nullptr, 0);
#else
  IndexScanDesc scan = index_beginscan_bitmap(index, snapshot, 0);
#endif
  index_rescan(scan, nullptr, 0, nullptr, 0);
  const int64 count = index_getbitmap(scan, tbm_create(size_t{1} << 20, nullptr));
  index_endscan(scan);
  index_close(index, AccessShareLock);
  PG_RETURN_INT64(count);
}
}
