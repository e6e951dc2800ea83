#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "core/exact/methods.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

double extended(const OwnedComparison& how, double total, double cost) {
  return how.frechet ? std::max(total, cost) : total + cost;
}

// Lists every coupling or matching, straight from the manual's definitions. It shares no code with
// the core, and knows nothing of corridors.
class Listing {
 public:
  explicit Listing(const Case& input)
      : input_(input), n_(input.a.view().length), m_(input.b.view().length) {
    extend(n_, m_);
  }

  double distance = kInfinity;
  std::vector<Step> steps;

 private:
  [[nodiscard]] double point_distance(int64_t i, int64_t j) const {
    const OwnedComparison& how = input_.comparison;
    const int64_t size = input_.a.coordinates;
    // These have an oracle of their own, in sphere_test.cpp.
    if (is_spherical(how.metric)) return input_.grid().pair_distance(i, j);
    std::vector<double> difference;
    for (int64_t c = 0; c < size; ++c) {
      difference.push_back(double{input_.a.values[(i - 1) * size + c]} -
                           input_.b.values[(j - 1) * size + c]);
    }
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
    const std::vector<double>& slope = input_.comparison.gap_slope;
    return input_.comparison.rho +
           std::inner_product(slope.begin(), slope.end(), series.view().point(position - 1), 0.0);
  }

  [[nodiscard]] bool may_pair(int64_t i, int64_t j) const {
    const int64_t lead = n_ <= m_ ? j - i : i - j;
    const int64_t radius = input_.comparison.radius;
    return i > 0 && j > 0 && -radius <= lead && lead <= radius + std::abs(m_ - n_);
  }

  void take(int64_t i, int64_t j, double cost, int64_t next_i, int64_t next_j) {
    backwards_.push_back({static_cast<int32_t>(i), static_cast<int32_t>(j), cost});
    extend(next_i, next_j);
    backwards_.pop_back();
  }

  // Tries the moves in order of preference, so the first of equal paths is the one to return.
  void extend(int64_t i, int64_t j) {
    const OwnedComparison& how = input_.comparison;
    if (i == 0 && j == 0) {
      double total = 0;
      for (auto step = backwards_.rbegin(); step != backwards_.rend(); ++step)
        total = extended(how, total, step->cost);
      if (total < distance) steps.assign(backwards_.rbegin(), backwards_.rend());
      distance = std::min(distance, total);
    } else if (how.ged) {
      if (may_pair(i, j)) take(i, j, point_distance(i, j), i - 1, j - 1);
      if (i > 0) take(i, 0, gap(input_.a, i), i - 1, j);
      if (j > 0) take(0, j, gap(input_.b, j), i, j - 1);
    } else if (may_pair(i, j)) {
      const double d = point_distance(i, j);
      take(i, j, i == 1 && j == 1 ? d : how.diagonal_weight * d, i - 1, j - 1);
      take(i, j, d + how.penalty, i - 1, j);
      take(i, j, d + how.penalty, i, j - 1);
    }
  }

  const Case& input_;
  int64_t n_;
  int64_t m_;
  std::vector<Step> backwards_;
};

constexpr Method kTextbook{MethodKind::kTextbook};

TEST(Textbook, FindsTheLeastOfAllPaths) {
  Inputs inputs(1);
  for (int round = 0; round < 1500; ++round) {
    const int64_t n = inputs.integer(0, 5);
    const int64_t m = inputs.integer(0, 5);
    const Case input = inputs.pair(n, m, inputs.integer(1, 3));
    SCOPED_TRACE(input.describe());
    const double expected = Listing(input).distance;
    Workspace workspace;
    Counts counts;
    ASSERT_EQ(distance(input.grid(), kTextbook, workspace, counts), expected);
    const Alignment alignment = align(input.grid(), kTextbook, workspace, counts);
    ASSERT_EQ(alignment.distance, expected);
    double total = 0;
    for (const Step& step : alignment.steps.span())
      total = extended(input.comparison, total, step.cost);
    ASSERT_EQ(total, std::isfinite(expected) ? expected : 0);
  }
}

TEST(Textbook, BreaksTiesByTheDiagonalThenAThenB) {
  Inputs inputs(2);
  for (int round = 0; round < 1500; ++round) {
    const int64_t coordinates = inputs.integer(1, 2);
    Case input{inputs.series(inputs.integer(0, 6), coordinates, Pattern::kFewValues),
               inputs.series(inputs.integer(0, 6), coordinates, Pattern::kFewValues),
               inputs.comparison(coordinates, 1, true)};
    // Under a maximum, a best path need not be best for each of its beginnings.
    input.comparison.frechet = false;
    SCOPED_TRACE(input.describe());
    Workspace workspace;
    Counts counts;
    const Alignment alignment = align(input.grid(), kTextbook, workspace, counts);
    ASSERT_TRUE(std::ranges::equal(alignment.steps.span(), Listing(input).steps));
  }
}

}  // namespace
}  // namespace timewarp::test
