#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "core/measures/alignment.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {

inline double extended(const OwnedComparison& how, double total, double cost) {
  return how.frechet ? std::max(total, cost) : total + cost;
}

// Lists every coupling or matching, straight from the manual's definitions. It shares no code with
// the core, and knows nothing of corridors.
class Listing {
 public:
  // Long series have too many paths. Rounding is monotone, so it is enough to list the last steps
  // into each cell, after the best value of the cell that they come from. `steps` is then no path.
  enum class Extent : uint8_t { kWholePaths, kLastSteps };

  explicit Listing(const Case& input, Extent extent = Extent::kWholePaths)
      : input_(input), n_(input.a.view().length), m_(input.b.view().length) {
    if (extent == Extent::kLastSteps) fill_table();
    const auto [a_start, a_end, b_start, b_end] = input.comparison.paths.relax;
    for (int64_t left_out = 0; left_out < std::max<int64_t>({n_, m_, 1}); ++left_out) {
      if (left_out == 0 || (left_out <= a_end && left_out < n_)) end_at(n_ - left_out, m_);
      if (left_out > 0 && left_out <= b_end && left_out < m_) end_at(n_, m_ - left_out);
    }
    distance = input.comparison.paths.normalizes_each_end ? best_quotient_ : read_out(value);
  }

  double value = kInfinity;
  double distance;
  std::vector<Step> steps;

 private:
  using Values = std::vector<double>;

  [[nodiscard]] bool is(const MeasureType& type) const { return input_.comparison.other == &type; }
  static Values point(const OwnedSeries& series, int64_t position) {
    return {series.view().point(position - 1), series.view().point(position)};
  }
  [[nodiscard]] double point_distance(int64_t i, int64_t j) const {
    return between(point(input_.a, i), point(input_.b, j));
  }

  void end_at(int64_t i, int64_t j) {
    const PathRules& paths = input_.comparison.paths;
    if (paths.normalizes_each_end && i > 0)
      divisor_ = static_cast<double>(paths.step_pattern == StepPattern::kAsymmetric ? i : i + j);
    extend(i, j);
  }

  [[nodiscard]] double read_out(double total) const {
    const OwnedComparison& how = input_.comparison;
    const int64_t points = n_ + (how.paths.step_pattern == StepPattern::kAsymmetric ? 0 : m_);
    if (how.normalize && points > 0) return total / static_cast<double>(points);
    if (!is(Lcss::kType)) return total;
    // Each point that is not in a pair costs 1.
    const double pairs = (static_cast<double>(n_ + m_) - total) / 2;
    if (n_ * m_ == 0) return n_ == m_ ? 0 : 1;
    return 1 - pairs / static_cast<double>(std::min(n_, m_));
  }

  [[nodiscard]] double between(const Values& p, const Values& q) const {
    const OwnedComparison& how = input_.comparison;
    const int64_t size = input_.a.coordinates;
    // These two have oracles of their own, in sphere_test.cpp.
    if (how.metric == MetricKind::kHaversine)
      return timewarp::point_distance<MetricKind::kHaversine>({}, p, q, size);
    if (how.metric == MetricKind::kCosine)
      return timewarp::point_distance<MetricKind::kCosine>({}, p, q, size);
    Values difference(size);
    std::ranges::transform(p, q, difference.begin(), std::minus());
    double total = 0;
    for (int64_t f = 0; f < how.facet_count; ++f) {
      total = std::max(total, std::abs(std::inner_product(difference.begin(), difference.end(),
                                                          &how.facets[f * size], 0.0)));
    }
    for (const double x : difference) {
      if (how.metric == MetricKind::kL1) total += std::abs(x);
      if (how.metric == MetricKind::kLinf) total = std::max(total, std::abs(x));
      if (how.metric == MetricKind::kL2 || how.metric == MetricKind::kSquaredEuclidean) {
        total += x * x;
      }
    }
    return how.metric == MetricKind::kL2 ? std::sqrt(total) : total;
  }

  [[nodiscard]] double gap(const OwnedSeries& series, int64_t position) const {
    if (is(Erp::kType))
      return between(point(series, position),
                     Values(series.coordinates, input_.comparison.arguments[0]));
    if (input_.comparison.other != nullptr) return 1;
    const std::vector<double>& slope = input_.comparison.gap_slope;
    return input_.comparison.rho +
           std::inner_product(slope.begin(), slope.end(), series.view().point(position - 1), 0.0);
  }

  [[nodiscard]] bool may_pair(int64_t i, int64_t j) const {
    const int64_t lead = n_ <= m_ ? j - i : i - j;
    const int64_t radius = input_.comparison.radius;
    return i > 0 && j > 0 && -radius <= lead && lead <= radius + std::abs(m_ - n_) &&
           // The parallelogram has tests of its own.
           (input_.comparison.paths.max_slope == kInfinity ||
            input_.grid().window().is_within_slope(i, j));
  }

  void take(int64_t i, int64_t j, double cost, int64_t next_i, int64_t next_j) {
    backwards_.push_back({static_cast<int32_t>(i), static_cast<int32_t>(j), cost});
    come_from(next_i, next_j);
    backwards_.pop_back();
  }

  void fill_table() {
    best_.resize((n_ + 1) * (m_ + 1));
    for (int64_t cell = 0; cell < std::ssize(best_); ++cell) {
      extend(cell / (m_ + 1), cell % (m_ + 1));
      best_[cell] = std::exchange(value, kInfinity);
      best_quotient_ = kInfinity;
    }
  }

