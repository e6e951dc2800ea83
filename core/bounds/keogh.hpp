#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "core/bounds/envelope.hpp"
#include "core/bounds/excess.hpp"
#include "core/bounds/margin.hpp"
#include "core/measures/grid.hpp"

// Lower bounds for one pair, from the cheapest to the dearest. None exceeds the distance as it is
// computed, rounding included; docs/internals/proofs.md has the proofs. They take a comparison's
// `bounding`.
namespace timewarp {

// For any measure and lengths.
double length_bound(const Comparison& comparison, int64_t n, int64_t m);

// The rest take a measure with linear costs, and series that are not empty.

// LB_Kim: the same, and the end points.
double end_bound(const Grid& grid);

// Makes the envelope of b that the next three take.
void cover_columns(const Grid& grid, Envelope& of_b, Workspace& workspace);

// LB_Keogh (Keogh and Ratanamahatana, 2005): each point of a pays its way to its box.
double keogh_bound(const Grid& grid, const Envelope& of_b, Workspace& workspace);

// Whether the distance is a sum over single values, as improved_bound needs. Then keogh_bound runs
// in SIMD too.
bool is_separable(const Grid& grid);

// LB_Improved (Lemire, 2009): each point of b then pays its way to where a's points arrived. The
// ends must not be relaxed.
double improved_bound(const Grid& grid, const Envelope& of_b, Envelope& scratch,
                      Workspace& workspace);

// keogh_bound for one b and one shape of a, with all that does not depend on a's values worked out.
// It is the whole of the work on most rows of a search.
class PreparedKeogh {
 public:
  // It never gives a bound.
  PreparedKeogh() = default;
  // The same, unless the grid is separable and a is short. It points into the envelope.
  PreparedKeogh(const Grid& grid, const Envelope& of_b);

  // Takes a series that has not been validated. There is a bound only if it is valid and has the
  // shape of a, and not always then.
  [[nodiscard]] std::optional<double> bound(const Series& series) const {
    if (series.length != length_ || series.coordinates != coordinates_) return std::nullopt;
    const float sum = short_excess(series.values, intervals_);
    return std::isfinite(sum) ? std::optional(margin_.bound(sum)) : std::nullopt;
  }

  [[nodiscard]] const Intervals& intervals() const { return intervals_; }
  [[nodiscard]] const Margin& margin() const { return margin_; }

 private:
  int64_t length_ = -1;
  int64_t coordinates_ = 0;
  Intervals intervals_;
  Margin margin_;
};

}  // namespace timewarp
