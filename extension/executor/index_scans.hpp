#pragma once

#include <memory_resource>
#include <vector>

#include "extension/executor/node.hpp"
#include "extension/index/access_method.hpp"

namespace timewarp::pg {

// The scans below a search that it may bound: those of a timewarp index on its series, with no key.
// A partitioned table has one for each partition.
class IndexScans {
 public:
  IndexScans(const PlanNode& node, Workspace& home);

  [[nodiscard]] bool empty() const { return scans_.empty(); }
  bool contains(IndexScanDesc scan);

 private:
  void collect(const PlanNode& node, PlanState* below);

  std::pmr::vector<const IndexScanState*> scans_;
  // The scans mostly start in order, so each lookup begins where the last one ended.
  size_t last_found_ = 0;
};

}  // namespace timewarp::pg
