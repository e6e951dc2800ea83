#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "core/measures/metric.hpp"

// A measure is the value of the best path through a grid whose cell (i, j) pairs point i of a with
// point j of b. It is the same for either order of the series. This is what its file is written in;
// docs/internals/architecture.md says how to add one.
namespace timewarp {

enum class Border : uint8_t {
  // A path starts by pairing the first points, and every cell on it is a pair.
  kFirstPair,
  // A path starts before them, and a side step leaves a point out. That adds the measure's `gap` of
  // the point, and may happen outside the window.
  kGaps,
};

struct Parameter {
  // An argument of the SQL functions, or a key of `options`.
  enum class Source : uint8_t { kArgument, kOption };
  // A cost is in the units of a distance, and so is a threshold, but a greater one lowers the
  // value. A weight has no unit.
  enum class Unit : uint8_t { kCost, kWeight, kThreshold, kCoordinate };

  const char* name;
  Source source;
  Unit unit;
  double usual = 0;
  bool may_be_negative = false;
  // Whether it may pass kMaxOptionMagnitude.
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
  // An option with a number for each coordinate.
  const char* vector_option = nullptr;
  // Whether the option `normalize` applies.
  bool grows_with_length = false;
  // Whether `relax` and `step_pattern` do. A pattern sets the parameter that is a weight.
  bool takes_step_patterns = false;
  // Whether it is defined only for single numbers under l1.
  bool needs_line = false;

  [[nodiscard]] int argument_count() const {
    return static_cast<int>(std::ranges::count_if(numbers, &Parameter::is_argument));
  }
};

inline constexpr int kMaxNumbers = 2;
template <class T>
using Numbers = std::array<T, kMaxNumbers>;

// In the order of the type's.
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

  // No step weighs its pair less.
  [[nodiscard]] double least_weight() const { return std::min(diagonal_weight, 1.0); }
  [[nodiscard]] bool may_be_negative() const { return side_cost < 0 || !side_slope.empty(); }
};

// What a measure promises, given its parameters. Each promise allows some bounds. With none, every
// distance is computed in full.
struct Properties {
  // No step but a gap lowers a path's value. That allows pruning and early abandoning.
  bool never_falls = false;
  // The value never falls as a point distance, a cost or a weight grows, and multiplying all
  // distances, costs and thresholds multiplies it alike. With `never_falls`, that allows the lane
  // sweep.
  bool monotone = false;
  // With both of those, this allows LB_Keogh, LB_Improved, the index's summaries and Gold-Sharir.
  std::optional<LinearCosts> linear = {};
  // Each point of a adds what the rule's kRowBound says. Linear costs imply it. It lets the lane
  // sweep give up sooner.
  bool bounds_rows = false;
  // In place of scaling, the value counts edits.
  bool counts = false;
  // A gap costs the distance to the point that has this in every coordinate.
  std::optional<double> gap_point = {};
};

// How a path enters a cell, in order of preference among equals. Only step patterns leap: they pass
// over one point of a or of b, at the cost of a side step.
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
  // The first point stands for its own.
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
  // How many places apart they are.
  int64_t offset;
};

// A vector of cells, as a measure's rule sees them. N is float8, float4 or a 16-bit integer in each
// lane, with +, min and max. The floats also have the rest of arithmetic-inl.hpp.
template <class N, class Distance = N>
struct Cells {
  N diagonal;
  // The two side neighbours, in either order. `late` takes longer to arrive, so use it last.
  N early;
  N late;
  // An infinite one must bar the pair.
  Distance distance;
  Numbers<N> numbers;
  // With kReadsGaps, the `gap` of the point that the step from each side neighbour goes onto.
  N early_gap;
  N late_gap;
};

// With kReadsNeighbours. Here `early` comes along b and `late` along a.
template <class N>
struct CellsWithNeighbours : Cells<N> {
  // On the line, the point of a less that of b.
  N difference;
  // Of the diagonal neighbour's points.
  N distance_before;
  N offset;
};

// What a point of a adds to a path's value at least, if it is d from all that it may pair with.
enum class RowBound : uint8_t {
  // d, or its gap if that is less.
  kSum,
  // The value is d or more.
  kLargest,
  // 1 if d is over the first number.
  kMisses,
};

// The base of a rule, whose `cell(cells)` gives the same bits as the least of the definition's
// ways. It is inlined into kernels of every instruction set, hence TIMEWARP_RULE.
struct Rule {
  static constexpr bool kReadsGaps = false;
  // Such a rule runs in strips on the line without a radius, and otherwise by anti-diagonals.
  static constexpr bool kReadsNeighbours = false;
  static constexpr RowBound kRowBound = RowBound::kSum;
  // Whether it does without weigh.
  static constexpr bool kFitsIntegers = false;
  // Whether to compile every kernel that computes distances on the line in place, and not just the
  // commonest. They are about a third quicker, and triple the rule's time to compile.
  static constexpr bool kInlinesDistances = false;
};
#define TIMEWARP_RULE [[gnu::always_inline]] static inline auto

// A measure with its parameters. It keeps a view of their vector.
class Measure {
 public:
  // Plain DTW.
  Measure();
  // Refuses parameters that are out of range.
  Measure(const MeasureType& type, const Parameters& parameters);

  // Those of the registry. A type's place there is its number in stored forms.
  static std::span<const MeasureType* const> types();

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] const MeasureType& type() const { return *type_; }
  [[nodiscard]] bool has_gaps() const { return type_->border == Border::kGaps; }
  // Whether they depend on their points.
  [[nodiscard]] bool gaps_vary() const { return gaps_vary_; }
  // Only if it has gaps, or they vary.
  [[nodiscard]] double gap(const Point& point) const;
  [[nodiscard]] bool reads_neighbours() const { return reads_neighbours_; }

  // The distance, from the value of the best path between series of these lengths. It is linear in
  // the value, and never falls as that grows.
  [[nodiscard]] double result(double value, int64_t n, int64_t m) const;
  [[nodiscard]] bool result_is_value() const { return result_is_value_; }

  // A simpler measure whose value is never greater, and whose bounds therefore hold; or this one.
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
