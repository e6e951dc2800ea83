// LaneFilter in 16-bit integers, whose sums saturate. Sixteen lanes fit a 256-bit vector and no
// operation takes more than a cycle, so it is about twice as fast as float4.

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "core/search/lane_job.hpp"
#include "core/search/lanes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/lanes_coarse.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/search/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::lanes::HWY_NAMESPACE {
namespace {

using V = hn::Vec<Tag<int16_t>>;

template <bool kIsMatching>
struct IntegerCells {
  using Number = int16_t;
  static constexpr bool kMatching = kIsMatching;
  static constexpr int16_t kLargest = std::numeric_limits<int16_t>::max();

  int16_t side_cost;

  static HWY_INLINE V infinity() { return all(kLargest); }
  static HWY_INLINE V add(V a, V b) { return hn::SaturatedAdd(a, b); }
  static HWY_INLINE V lesser(V a, V b) { return hn::Min(a, b); }
  static HWY_INLINE V distance(V difference) { return hn::Abs(difference); }

  [[nodiscard]] HWY_INLINE V border(int64_t index) const {
    if (!kMatching) return infinity();
    return all(static_cast<int16_t>(std::min<int64_t>(index * side_cost, kLargest)));
  }
  [[nodiscard]] HWY_INLINE V cell(V diagonal, V up, V left, V difference) const {
    if (!kMatching) return add(lesser(lesser(diagonal, left), up), distance(difference));
    return lesser(add(diagonal, distance(difference)), add(lesser(left, up), all(side_cost)));
  }
  [[nodiscard]] HWY_INLINE V least_for_row(V difference) const {
    return kMatching ? lesser(distance(difference), all(side_cost)) : distance(difference);
  }
};

template <class Floats>
HWY_INLINE auto scaled(Floats d, hn::Vec<Floats> values, Scale scale) {
  const auto exact = hn::Mul(hn::Sub(values, hn::Set(d, scale.centre)), hn::Set(d, scale.factor));
  return hn::NearestInt(hn::Clamp(exact, hn::Set(d, -Scale::kReach), hn::Set(d, Scale::kReach)));
}

HWY_INLINE int16_t scaled(float value, Scale scale) {
  const hn::CappedTag<float, 1> one;
  return static_cast<int16_t>(hn::GetLane(scaled(one, hn::Set(one, value), scale)));
}

void transpose(const float* const* candidates, int64_t rows, Scale scale, int16_t* points) {
  int64_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  // Two neighbouring lanes travel in one 32-bit word.
  const hn::Repartition<float, Tag<int16_t>> d;
  const hn::RebindToSigned<decltype(d)> words;
  for (; i + 4 <= rows; i += 4) {
    std::array<hn::Vec<decltype(words)>, 4> blocks;
    for (int64_t c = 0; c < 4; ++c) {
      const auto low = scaled(d, load_blocks<8>(d, candidates + 2 * c, i), scale);
      const auto high = scaled(d, load_blocks<8>(d, candidates + 2 * c + 1, i), scale);
      blocks[c] = hn::Or(hn::ShiftLeft<16>(high), hn::And(low, hn::Set(words, 0xFFFF)));
    }
    store_transposed(blocks, points, i);
  }
#endif
  for (; i < rows; ++i) {
    for (int64_t lane = 0; lane < kLanes<int16_t>; ++lane) {
      points[i * kLanes<int16_t> + lane] = scaled(candidates[lane][i], scale);
    }
  }
}

}  // namespace

void scale_values(const float* values, int64_t count, Scale scale, int16_t* out) {
  const hn::CappedTag<float, 8> d;
  const hn::Rebind<int16_t, decltype(d)> narrow;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  int64_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    hn::StoreU(hn::DemoteTo(narrow, scaled(d, hn::LoadU(d, values + i), scale)), narrow, out + i);
  }
  for (; i < count; ++i) out[i] = scaled(values[i], scale);
}

