// What the exact kernels share: vectors of float8, and their point distances.
#if defined(TIMEWARP_SWEEP_CELLS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_SWEEP_CELLS_INL
#undef TIMEWARP_SWEEP_CELLS_INL
#else
#define TIMEWARP_SWEEP_CELLS_INL
#endif

#include <array>

#include "core/measures/arithmetic-inl.hpp"
#include "core/measures/grid.hpp"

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

template <class R>
class ExactRule {
 public:
  HWY_INLINE explicit ExactRule(const Measure& measure) : rule_(measure.parameters.numbers) {}

  template <class... Vs>
  HWY_INLINE Vector operator()(Vs... cells) const {
    return rule_(N{cells}...).lanes;
  }
  // For cells inside the window.
  template <class... Vs>
  [[nodiscard]] HWY_INLINE Vector inside(Vector diagonal, Vector early, Vector late,
                                         Vector distance, Vs... gaps) const {
    return rule_(N{diagonal}, N{early}, N{late}, timewarp::HWY_NAMESPACE::Finite<Tag>{{distance}},
                 N{gaps}...)
        .lanes;
  }

 private:
  using N = timewarp::HWY_NAMESPACE::Number<Tag>;
  timewarp::HWY_NAMESPACE::VectorRule<R, Tag> rule_;
};

// On the line, l1, l2 and linf agree to the bit, and are cheap enough to compute in the recurrence.
// Every other distance goes through a small buffer, the tape.
enum class Distances { kAbsolute, kSquared, kOnTape };

// Returns `Kernels::choose<R, kDistances>(arguments...)` for the rule and metric of a grid that
// does not need diagonals.
template <class Kernels, class... Arguments>
auto choose_kernel(const Grid& grid, Arguments... arguments) {
  const MetricKind kind = grid.metric().kind;
  const bool on_line = grid.metric().is_on_line(grid.coordinates());
  return with_rule(grid.measure(), [&]<class R>(R) {
    if constexpr (R::kInlinesDistances) {
      if (on_line && kind == MetricKind::kSquaredEuclidean) {
        return Kernels::template choose<R, Distances::kSquared>(arguments...);
      }
      if (on_line) return Kernels::template choose<R, Distances::kAbsolute>(arguments...);
    }
    if constexpr (R::kReadsNeighbours) {
      return typename Kernels::Kernel{};
    } else {
      return Kernels::template choose<R, Distances::kOnTape>(arguments...);
    }
  });
}

template <Distances kDistances>
HWY_INLINE Vector line_distance(Vector p, Vector q) {
  const Vector difference = hn::Sub(p, q);
  return kDistances == Distances::kSquared ? hn::Mul(difference, difference) : hn::Abs(difference);
}

// Where `kCount` vectors of points lie: channel c of vector k is at first[k] + c * stride.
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

// sphere::arcsine.
template <size_t kCount>
HWY_INLINE Vector arcsines(const std::array<double, kCount>& coefficients, Vector square,
                           Vector sine) {
  Vector sum = hn::Set(kTag, coefficients.back());
  for (size_t k = kCount - 1; k-- > 0;)
    sum = hn::Add(hn::Mul(sum, square), hn::Set(kTag, coefficients[k]));
  return hn::Add(sine, hn::Mul(hn::Mul(sine, square), sum));
}

// sphere::metres. Most vectors of a track need only its first case.
HWY_INLINE Vector metres(Vector square) {
  const Vector one = hn::Set(kTag, 1);
  const Vector sine = hn::Sqrt(hn::Min(square, one));
  Vector angle = arcsines(sphere::kNearArcsine, square, sine);
  const auto is_near = hn::Lt(square, hn::Set(kTag, sphere::kNearChord));
  if (!hn::AllTrue(kTag, is_near)) {
    const auto is_far = hn::Gt(square, hn::Set(kTag, sphere::kMiddlingChord));
    const Vector rest =
        hn::IfThenElse(is_far, hn::Mul(hn::Sub(one, sine), hn::Set(kTag, 0.5)), square);
    const Vector arc =
        arcsines(sphere::kArcsine, rest, hn::AllFalse(kTag, is_far) ? sine : hn::Sqrt(rest));
    const Vector far = hn::Sub(hn::Set(kTag, std::numbers::pi / 2), hn::Add(arc, arc));
    angle = hn::IfThenElse(is_near, angle, hn::IfThenElse(is_far, far, arc));
  }
  return hn::Mul(hn::Set(kTag, 2 * sphere::kRadius), angle);
}

template <MetricKind kKind>
HWY_INLINE Vector finish_distance(Vector total) {
  if constexpr (kKind == MetricKind::kHaversine) return metres(total);
  if constexpr (kKind == MetricKind::kCosine) {
    return hn::IfThenElse(hn::Gt(total, hn::Set(kTag, sphere::kBeyondAnyChord)), hn::Set(kTag, 1),
                          hn::Min(hn::Mul(total, hn::Set(kTag, 0.5)), hn::Set(kTag, 2)));
  }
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
    const int64_t channels = grid.channels();
    for (int64_t c = 1; c < channels; ++c) {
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
