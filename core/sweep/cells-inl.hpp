// A vector of cells: their point distances, and the recurrence. Compiled once for each instruction
// set, hence Highway's toggling guard.
#if defined(TIMEWARP_SWEEP_CELLS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_SWEEP_CELLS_INL
#undef TIMEWARP_SWEEP_CELLS_INL
#else
#define TIMEWARP_SWEEP_CELLS_INL
#endif

#include <hwy/highway.h>

#include <array>

#include "core/measures/grid.hpp"

// Arrays of vectors stay in registers only if every loop over them is unrolled.
#define TIMEWARP_UNROLLED _Pragma("GCC unroll 8")

HWY_BEFORE_NAMESPACE();
namespace timewarp::sweep::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
template <int kCount>
using Vectors = std::array<Vector, kCount>;

inline constexpr Tag kTag;
inline constexpr int64_t kLanes = hn::MaxLanes(kTag);

// Moves every lane one place up (+1) or down (-1), around the ends.
class Rotation {
 public:
  explicit Rotation(int by) : indices_(make_indices(by)) {}
  HWY_INLINE Vector operator()(Vector v) const { return hn::TableLookupLanes(v, indices_); }

 private:
  using Index = hn::RebindToSigned<Tag>;
  using Indices = decltype(hn::IndicesFromVec(kTag, hn::Zero(Index())));

  static HWY_INLINE Indices make_indices(int by) {
    const auto source = hn::And(hn::Iota(Index(), kLanes - by), hn::Set(Index(), kLanes - 1));
    return hn::IndicesFromVec(kTag, source);
  }

  Indices indices_;
};

// The rules give Grid's recurrence for one family of measures. Rounding is monotone, so a weight
// that two ways share may be added after their minimum. `late` is the side neighbour that takes
// longer to arrive. An infinite distance bars the pair.

struct PlainCoupling {
  explicit PlainCoupling(const Measure& /*measure*/) {}
  HWY_INLINE Vector operator()(Vector diagonal, Vector early, Vector late, Vector distance) const {
    return hn::Add(hn::Min(hn::Min(diagonal, early), late), distance);
  }
};

struct WeightedCoupling {
  explicit WeightedCoupling(const Measure& measure)
      : weight(hn::Set(kTag, measure.diagonal_weight)), penalty(hn::Set(kTag, measure.side_cost)) {}
  HWY_INLINE Vector operator()(Vector diagonal, Vector early, Vector late, Vector distance) const {
    // A weight of 0 must not turn a barred pair into a NaN.
    const Vector weighted = hn::IfThenElse(hn::Lt(distance, hn::Set(kTag, kInfinity)),
                                           hn::Mul(weight, distance), distance);
    return hn::Min(hn::Add(diagonal, weighted),
                   hn::Add(hn::Min(early, late), hn::Add(distance, penalty)));
  }

  Vector weight;
  Vector penalty;
};

struct FlatMatching {
  explicit FlatMatching(const Measure& measure) : gap(hn::Set(kTag, measure.side_cost)) {}
  HWY_INLINE Vector operator()(Vector diagonal, Vector early, Vector late, Vector distance) const {
    return hn::Min(hn::Add(diagonal, distance), hn::Add(hn::Min(early, late), gap));
  }

  Vector gap;
};

// On the line, l1, l2 and linf agree to the bit, and are cheap enough to compute in the recurrence.
// Every other distance goes through a small buffer, the tape.
enum class Distances { kAbsolute, kSquared, kOnTape };

inline Distances distances_of(const Grid& grid) {
  const MetricKind kind = grid.metric().kind;
  if (grid.coordinates() > 1 || kind == MetricKind::kPolyhedral) return Distances::kOnTape;
  return kind == MetricKind::kSquaredEuclidean ? Distances::kSquared : Distances::kAbsolute;
}

// These two call `kernel.run<Rule, Distances>()`. The second is for a measure with no slope.
template <class Rule, class Kernel>
void run_with_distances(const Grid& grid, const Kernel& kernel) {
  const Distances kind = distances_of(grid);
  if (kind == Distances::kAbsolute) return kernel.template run<Rule, Distances::kAbsolute>();
  if (kind == Distances::kSquared) return kernel.template run<Rule, Distances::kSquared>();
  kernel.template run<Rule, Distances::kOnTape>();
}

