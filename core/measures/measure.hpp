#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>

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
  // A required argument of the SQL functions, or a key of `options`.
  enum class Source : uint8_t { kArgument, kOption };
  // A cost is in the units of a distance. A weight has none.
  enum class Unit : uint8_t { kCost, kWeight };

  const char* name;
  Source source;
  Unit unit;
  double usual = 0;
  bool may_be_negative = false;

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
  // The value never falls as a point distance or a parameter grows, and multiplying all distances
  // and costs multiplies it alike. With `never_falls`, that allows the lane sweep.
  bool monotone = false;
  // With both of those, this allows LB_Keogh, LB_Improved, the index's summaries and Gold-Sharir.
  std::optional<LinearCosts> linear = {};
};

// How a path enters a cell, in order of preference among equals.
enum class Move : uint8_t { kDiagonal, kAlongA, kAlongB };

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

// A cell's two points, as a measure's `definition` sees them.
struct PointPair {
  const float* a;
  const float* b;
  // Infinite outside the window.
  double distance;
};

// A vector of cells, as a measure's rule sees them. N is float8, float4 or a 16-bit integer in each
// lane, with +, min and max. The floats also have weigh(weight, distance).
template <class N, class Distance = N>
struct Cells {
  N diagonal;
  // The two side neighbours, in either order. `late` takes longer to arrive, so use it last.
  N early;
  N late;
  // An infinite one must bar the pair.
  Distance distance;
  Numbers<N> numbers;
  // With kReadsGaps, what the step from each side neighbour leaves out.
  N early_gap;
  N late_gap;
};

// The base of a rule, whose `cell(cells)` gives the same bits as the least of the definition's
// ways. It is inlined into kernels of every instruction set, hence TIMEWARP_RULE.
struct Rule {
  static constexpr bool kReadsGaps = false;
  // Whether it does without weigh.
  static constexpr bool kFitsIntegers = false;
  // Whether to compile kernels that compute distances on the line in place. They are about a third
  // quicker, and triple the rule's time to compile.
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
  // Only if it has gaps.
  [[nodiscard]] double gap(const float* point) const;

  Parameters parameters;
  Properties properties;

 private:
  const MeasureType* type_;
  int number_;
  bool gaps_vary_ = false;
};

}  // namespace timewarp
