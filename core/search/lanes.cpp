// LaneFilter in float4.

#include "core/search/lanes.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "core/search/excess.hpp"
#include "core/search/lane_job.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/lanes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/search/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::lanes::HWY_NAMESPACE {
namespace {

using V = hn::Vec<Tag<float>>;

enum class Recurrence { kPlain, kWeighted, kMatching };

template <Recurrence kRecurrence, bool kSquared>
struct FloatCells {
  using Number = float;
  static constexpr bool kMatching = kRecurrence == Recurrence::kMatching;

  float diagonal_weight;
  float side_cost;

  static HWY_INLINE V infinity() { return hn::Inf(Tag<float>()); }
  static HWY_INLINE V add(V a, V b) { return hn::Add(a, b); }

  // Floats of 0 or more order like their bits, and an integer minimum has less latency.
  static HWY_INLINE V lesser(V a, V b) {
    const hn::RebindToSigned<Tag<float>> bits;
    return hn::BitCast(Tag<float>(), hn::Min(hn::BitCast(bits, a), hn::BitCast(bits, b)));
  }

  static HWY_INLINE V distance(V difference) {
    const V result = kSquared ? hn::Mul(difference, difference) : hn::Abs(difference);
    // A weight of 0 would make a NaN of an overflow.
    return kRecurrence == Recurrence::kWeighted ? hn::Min(result, all(kLargestFloat)) : result;
  }

  // A bound may fuse the square with the sum: that only rounds less.
  static HWY_INLINE V plus_distance(V sum, V difference) {
    return kSquared ? hn::MulAdd(difference, difference, sum) : hn::Add(sum, hn::Abs(difference));
  }

  // A cell of row 0 or column 0.
  [[nodiscard]] HWY_INLINE V border(int64_t index) const {
    return kMatching ? all(static_cast<float>(index) * side_cost) : infinity();
  }

  // `up` is the last to be ready, so it comes last.
  [[nodiscard]] HWY_INLINE V cell(V diagonal, V up, V left, V difference) const {
    if constexpr (kRecurrence == Recurrence::kPlain) {
      return plus_distance(lesser(lesser(diagonal, left), up), difference);
    } else if constexpr (kMatching) {
      return lesser(plus_distance(diagonal, difference), hn::Add(lesser(left, up), all(side_cost)));
    } else {
      const V pair = distance(difference);
      return lesser(hn::MulAdd(all(diagonal_weight), pair, diagonal),
                    hn::Add(lesser(left, up), hn::Add(pair, all(side_cost))));
    }
  }

  // For a row whose point is this far from its box.
  [[nodiscard]] HWY_INLINE V least_for_row(V difference) const {
    const V pair = distance(difference);
    if (kRecurrence == Recurrence::kPlain) return pair;
    return kMatching ? hn::Min(pair, all(side_cost))
                     : hn::Mul(pair, all(std::min(diagonal_weight, 1.0F)));
  }
};

void transpose(const float* const* candidates, int64_t rows, float* points) {
  int64_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  for (; i + 4 <= rows; i += 4) {
    std::array<V, 4> blocks;
    for (int c = 0; c < 4; ++c) blocks[c] = load_blocks<4>(Tag<float>(), candidates + c, i);
    store_transposed(blocks, points, i);
  }
#endif
  for (; i < rows; ++i) {
    for (int64_t lane = 0; lane < kLanes<float>; ++lane) {
      points[i * kLanes<float> + lane] = candidates[lane][i];
    }
  }
}

template <Recurrence kRecurrence>
void sweep(const Job<float>& job, const Comparison& comparison, float* sums, Workspace& workspace) {
  const float weight = round_down(comparison.measure.diagonal_weight);
  if (comparison.metric.kind == MetricKind::kSquaredEuclidean) {
    Sweep<FloatCells<kRecurrence, true>>::run(job, {weight, job.side_cost}, sums, workspace);
  } else {
    Sweep<FloatCells<kRecurrence, false>>::run(job, {weight, job.side_cost}, sums, workspace);
  }
}

}  // namespace

// Takes as many candidates as there are lanes, and returns how many that was. `sums` has room for a
// whole vector.
int64_t sweep_floats(const Job<float>& job, const Comparison& comparison,
                     std::span<const float* const> candidates, float* sums, Workspace& workspace) {
  transpose(fill_lanes<float>(candidates).data(), job.rows, job.points);
  const Measure& measure = comparison.measure;
  if (!measure.side_steps_pair) {
    sweep<Recurrence::kMatching>(job, comparison, sums, workspace);
  } else if (measure.side_cost == 0 && measure.diagonal_weight == 1) {
    sweep<Recurrence::kPlain>(job, comparison, sums, workspace);
  } else {
    sweep<Recurrence::kWeighted>(job, comparison, sums, workspace);
  }
  return std::min(std::ssize(candidates), kLanes<float>);
}

}  // namespace timewarp::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {
namespace lanes {
namespace {

HWY_EXPORT(sweep_floats);

auto float_kernel() { return &HWY_DYNAMIC_DISPATCH(sweep_floats); }

}  // namespace
}  // namespace lanes

bool LaneFilter::takes(const Query& query, int64_t length) {
  const Measure& measure = query.comparison.measure;
  return query.series.coordinates == 1 && std::min(length, query.series.length) > 0 &&
         std::max(length, query.series.length) <= kLongest &&
         query.comparison.metric.kind != MetricKind::kPolyhedral && measure.side_cost >= 0 &&
         measure.side_slope.empty();
}

size_t LaneFilter::bytes_needed(const Query& query, int64_t length) {
  // The integers take less than the floats.
  return 2 * sizeof(float) * lanes::Job<float>::scratch_size(length, query.series.length);
}

LaneFilter::LaneFilter(const Query& query, const Envelope& envelope, int64_t length,
                       Workspace& workspace)
    : query_(query),
      envelope_(envelope),
      length_(length),
      workspace_(workspace),
      query_range_(std::ranges::minmax(std::span(query.series.values, query.series.length))) {}

void LaneFilter::bound(std::span<const float* const> candidates, double limit, double* bounds) {
  const Comparison& comparison = query_.comparison;
  if (scratch_.size() == 0) {
    scratch_ =
        Buffer<float>(lanes::Job<float>::scratch_size(length_, query_.series.length), workspace_);
  }
  lanes::Job<float> job(query_, length_, scratch_.data());
  job.query = query_.series.values;
  job.lower = envelope_.lower();
  job.upper = envelope_.upper();
  job.side_cost = round_down(comparison.measure.side_cost);

  // A sum has at most this many roundings behind it, of 2^-24 each, and fewer terms that may
  // underflow. Twice that covers the second order and the distance's own rounding.
  const auto roundings = static_cast<double>(job.rows + job.columns + 8);
  const double kept = 1 - roundings * 0x1p-23;
  const double underflow =
      roundings * 0x1p-148 * std::max(round_down(comparison.measure.diagonal_weight), 1.0F);
  const double stop = (std::max(limit, 0.0) + underflow) / kept * (1 + 0x1p-22);
  job.limit = stop < kLargestFloat ? round_down(stop) : std::numeric_limits<float>::infinity();

  std::array<float, kBatch> sums{};
  while (!candidates.empty()) {
    const int64_t count =
        lanes::float_kernel()(job, comparison, candidates, sums.data(), workspace_);
    for (int64_t lane = 0; lane < count; ++lane) {
      *bounds++ = std::min(sums[lane], kLargestFloat) * kept - underflow;
    }
    candidates = candidates.subspan(count);
  }
}

}  // namespace timewarp
#endif
