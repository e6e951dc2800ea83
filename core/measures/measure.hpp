#pragma once

// core/measures: defines the distance measures, point metrics, windows and step patterns, and the
// grid of one comparison. It may include only core/base.

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "core/measures/metric.hpp"

// A measure is the value of the best path through a grid whose cell (i, j) pairs point i of a with
// point j of b. It is symmetric in a and b. Each measure has its own header, written with the types
// below; docs/internals/architecture.md says how to add one.
namespace timewarp {

enum class Border : uint8_t {
  // A path starts by pairing the first points, and every cell on it is a pair.
  kFirstPair,
  // A path starts before the first points, and a side (non-diagonal) step leaves a point out. Such
  // a step costs the measure's `gap` for that point, and may lie outside the window.
  kGaps,
};

struct Parameter {
  // An argument of the SQL functions, or a key of `options`.
  enum class Source : uint8_t { kArgument, kOption };
  // Costs and thresholds are in the units of a point distance, but a greater threshold lowers the
  // path's value. A weight has no unit.
  enum class Unit : uint8_t { kCost, kWeight, kThreshold, kCoordinate };

  const char* name;
  Source source;
  Unit unit;
  double usual = 0;
  bool may_be_negative = false;
  // Whether it may exceed kMaxOptionMagnitude.
  bool is_unlimited = false;

  [[nodiscard]] bool is_argument() const { return source == Source::kArgument; }
};

struct MeasureType {
  // In SQL and in a warp_query.
  const char* name;
  // In messages and pictures.
  const char* title;
  Border border;
  // At most kMaxNumbers, the arguments first.
  std::span<const Parameter> numbers = {};
  // The name of its option that has a number for each coordinate, if any.
  const char* vector_option = nullptr;
  // Whether the option `normalize` applies.
  bool grows_with_length = false;
  // Whether `relax` and `step_pattern` apply. A pattern sets the parameter whose unit is kWeight.
  bool takes_step_patterns = false;
  // Whether it is defined only for univariate series under l1.
  bool needs_univariate = false;

  [[nodiscard]] int argument_count() const {
    return static_cast<int>(std::ranges::count_if(numbers, &Parameter::is_argument));
  }
};

inline constexpr int kMaxNumbers = 2;
template <class T>
using Numbers = std::array<T, kMaxNumbers>;

// The values of a measure's parameters, in the order of MeasureType::numbers.
struct Parameters {
  Numbers<double> numbers = {};
  std::span<const double> vector = {};

  static Parameters usual(const MeasureType& type);
};

// A path's value is a sum. Into a cell whose points are d apart, the steps add
//
//   diagonal  diagonal_weight * d
//   side      side_cost + side_slope . (the point stepped onto), plus d under Border::kFirstPair
struct LinearCosts {
  double diagonal_weight = 1;
  double side_cost = 0;
  std::span<const double> side_slope = {};

  // The least factor by which any step multiplies its point distance.
  [[nodiscard]] double least_weight() const { return std::min(diagonal_weight, 1.0); }
  [[nodiscard]] bool may_be_negative() const { return side_cost < 0 || !side_slope.empty(); }
};

// What a measure guarantees, given its parameters. Each property enables some lower bounds. With
// none, every distance is computed in full.
struct Properties {
  // No step but a gap lowers a path's value. That allows pruning and early abandoning.
  bool never_falls = false;
  // Without gaps: every side step adds this or more. Pruning charges it for those still to come.
  double least_side_cost = 0;
  // The value never falls as a point distance, a cost or a weight grows, and scaling all distances,
  // costs and thresholds scales the value by the same factor. With `never_falls`, that allows the
  // inter-sequence sweep.
  bool monotone = false;
  // With the two above, allows LB_Keogh, LB_Improved, the index's summaries and Gold-Sharir.
  std::optional<LinearCosts> linear = {};
  // Each point of a adds at least what the rule's kRowBound says. Linear costs imply this. It lets
  // the inter-sequence sweep abandon sooner.
  bool bounds_rows = false;
  // The value counts edits, so it stays the same when distances and thresholds are scaled.
  bool counts = false;
  // A gap costs the distance to the point that has this in every coordinate.
  std::optional<double> gap_point = {};
};

// How a path enters a cell, in order of preference among ties. Only step patterns use kOverA and
// kOverB, which skip one point of a or of b at the cost of a side step.
enum class Move : uint8_t { kDiagonal, kAlongA, kAlongB, kOverA, kOverB };

constexpr int rows_of(Move move) {
  return (move == Move::kAlongB ? 0 : 1) + (move == Move::kOverA ? 1 : 0);
}
constexpr int columns_of(Move move) {
  return (move == Move::kAlongA ? 0 : 1) + (move == Move::kOverB ? 1 : 0);
}

// One number for each way into a cell.
struct Ways {
  double diagonal;
  double along_a;
  double along_b;

