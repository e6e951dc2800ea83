#include "core/gold_sharir/real_ram.hpp"

#include <bit>
#include <span>

#include "core/base/limits.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/runs.hpp"

namespace timewarp::gold_sharir {
namespace {

// A set of numbers that are multiples of 2^low, and below 2^high in magnitude.
struct BitRange {
  static constexpr int kFar = 1 << 20;

  // The default range contains only zero.
  int low = kFar;
  int high = -kFar;

  [[nodiscard]] constexpr bool is_zero() const { return low > high; }
  // The union of both sets.
  constexpr BitRange operator|(BitRange other) const {
    return {std::min(low, other.low), std::max(high, other.high)};
  }
  constexpr BitRange operator*(BitRange other) const {
    if (is_zero() || other.is_zero()) return {};
    return {low + other.low, high + other.high};
  }
  [[nodiscard]] constexpr BitRange sum_of(int64_t terms) const {
    if (is_zero()) return {};
    return {low, high + static_cast<int>(std::bit_width(static_cast<uint64_t>(terms - 1)))};
  }
};

BitRange range_of(double value) {
  const Dyadic number(value);
  if (number.mantissa == 0) return {};
  const auto length = static_cast<int>(std::bit_width(static_cast<uint64_t>(number.mantissa)));
  return {number.exponent, number.exponent + length};
}

BitRange range_of(std::span<const double> values, Workspace& workspace) {
  BitRange range;
  for (const double value : values) {
    range = range | range_of(value);
    workspace.check_interrupts(4);
  }
  return range;
}

BitRange range_of(const Series& series, Workspace& workspace) {
  const Series values{series.values, series.value_count()};
  BitRange range;
  for (int64_t k = 0; k < values.length; k = end_of_run(values, k, workspace)) {
    range = range | range_of(values.values[k]);
  }
  return range;
}

struct InputRanges {
  BitRange points;
  BitRange facets;
  BitRange diagonal_weight;
  BitRange side_cost;
  BitRange side_slope;
};

constexpr Scale scale_for(const InputRanges& input, int64_t coordinates, int64_t point_count) {
  const BitRange distance = (input.facets * input.points).sum_of(2 * coordinates);
  const BitRange slope = (input.side_slope * input.points).sum_of(coordinates);
  const BitRange edge =
      (distance | (distance * input.diagonal_weight) | input.side_cost | slope).sum_of(2);
  // The longest sum is a path through the grid, or two paths through a box.
  const BitRange sum = edge.sum_of(std::max(point_count, int64_t{4} * kMaxBoxSize));
  if (sum.is_zero()) return {.exponent = 0, .bits = 1};
  return {.exponent = sum.low, .bits = sum.high - sum.low + 1};
}

// The widest inputs of DTW and of GED.
constexpr BitRange kOne{0, 1};
constexpr BitRange kAnyReal{-149, 128};
constexpr BitRange kAnyOption{-1074, 333};
constexpr BitRange kAnyRho{-1074, 1024};
constexpr bool fits(const InputRanges& input) {
  return scale_for(input, kMaxCoordinates, int64_t{1} << 40).bits + kSlidingMinimaBits <= kMostBits;
}
static_assert(kMaxOptionMagnitude < 0x1p333);
static_assert(fits({kAnyReal, kAnyOption, kAnyOption, kAnyOption, {}}));
static_assert(fits({kAnyReal, kAnyOption, kOne, kAnyRho, kAnyOption}));

}  // namespace

Dyadic::Dyadic(double value) : negative(value < 0) {
  if (value == 0) return;
  // Decodes the bits directly, since frexp would take most of the time of a grid with few boxes.
  constexpr int kFractionBits = std::numeric_limits<double>::digits - 1;
  constexpr uint64_t kLeadingOne = uint64_t{1} << kFractionBits;
  const auto bits = std::bit_cast<uint64_t>(std::abs(value));
  const auto biased = static_cast<int>(bits >> kFractionBits);
  const uint64_t whole = bits % kLeadingOne + (biased > 0 ? kLeadingOne : 0);
  const int zeros = std::countr_zero(whole);
  mantissa = static_cast<int64_t>(whole >> zeros);
  exponent = std::max(biased, 1) - 1023 - kFractionBits + zeros;
}

Scale find_scale(const Grid& grid, Workspace& workspace) {
  const LinearCosts& costs = costs_of(grid);
  const Metric& metric = grid.metric();
  const InputRanges input{
      .points = range_of(grid.a(), workspace) | range_of(grid.b(), workspace),
      .facets = metric.facet_count == 0 ? kOne : range_of(metric.facets, workspace),
      .diagonal_weight = range_of(costs.diagonal_weight),
      .side_cost = range_of(costs.side_cost),
      .side_slope = range_of(costs.side_slope, workspace)};
  return scale_for(input, grid.coordinates(), grid.rows() + grid.columns());
}

}  // namespace timewarp::gold_sharir
