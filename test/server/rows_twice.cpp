// A server module that gives each row of the table `twice` two times. It stands for an extension
// that keeps some of a table's rows elsewhere.

#include "extension/server/postgres.hpp"

extern "C" {
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <utils/lsyscache.h>

PG_MODULE_MAGIC;
}

namespace {

set_rel_pathlist_hook_type earlier_hook = nullptr;

void on_scan(PlannerInfo* root, RelOptInfo* relation, Index table, RangeTblEntry* entry) {
  if (earlier_hook != nullptr) earlier_hook(root, relation, table, entry);
  if (entry->rtekind != RTE_RELATION || strcmp(get_rel_name(entry->relid), "twice") != 0) return;
  List* scans = NIL;
  for (int k = 0; k < 2; ++k)
    scans = lappend(scans, create_seqscan_path(root, relation, nullptr, 0));
  relation->pathlist =
      lappend(NIL, create_append_path(root, relation, scans, NIL, NIL, nullptr, 0, false, -1));
  relation->partial_pathlist = NIL;
}

}  // namespace

// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming): the server's name
extern "C" PGDLLEXPORT void _PG_init() {
  earlier_hook = set_rel_pathlist_hook;
  set_rel_pathlist_hook = on_scan;
}
