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
template <class D = Tag>
class Rotation {
 public:
  explicit Rotation(int by) : indices_(make_indices(by)) {}
  HWY_INLINE hn::Vec<D> operator()(hn::Vec<D> v) const { return hn::TableLookupLanes(v, indices_); }

 private:
  using Index = hn::RebindToSigned<D>;
  using Indices = decltype(hn::IndicesFromVec(D(), hn::Zero(Index())));

  static HWY_INLINE Indices make_indices(int by) {
    constexpr auto kCount = static_cast<int>(hn::MaxLanes(D()));
    const auto source = hn::And(hn::Iota(Index(), kCount - by), hn::Set(Index(), kCount - 1));
    return hn::IndicesFromVec(D(), source);
  }

  Indices indices_;
};

// As in CellsWithNeighbours.
struct Neighbours {
  Vector difference;
  Vector distance_before;
  Vector offset;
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
  // For a rule with kReadsNeighbours.
  [[nodiscard]] HWY_INLINE Vector with(const Neighbours& more, Vector diagonal, Vector left,
                                       Vector up, Vector distance, Vector column_gap,
                                       Vector row_gap) const {
    return R::cell(CellsWithNeighbours<N>{{N{diagonal}, N{left}, N{up}, N{distance},
                                           rule_.numbers(), N{column_gap}, N{row_gap}},
                                          N{more.difference},
                                          N{more.distance_before},
                                          N{more.offset}})
        .lanes;
  }

 private:
  using N = timewarp::HWY_NAMESPACE::Number<Tag>;
  timewarp::HWY_NAMESPACE::VectorRule<R, Tag> rule_;
};

// For univariate series l1, l2 and linf are identical, and cheap enough to compute inline in the
// recurrence. Other distances are first written to a small buffer, the tape.
enum class Distances { kAbsolute, kSquared, kOnTape };

// Returns `Kernels::choose<R, kDistances>(arguments...)` for the rule and metric of a grid that
// does not need diagonals.
template <class Kernels, class... Arguments>
auto choose_kernel(const Grid& grid, Arguments... arguments) {
  const MetricKind kind = grid.metric().kind;
  const bool univariate = grid.metric().is_univariate(grid.coordinates());
  return with_rule(grid.measure(), [&]<class R>(R) {
    if constexpr (R::kInlinesDistances) {
      if (univariate && kind == MetricKind::kSquaredEuclidean) {
        return Kernels::template choose<R, Distances::kSquared>(arguments...);
      }
      if (univariate) return Kernels::template choose<R, Distances::kAbsolute>(arguments...);
    }
    if constexpr (R::kReadsNeighbours) {
      return Kernels::template choose<R, Distances::kAbsolute>(arguments...);
    } else {
      return Kernels::template choose<R, Distances::kOnTape>(arguments...);
    }
  });
}

template <Distances kDistances>
HWY_INLINE Vector univariate_distance(Vector p, Vector q) {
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
  return univariate_distance < kAbsolute ? Distances::kAbsolute : Distances::kSquared > (p, q);
}

template <MetricKind kKind>
HWY_INLINE Vector fold_term(Vector term, Vector total) {
  return kKind == MetricKind::kLinf ? hn::Max(term, total) : hn::Add(term, total);
}

