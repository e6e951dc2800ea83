#pragma once

#include <algorithm>
#include <cmath>
#include <memory_resource>
#include <vector>

#include "core/base/limits.hpp"
#include "core/base/workspace.hpp"

// Averages of one coordinate's values. With a period above 0 the values are angles, and a result
// goes the short way round. It then lies in [0, period), or in [-period / 2, period / 2) if a value
// is negative. Values within half a period of each other give the same bits as with no period.
namespace timewarp {

// Moves an angle by whole periods into the range above. `least` is the least value that it is from.
inline double wrap_angle(double angle, double period, double least) {
  const double low = least < 0 ? -period / 2 : 0;
  const double rest = std::fmod(angle - low, period);
  return low + (rest < 0 ? rest + period : rest);
}

// The value that lies `share` of the way from one value to another.
inline double interpolate(double from, double to, double share, double period) {
  if (period == 0 || std::abs(to - from) <= period / 2) return from + (to - from) * share;
  return wrap_angle(from + std::remainder(to - from, period) * share, period, std::min(from, to));
}

// Collects weighted values. Sums run in float8, in the order in which the values are added.
class Average {
 public:
  struct Result {
    double sum;
    // Of angles, the one with the least sum of squared arcs to them: their intrinsic mean.
    double mean;
    // Of angles, the two that lie furthest to either side of that mean.
    double least;
    double most;
  };

  Average(double period, Workspace& workspace)
      : period_(period), workspace_(&workspace), angles_(&workspace) {}

  [[nodiscard]] bool empty() const { return least_ > most_; }
  void add(double value, double weight) {
    sum_ += value * weight;
    weight_ += weight;
    least_ = std::min(least_, value);
    most_ = std::max(most_, value);
    if (period_ > 0) angles_.push_back({value, weight});
  }
  // There must be a value. Leaves it empty.
  Result take() {
    const Result result = period_ > 0 && most_ - least_ > period_ / 2
                              ? around_the_circle()
                              : Result{sum_, sum_ / weight_, least_, most_};
    sum_ = weight_ = 0;
    least_ = kInfinity;
    most_ = -kInfinity;
    angles_.clear();
    return result;
  }

 private:
  struct Angle {
    double value;
    double weight;

    auto operator<=>(const Angle&) const = default;
  };

  Result around_the_circle();

  double period_;
  Workspace* workspace_;
  double sum_ = 0;
  double weight_ = 0;
  double least_ = kInfinity;
  double most_ = -kInfinity;
  std::pmr::vector<Angle> angles_;
};

}  // namespace timewarp