template <class Kernel>
void run_with_rule(const Grid& grid, const Kernel& kernel) {
  if (!grid.measure().side_steps_pair) return run_with_distances<FlatMatching>(grid, kernel);
  if (grid.measure().is_plain_coupling()) return run_with_distances<PlainCoupling>(grid, kernel);
  run_with_distances<WeightedCoupling>(grid, kernel);
}

template <Distances kDistances>
HWY_INLINE Vector line_distance(Vector p, Vector q) {
  const Vector difference = hn::Sub(p, q);
  return kDistances == Distances::kSquared ? hn::Mul(difference, difference) : hn::Abs(difference);
}

// Where `kCount` vectors of points lie: coordinate c of vector k is at first[k] + c * stride.
template <int kCount>
struct Points {
  std::array<const double*, kCount> first;
  int64_t stride;

  [[nodiscard]] HWY_INLINE Vector load(int k, int64_t coordinate) const {
    return hn::LoadU(kTag, first[k] + coordinate * stride);
  }
};

template <int kCount>
HWY_INLINE Vectors<kCount> polyhedral_distances(const Grid& grid, const Points<kCount>& p,
                                                const Points<kCount>& q) {
  const int64_t coordinates = grid.coordinates();
  Vectors<kCount> largest;
  largest.fill(hn::Zero(kTag));
  for (int64_t f = 0; f < grid.metric().facet_count; ++f) {
    const double* facet = &grid.metric().facets[f * coordinates];
    Vectors<kCount> dot;
    TIMEWARP_UNROLLED for (Vector& sum : dot) sum = hn::Zero(kTag);
    for (int64_t c = 0; c < coordinates; ++c) {
      const Vector weight = hn::Set(kTag, facet[c]);
      TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
        dot[k] = hn::Add(dot[k], hn::Mul(weight, hn::Sub(p.load(k, c), q.load(k, c))));
      }
    }
    TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
      largest[k] = hn::Max(largest[k], hn::Abs(dot[k]));
    }
  }
  return largest;
}

// These three are the operations of point_distance, for every metric but polyhedral.
template <MetricKind kKind>
HWY_INLINE Vector distance_term(Vector p, Vector q) {
  constexpr bool kAbsolute = kKind == MetricKind::kL1 || kKind == MetricKind::kLinf;
  return line_distance < kAbsolute ? Distances::kAbsolute : Distances::kSquared > (p, q);
}

template <MetricKind kKind>
HWY_INLINE Vector fold_term(Vector term, Vector total) {
  return kKind == MetricKind::kLinf ? hn::Max(term, total) : hn::Add(term, total);
}

template <MetricKind kKind>
HWY_INLINE Vector finish_distance(Vector total) {
  return kKind == MetricKind::kL2 ? hn::Sqrt(total) : total;
}

template <MetricKind kKind, int kCount>
HWY_INLINE Vectors<kCount> point_distances(const Grid& grid, const Points<kCount>& p,
                                           const Points<kCount>& q) {
  if constexpr (kKind == MetricKind::kPolyhedral) {
    return polyhedral_distances(grid, p, q);
  } else {
    Vectors<kCount> total;
    TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
      total[k] = distance_term<kKind>(p.load(k, 0), q.load(k, 0));
    }
    const int64_t coordinates = grid.coordinates();
    for (int64_t c = 1; c < coordinates; ++c) {
      TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
        total[k] = fold_term<kKind>(distance_term<kKind>(p.load(k, c), q.load(k, c)), total[k]);
      }
    }
    TIMEWARP_UNROLLED for (Vector& sum : total) sum = finish_distance<kKind>(sum);
    return total;
  }
}

// Workspace::spend's units in so many vectors of cells.
inline int64_t work_of_vectors(const Grid& grid, int64_t vectors) {
  return vectors * grid.work_per_cell() / 2;
}

}  // namespace timewarp::sweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