  [[nodiscard]] double operator[](Move move) const {
    if (move == Move::kDiagonal) return diagonal;
    return move == Move::kAlongA ? along_a : along_b;
  }
  [[nodiscard]] double least() const { return std::min(std::min(diagonal, along_a), along_b); }
  [[nodiscard]] Move best() const {
    if (diagonal <= std::min(along_a, along_b)) return Move::kDiagonal;
    return along_a <= along_b ? Move::kAlongA : Move::kAlongB;
  }
};

// A point of a series, as a measure's `definition` and `gap` see it.
struct Point {
  const float* at;
  // The previous point, or `at` itself for the first point.
  const float* before;
  int64_t coordinates;
  const Metric* metric;

  // `index` counts from 0.
  static Point of(const Series& series, int64_t index, const Metric& metric) {
    return {series.point(index), series.point(std::max<int64_t>(index - 1, 0)), series.coordinates,
            &metric};
  }
};

struct PointPair {
  Point a;
  Point b;
  // Infinite outside the window.
  double distance;
  // The difference of their positions, |i - j|.
  int64_t offset;
};

// A vector of cells, as a measure's rule sees them. N is float8, float4 or a 16-bit integer in each
// lane, with +, min and max. The floats also have the rest of arithmetic-inl.hpp.
template <class N, class Distance = N>
struct Cells {
  N diagonal;
  // The two side neighbours, in either order. `late` is computed later, so use it last for speed.
  N early;
  N late;
  // Infinite outside the window, where the rule must not pair the points.
  Distance distance;
  Numbers<N> numbers;
  // With kReadsGaps: the `gap` of the point that a step from `early`, or from `late`, lands on.
  N early_gap;
  N late_gap;
};

// With kReadsNeighbours. Here `early` comes along b and `late` along a.
template <class N>
struct CellsWithNeighbours : Cells<N> {
  // For univariate series, the point of a minus the point of b.
  N difference;
  // The point distance of the cell (i - 1, j - 1).
  N distance_before;
  N offset;
};

// The least that a point of a adds to a path's value, if its nearest possible partner is d away.
enum class RowBound : uint8_t {
  // d, or its gap if that is less.
  kSum,
  // The value is d or more.
  kLargest,
  // 1 if d exceeds the measure's first parameter, epsilon.
  kMisses,
};

// The base of a rule: the SIMD form of a recurrence. Its `cell(cells)` must equal the least of the
// definition's Ways, bit for bit. TIMEWARP_RULE inlines it into each instruction set's kernels.
struct Rule {
  static constexpr bool kReadsGaps = false;
  // Such a rule runs in strips if univariate and in no narrow band, and otherwise by
  // anti-diagonals.
  static constexpr bool kReadsNeighbours = false;
  static constexpr RowBound kRowBound = RowBound::kSum;
  // Whether `cell` also works on 16-bit integers, which have no `weigh`.
  static constexpr bool kFitsIntegers = false;
  // Whether to compile all the kernels that compute univariate distances inline, and not just the
  // commonest. They are about a third quicker, and triple the rule's compile time.
  static constexpr bool kInlinesDistances = false;
};
#define TIMEWARP_RULE [[gnu::always_inline]] static inline auto

// A measure with its parameters. It does not own Parameters::vector.
class Measure {
 public:
  // Plain DTW.
  Measure();
  // Refuses parameters that are out of range.
  Measure(const MeasureType& type, const Parameters& parameters);

  // All registered measures. A type's index here is its number in stored formats.
  static std::span<const MeasureType* const> types();

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] const MeasureType& type() const { return *type_; }
  [[nodiscard]] bool has_gaps() const { return type_->border == Border::kGaps; }
  // Whether a gap's cost depends on the point.
  [[nodiscard]] bool gaps_vary() const { return gaps_vary_; }
  // Valid only if has_gaps() or gaps_vary().
  [[nodiscard]] double gap(const Point& point) const;
  [[nodiscard]] bool reads_neighbours() const { return reads_neighbours_; }

  // The distance, from the value of the best path between series of these lengths. It is a linear,
  // non-decreasing function of the value.
  [[nodiscard]] double result(double value, int64_t n, int64_t m) const;
  [[nodiscard]] bool result_is_value() const { return result_is_value_; }

  // A simpler measure whose value is never greater, so that its lower bounds hold; else this one.
  [[nodiscard]] Measure bounding() const;

  Parameters parameters;
  Properties properties;

 private:
  const MeasureType* type_;
  int number_;
  bool gaps_vary_ = false;
  bool reads_neighbours_ = false;
  bool result_is_value_ = true;
};

}  // namespace timewarp
