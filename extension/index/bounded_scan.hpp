#pragma once

#include <optional>

#include "core/index/scan.hpp"
#include "extension/index/scan_bound.hpp"

namespace timewarp::pg {

// A scan with no key, under a plan node that bounds it. This is C++ code: it may throw.
//
// If evaluating its query could fail, the node waits for a row that passes the filters, as a
// sequential scan would. Until then any row will do, and none is returned twice.
class BoundedScan {
 public:
  BoundedScan(index::Store& store, ScanBound& bound, Workspace& workspace)
      : store_(store),
        bound_(bound),
        workspace_(workspace),
        returned_(index::SlotSet::nothing(workspace)) {}

  std::optional<index::FoundRow> next();

 private:
  enum class Phase : uint8_t {
    // The rows that pass the filters may all lie at the table's end, so it first tries a few rows
    // from every part.
    kSample,
    kEveryRow,
    kNearQuery,
  };

  void begin(Phase phase);
  [[nodiscard]] bool is_wanted(int64_t position) const;

  index::Store& store_;
  ScanBound& bound_;
  Workspace& workspace_;
  Phase phase_ = Phase::kSample;
  std::optional<index::ThresholdScan> rows_;
  // Before there was a query.
  index::SlotSet returned_;
};

}  // namespace timewarp::pg
