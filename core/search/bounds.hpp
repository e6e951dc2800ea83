#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "core/measures/grid.hpp"
#include "core/search/envelope.hpp"
#include "core/search/excess.hpp"

// Lower bounds, from the cheapest to the dearest. None exceeds the distance as it is computed,
// rounding included; docs/search.md has the proofs. Neither series may be empty.
namespace timewarp {

// From the end points and the difference in length.
double end_bound(const Grid& grid);

// LB_Keogh: each point of a pays its way to its box in the envelope of b.
double keogh_bound(const Grid& grid, const Envelope& of_b, Workspace& workspace);

// Whether the distance is a sum over single values, as improved_bound needs. Then keogh_bound runs
// in SIMD too.
bool is_separable(const Grid& grid);

// LB_Improved: as LB_Keogh, and each point of b then pays its way to where a's points arrived.
double improved_bound(const Grid& grid, const Envelope& of_b, Envelope& scratch,
                      Workspace& workspace);

// keogh_bound for one b and one shape of a, with all that does not depend on a's values worked out.
// It is the whole of the work on most rows of a search.
class Sieve {
 public:
  // It never gives a bound.
  Sieve() = default;
  // The same, unless the grid is separable and a is short. It points into the envelope.
  Sieve(const Grid& grid, const Envelope& of_b);

  // Takes a series that has not been validated. There is a bound only if it is valid and has the
  // shape of a, and not always then.
  [[nodiscard]] std::optional<double> bound(const Series& series) const {
    if (series.length != length_ || series.coordinates != coordinates_) return std::nullopt;
    const float sum = short_excess(series.values, intervals_);
    return std::isfinite(sum) ? std::optional(base_ + slope_ * sum) : std::nullopt;
  }

 private:
  int64_t length_ = -1;
  int64_t coordinates_ = 0;
  Intervals intervals_;
  double base_ = 0;
  double slope_ = 0;
};

}  // namespace timewarp
