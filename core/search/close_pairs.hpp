#pragma once

#include <cstdint>
#include <span>

#include "core/measures/comparison.hpp"

namespace timewarp {

// Takes the close pairs among some series, by their indexes, with a < b.
class PairCollector {
 public:
  // Once this is false for a pair, it must stay so.
  [[nodiscard]] virtual bool wants(int64_t a, int64_t b) = 0;
  virtual void take(int64_t a, int64_t b, double distance) = 0;

 protected:
  ~PairCollector() = default;
};

// A similarity join of the series with themselves, in linear memory. It gives the collector each
// pair that it wants and that is within the threshold. The comparison is symmetric, and the series
// are valid and sorted by length. `stage` names the work in progress notices.
void find_close_pairs(std::span<const Series> series, const Comparison& comparison,
                      double threshold, PairCollector& collector, const char* stage,
                      Workspace& workspace);

}  // namespace timewarp