// Bit-identical to hn::Sqrt. On AVX-512 that takes as long as some 40 other operations, so most
// vectors use Newton's method meanwhile. The true root lies between Newton's result and that result
// plus a slightly oversized correction. If both round alike, the result is correctly rounded.
template <int kCount>
HWY_INLINE Vectors<kCount> square_roots(const Vectors<kCount>& x) {
  constexpr int kByNewton = HWY_TARGET == HWY_AVX3 ? kCount * 3 / 4 : 0;
  Vectors<kCount> root;
  TIMEWARP_UNROLLED for (int k = kByNewton; k < kCount; ++k) root[k] = hn::Sqrt(x[k]);
#if HWY_TARGET == HWY_AVX3
  const Vector half = hn::Set(kTag, 0.5);
  Vectors<kCount> slope;
  const auto corrected = [&](int k) HWY_ATTR {
    return hn::MulAdd(hn::NegMulAdd(root[k], root[k], x[k]), slope[k], root[k]);
  };
  TIMEWARP_UNROLLED for (int k = 0; k < kByNewton; ++k) {
    slope[k] = Vector{_mm512_maskz_rsqrt14_pd(hn::Gt(x[k], hn::Zero(kTag)).raw, x[k].raw)};
    root[k] = hn::Mul(x[k], slope[k]);
    slope[k] = hn::Mul(half, slope[k]);
  }
  TIMEWARP_UNROLLED for (int k = 0; k < kByNewton; ++k) {
    const Vector error = hn::NegMulAdd(root[k], slope[k], half);
    root[k] = hn::MulAdd(root[k], error, root[k]);
    slope[k] = hn::MulAdd(slope[k], error, slope[k]);
  }
  TIMEWARP_UNROLLED for (int k = 0; k < kByNewton; ++k) {
    root[k] = corrected(k);
    slope[k] = hn::Mul(slope[k], hn::Set(kTag, 1 + 0x1p-20));
  }
  TIMEWARP_UNROLLED for (int k = 0; k < kByNewton; ++k) root[k] = corrected(k);
  auto is_rounded = hn::FirstN(kTag, kLanes);
  TIMEWARP_UNROLLED for (int k = 0; k < kByNewton; ++k) {
    is_rounded = hn::And(is_rounded, hn::Eq(root[k], corrected(k)));
  }
  if (HWY_UNLIKELY(!hn::AllTrue(kTag, is_rounded))) {
    TIMEWARP_UNROLLED for (int k = 0; k < kByNewton; ++k) root[k] = hn::Sqrt(x[k]);
  }
#endif
  return root;
}

// sphere::arcsine on SIMD. Each step waits for the last, so several vectors are interleaved.
template <int kCount, size_t kTerms>
HWY_INLINE Vectors<kCount> arcsines(const std::array<double, kTerms>& coefficients,
                                    const Vectors<kCount>& square, const Vectors<kCount>& sine) {
  Vectors<kCount> sum;
  sum.fill(hn::Set(kTag, coefficients.back()));
  for (size_t term = kTerms - 1; term-- > 0;) {
    TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
      sum[k] = hn::Add(hn::Mul(sum[k], square[k]), hn::Set(kTag, coefficients[term]));
    }
  }
  TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
    sum[k] = hn::Add(sine[k], hn::Mul(hn::Mul(sine[k], square[k]), sum[k]));
  }
  return sum;
}

// The angles of sphere::metres, for a vector in which some chord may exceed kMiddlingChord.
HWY_NOINLINE inline Vector any_angles(Vector square, Vector root) {
  const Vector sine = hn::Min(root, hn::Set(kTag, 1));
  const auto is_near = hn::Lt(square, hn::Set(kTag, sphere::kNearChord));
  const auto is_far = hn::Gt(square, hn::Set(kTag, sphere::kMiddlingChord));
  const Vector rest =
      hn::IfThenElse(is_far, hn::Mul(hn::Sub(hn::Set(kTag, 1), sine), hn::Set(kTag, 0.5)), square);
  const Vector arc = arcsines<1>(sphere::kArcsine, {rest}, {hn::Sqrt(rest)})[0];
  const Vector far = hn::Sub(hn::Set(kTag, std::numbers::pi / 2), hn::Add(arc, arc));
  return hn::IfThenElse(is_near, arcsines<1>(sphere::kNearArcsine, {square}, {sine})[0],
                        hn::IfThenElse(is_far, far, arc));
}