// As sweep_floats.
int64_t sweep_integers(const Job<int16_t>& job, bool matching, Scale scale,
                       std::span<const float* const> candidates, int16_t* sums,
                       Workspace& workspace) {
  transpose(fill_lanes<int16_t>(candidates).data(), job.rows, scale, job.points);
  if (matching) {
    Sweep<IntegerCells<true>>::run(job, {job.side_cost}, sums, workspace);
  } else {
    Sweep<IntegerCells<false>>::run(job, {0}, sums, workspace);
  }
  return std::min(std::ssize(candidates), kLanes<int16_t>);
}

}  // namespace timewarp::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {
namespace lanes {
namespace {

HWY_EXPORT(scale_values);
HWY_EXPORT(sweep_integers);

// What the limit and the error together may come to, just short of where sums saturate.
constexpr double kLargestSum = 32700;
// The error may be one part in this many of the limit.
constexpr double kLeastPrecision = 12;
// Candidates may reach this much farther from the centre than the query before they are clamped.
constexpr double kHeadroom = 1.25;
// Within this range, an overflow or an underflow in scaling a value does not change its integer.
constexpr double kLargestFactor = 1e30;

bool has_integer_recurrence(const Comparison& comparison) {
  const Measure& measure = comparison.measure;
  return comparison.metric.kind != MetricKind::kSquaredEuclidean &&
         (!measure.side_steps_pair || (measure.side_cost == 0 && measure.diagonal_weight == 1));
}

// Rounding moves each value by a little over a half, and a path has fewer pairs than this.
double error_of_sum(int64_t rows, int64_t columns) {
  return 1.01 * static_cast<double>(rows + columns);
}

void sweep_all(Job<int16_t> job, const Query& query, const Envelope& envelope, Scale scale,
               std::span<const float* const> candidates, double limit, double* bounds,
               Workspace& workspace) {
  int16_t* next = job.points + Job<int16_t>::scratch_size(job.rows, job.columns);
  const auto scaled = [&](const float* values, int64_t count) {
    HWY_DYNAMIC_DISPATCH(scale_values)(values, count, scale, next);
    return std::exchange(next, next + count);
  };
  job.query = scaled(query.series.values, job.columns);
  job.lower = scaled(envelope.lower(), job.rows);
  job.upper = scaled(envelope.upper(), job.rows);
  const Measure& measure = query.comparison.measure;
  const double error = error_of_sum(job.rows, job.columns);
  job.side_cost = static_cast<int16_t>(std::min(measure.side_cost * scale.factor, kLargestSum));
  job.limit = static_cast<int16_t>(limit * scale.factor + error + 1);

  std::array<int16_t, LaneFilter::kBatch> sums{};
  while (!candidates.empty()) {
    const int64_t count = HWY_DYNAMIC_DISPATCH(sweep_integers)(job, !measure.side_steps_pair, scale,
                                                               candidates, sums.data(), workspace);
    for (int64_t lane = 0; lane < count; ++lane) *bounds++ = (sums[lane] - error) / scale.factor;
    candidates = candidates.subspan(count);
  }
}

}  // namespace
}  // namespace lanes

std::optional<lanes::Scale> LaneFilter::integer_scale(double limit) const {
  if (!lanes::has_integer_recurrence(query_.comparison) || limit <= 0) return std::nullopt;
  const double error = lanes::error_of_sum(length_, query_.series.length);
  double factor = (lanes::kLargestSum - error) / limit;
  const double half_range = (double{query_range_.max} - query_range_.min) / 2;
  if (half_range > 0)
    factor = std::min(factor, lanes::Scale::kReach / lanes::kHeadroom / half_range);
  if (factor > lanes::kLargestFactor || factor < 1 / lanes::kLargestFactor ||
      factor * limit < lanes::kLeastPrecision * error) {
    return std::nullopt;
  }
  return lanes::Scale{static_cast<float>(query_range_.min + half_range),
                      static_cast<float>(factor)};
}

void LaneFilter::bound_coarsely(std::span<const float* const> candidates, double limit,
                                double* bounds) {
  const std::optional<lanes::Scale> scale = integer_scale(limit);
  if (!scale) return bound(candidates, limit, bounds);
  if (coarse_scratch_.size() == 0) {
    const int64_t columns = query_.series.length;
    coarse_scratch_ = Buffer<int16_t>(
        lanes::Job<int16_t>::scratch_size(length_, columns) + columns + 2 * length_, workspace_);
  }
  lanes::sweep_all({query_, length_, coarse_scratch_.data()}, query_, envelope_, *scale, candidates,
                   limit, bounds, workspace_);
}

}  // namespace timewarp
#endif