  void come_from(int64_t i, int64_t j) {
    best_.empty() ? extend(i, j) : finish(best_[i * (m_ + 1) + j]);
  }

  void finish(double total) {
    for (auto step = backwards_.rbegin(); step != backwards_.rend(); ++step)
      total = extended(input_.comparison, total, step->cost);
    if (!(total / divisor_ < best_quotient_)) return;
    steps.assign(backwards_.rbegin(), backwards_.rend());
    value = total;
    best_quotient_ = total / divisor_;
  }

  void extend_matching(int64_t i, int64_t j) {
    if (may_pair(i, j)) {
      const double d = point_distance(i, j);
      const bool is_near = d <= input_.comparison.arguments[0];
      if (is(Edr::kType) || (is(Lcss::kType) && is_near)) take(i, j, is_near ? 0 : 1, i - 1, j - 1);
      if (!is(Edr::kType) && !is(Lcss::kType)) take(i, j, d, i - 1, j - 1);
    }
    if (i > 0) take(i, 0, gap(input_.a, i), i - 1, j);
    if (j > 0) take(0, j, gap(input_.b, j), i, j - 1);
  }

  // Of MSM or TWE, onto a point of `series`.
  [[nodiscard]] double side_step(const OwnedSeries& series, int64_t position,
                                 const Values& other) const {
    const auto [first, second] = input_.comparison.arguments;
    const Values now = point(series, position);
    const Values before = point(series, position - 1);
    if (is(Twe::kType)) return between(now, before) + (first + second);
    const auto [low, high] = std::minmax(before[0], other[0]);
    return first + std::abs(now[0] - std::clamp(now[0], low, high));
  }

  void extend_edits(int64_t i, int64_t j) {
    if (i > 1 && j > 1) {
      double cost = point_distance(i, j);
      if (is(Twe::kType)) {
        cost = cost + point_distance(i - 1, j - 1) +
               input_.comparison.arguments[0] * static_cast<double>(2 * std::abs(i - j));
      }
      take(i, j, cost, i - 1, j - 1);
    }
    if (i > 1) take(i, j, side_step(input_.a, i, point(input_.b, j)), i - 1, j);
    if (j > 1) take(i, j, side_step(input_.b, j, point(input_.a, i)), i, j - 1);
  }

  // Sakoe and Chiba's table: each way lists, from the cell backwards, how far back a cell lies.
  using Way = std::vector<std::pair<int, int>>;
  static std::vector<Way> ways_of(StepPattern pattern) {
    const Way diagonal{{0, 0}, {1, 1}};
    const Way down{{0, 0}, {1, 0}, {2, 1}};
    const Way across{{0, 0}, {0, 1}, {1, 2}};
    switch (pattern) {
      case StepPattern::kAsymmetric:
        return {diagonal, {{0, 0}, {1, 0}}, {{0, 0}, {1, 2}}};
      case StepPattern::kSymmetricP05:
        return {diagonal,
                down,
                across,
                {{0, 0}, {1, 0}, {2, 0}, {3, 1}},
                {{0, 0}, {0, 1}, {0, 2}, {1, 3}}};
      case StepPattern::kSymmetricP1:
        return {diagonal, down, across};
      case StepPattern::kSymmetricP2:
        return {diagonal, {{0, 0}, {1, 0}, {2, 1}, {3, 2}}, {{0, 0}, {0, 1}, {1, 2}, {2, 3}}};
      default:
        return {diagonal, {{0, 0}, {1, 0}}, {{0, 0}, {0, 1}}};
    }
  }

  void extend_warping(int64_t i, int64_t j) {
    const OwnedComparison& how = input_.comparison;
    for (const Way& way : ways_of(how.paths.step_pattern)) {
      if (!std::ranges::all_of(
              way, [&](auto back) { return may_pair(i - back.first, j - back.second); }))
        continue;
      for (size_t k = 0; k + 1 < way.size(); ++k) {
        const auto [rows, columns] = way[k];
        const double d = point_distance(i - rows, j - columns);
        const bool is_diagonal = way[k + 1] == std::pair(rows + 1, columns + 1);
        backwards_.push_back({static_cast<int32_t>(i - rows), static_cast<int32_t>(j - columns),
                              is_diagonal ? how.diagonal_weight * d : d + how.penalty});
      }
      come_from(i - way.back().first, j - way.back().second);
      backwards_.resize(backwards_.size() + 1 - way.size());
    }
  }

  // Tries the moves in order of preference, so the first of equal paths is the one to return.
  void extend(int64_t i, int64_t j) {
    const OwnedComparison& how = input_.comparison;
    if (i == 0 && j == 0) return finish(0);
    if (how.ged || is(Erp::kType) || is(Edr::kType) || is(Lcss::kType))
      return extend_matching(i, j);
    if (!may_pair(i, j)) return;
    if ((j == 1 && i - 1 <= how.paths.relax[0]) || (i == 1 && j - 1 <= how.paths.relax[2]))
      take(i, j, point_distance(i, j), 0, 0);
    how.other != nullptr ? extend_edits(i, j) : extend_warping(i, j);
  }

  const Case& input_;
  int64_t n_;
  int64_t m_;
  std::vector<Step> backwards_;
  // Paths are ranked by their value over this.
  double divisor_ = 1;
  double best_quotient_ = kInfinity;
  std::vector<double> best_;
};

}  // namespace timewarp::test
