#include "extension/executor/index_scans.hpp"

#include "extension/server/walk.hpp"

namespace timewarp::pg {
namespace {

bool is_on_series(const PlanNode& node, const IndexScan& scan) {
  if (scan.indexqual != NIL || scan.indexorderby != NIL) return false;
  const int table =
      static_cast<int>(scan.scan.scanrelid) - bms_next_member(node.plan()->custom_relids, -1);
  const List* tables = node.list(kPlanIndexedTables);
  for (int k = 0; k < list_length(tables); ++k) {
    if (list_nth_int(tables, k) == table)
      return list_nth_oid(node.list(kPlanIndexes), k) == scan.indexid;
  }
  return false;
}

}  // namespace

IndexScans::IndexScans(const PlanNode& node, Workspace& home) : scans_(&home) {
  if (node.list(kPlanIndexes) != NIL) collect(node, node.child());
}

// It goes only through nodes that hand each row on at once. One that kept rows, such as a Sort,
// could return those of an earlier query after a rescan.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the partitions
void IndexScans::collect(const PlanNode& node, PlanState* below) {
  if (below == nullptr) return;
  if (IsA(below, IndexScanState)) {
    if (is_on_series(node, *castNode(IndexScan, below->plan)))
      scans_.push_back(castNode(IndexScanState, below));
  } else if (IsA(below, ResultState)) {
    collect(node, outerPlanState(below));
  } else if (IsA(below, AppendState)) {
    const AppendState* append = castNode(AppendState, below);
    for (int k = 0; k < append->as_nplans; ++k) collect(node, append->appendplans[k]);
  } else if (IsA(below, CustomScanState) &&
             is_custom_append(castNode(CustomScan, below->plan)->methods->CustomName)) {
    for (PlanState* each : Items<PlanState>(castNode(CustomScanState, below)->custom_ps))
      collect(node, each);
  }
}

bool IndexScans::contains(IndexScanDesc scan) {
  for (size_t tried = 0; tried < scans_.size(); ++tried) {
    if (scans_[last_found_]->iss_ScanDesc == scan) return true;
    last_found_ = (last_found_ + 1) % scans_.size();
  }
  return false;
}

}  // namespace timewarp::pg