// sphere::metres. Most vectors of a track need only one of its cases.
template <int kCount>
HWY_INLINE Vectors<kCount> metres(const Vectors<kCount>& square) {
  const Vector near = hn::Set(kTag, sphere::kNearChord);
  Vector least = square[0];
  Vector greatest = square[0];
  TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
    least = hn::Min(least, square[k]);
    greatest = hn::Max(greatest, square[k]);
  }
  const Vectors<kCount> sine = square_roots<kCount>(square);
  Vectors<kCount> angle;
  if (hn::AllTrue(kTag, hn::Lt(greatest, near))) {
    angle = arcsines<kCount>(sphere::kNearArcsine, square, sine);
  } else if (hn::AllTrue(kTag, hn::Le(greatest, hn::Set(kTag, sphere::kMiddlingChord)))) {
    angle = arcsines<kCount>(sphere::kArcsine, square, sine);
    if (!hn::AllFalse(kTag, hn::Lt(least, near))) {
      const Vectors<kCount> small = arcsines<kCount>(sphere::kNearArcsine, square, sine);
      TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
        angle[k] = hn::IfThenElse(hn::Lt(square[k], near), small[k], angle[k]);
      }
    }
  } else {
    TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) angle[k] = any_angles(square[k], sine[k]);
  }
  TIMEWARP_UNROLLED for (Vector& each : angle) {
    each = hn::Mul(hn::Set(kTag, 2 * sphere::kRadius), each);
  }
  return angle;
}

HWY_NOINLINE inline Vector zero_parallel_lanes(Vector square, const Points<1>& p,
                                               const Points<1>& q, int64_t coordinates) {
  struct Lane {
    const double* first;
    int64_t stride;
    double operator[](int64_t c) const { return first[c * stride]; }
  };
  std::array<double, kLanes> squares{};
  hn::StoreU(square, kTag, squares.data());
  for (int64_t lane = 0; lane < kLanes; ++lane) {
    if (squares[lane] < sphere::kRoundingChord &&
        sphere::are_parallel(Lane{p.first[0] + lane, p.stride}, Lane{q.first[0] + lane, q.stride},
                             coordinates))
      squares[lane] = 0;
  }
  return hn::LoadU(kTag, squares.data());
}

// For cosine: the squared chords, with 0 where the points are parallel.
HWY_INLINE Vector zero_if_parallel(Vector square, const Points<1>& p, const Points<1>& q,
                                   const Grid& grid) {
  const auto is_tiny = hn::And(hn::Lt(square, hn::Set(kTag, sphere::kRoundingChord)),
                               hn::Gt(square, hn::Zero(kTag)));
  if (HWY_LIKELY(hn::AllFalse(kTag, is_tiny))) return square;
  return zero_parallel_lanes(square, p, q, grid.coordinates());
}

template <MetricKind kKind, int kCount>
HWY_INLINE Vectors<kCount> finish_distances(Vectors<kCount> totals) {
  if constexpr (kKind == MetricKind::kHaversine) return metres<kCount>(totals);
  if constexpr (kKind == MetricKind::kL2) return square_roots<kCount>(totals);
  if constexpr (kKind == MetricKind::kCosine) {
    TIMEWARP_UNROLLED for (Vector& total : totals) {
      total =
          hn::IfThenElse(hn::Gt(total, hn::Set(kTag, sphere::kBeyondAnyChord)), hn::Set(kTag, 1),
                         hn::Min(hn::Mul(total, hn::Set(kTag, 0.5)), hn::Set(kTag, 2)));
    }
  }
  return totals;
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
    if constexpr (kKind == MetricKind::kCosine) {
      TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
        total[k] =
            zero_if_parallel(total[k], {{p.first[k]}, p.stride}, {{q.first[k]}, q.stride}, grid);
      }
    }
    return finish_distances<kKind, kCount>(total);
  }
}

// The work of computing `vectors` vectors of cells, for Workspace::check_interrupts.
inline int64_t work_of_vectors(const Grid& grid, int64_t vectors) {
  return vectors * grid.work_per_cell() / 2;
}

}  // namespace timewarp::sweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
