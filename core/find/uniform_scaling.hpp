#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/base/series.hpp"
#include "core/base/workspace.hpp"

namespace timewarp::find {

// The option `stretch`: how many times as long as the query a match may be. Zeros stand for none.
struct Stretch {
  double low = 0;
  double high = 0;

  [[nodiscard]] bool is_given() const { return high != 0; }
};

// The lengths of the windows for a query of `points` points, up to `longest`, in ascending order.
std::pmr::vector<int64_t> window_lengths(Stretch stretch, int64_t points, int64_t longest,
                                         Workspace& workspace);

// Uniform scaling (Keogh, 2003): picks as many evenly spread points of a window as the query has.
struct UniformScaling {
  // Of the window, and of the query.
  int64_t length;
  int64_t points;

  [[nodiscard]] bool is_identity() const { return length == points; }
  // Where the query's point i lies in the window, rounded half up.
  [[nodiscard]] int64_t offset(int64_t i) const {
    if (is_identity() || i == 0) return i;
    return (2 * i * (length - 1) + points - 1) / (2 * (points - 1));
  }
};

// The sum over a window's picked points, from a few running sums. Let each running sum add a value
// to the one `lag` places before it. The offsets nearly repeat after some lag, so most of the
// differences that make up a window's sum cancel.
class WindowSum {
 public:
  WindowSum(const UniformScaling& scaling, Workspace& workspace);

  // A window's sum is that of `factor` times the running sum at `offset` from its start. Running
  // sum t + lag includes value t.
  struct Term {
    int64_t offset;
    double factor;
  };
  [[nodiscard]] std::span<const Term> terms() const { return terms_; }
  [[nodiscard]] int64_t lag() const { return lag_; }
  // How many times the rounding error of a variance may exceed that of unscaled windows.
  [[nodiscard]] double error_growth() const { return error_growth_; }

 private:
  int64_t lag_ = 1;
  std::pmr::vector<Term> terms_;
  double error_growth_ = 1;
};

}  // namespace timewarp::find
