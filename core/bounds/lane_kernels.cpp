// The kernels of InterSequenceSweep, for each instruction set.

#include <cstring>

#include "core/bounds/lane_job.hpp"

#include "core/base/each_target.hpp"
#include "core/bounds/lane_recurrence-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace {

// The scalar target gets only the kernels that it cannot do without.
constexpr bool kHasVectors = HWY_TARGET != HWY_SCALAR;

#if HWY_TARGET != HWY_SCALAR
// Four words from every fourth array.
template <class D>
HWY_INLINE hn::Vec<D> load_blocks(D d, const void* const* arrays, int64_t at) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    return hn::LoadU(d, static_cast<const float*>(arrays[0]) + at);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, load_blocks(half, arrays + hn::MaxLanes(half), at),
                       load_blocks(half, arrays, at));
  }
}
#endif

// Loads bring each word to its 128-bit block, so the shuffles stay within blocks.
void transpose_words(const PerLane<const void*>& arrays, int64_t count, void* out) {
  auto* words = static_cast<float*>(out);
  int64_t done = 0;
#if HWY_TARGET != HWY_SCALAR
  const LaneTag<float> d;
  for (; done < count && count >= 4; done += 4) {
    const int64_t k = std::min(done, count - 4);
    for (int64_t lane = 0; lane < kBatch; lane += kLanesOf<float>) {
      std::array<Floats, 4> blocks;
      TIMEWARP_UNROLLED for (int b = 0; b < 4; ++b) blocks[b] =
          load_blocks(d, &arrays[lane + b], k);
      const Floats early_even = hn::InterleaveLower(d, blocks[0], blocks[2]);
      const Floats early_odd = hn::InterleaveLower(d, blocks[1], blocks[3]);
      const Floats late_even = hn::InterleaveUpper(d, blocks[0], blocks[2]);
      const Floats late_odd = hn::InterleaveUpper(d, blocks[1], blocks[3]);
      float* to = words + k * kBatch + lane;
      store(hn::InterleaveLower(d, early_even, early_odd), to);
      store(hn::InterleaveUpper(d, early_even, early_odd), to + kBatch);
      store(hn::InterleaveLower(d, late_even, late_odd), to + 2 * kBatch);
      store(hn::InterleaveUpper(d, late_even, late_odd), to + 3 * kBatch);
    }
  }
#endif
  for (int64_t at = done * kBatch; at < count * kBatch; ++at) {
    std::memcpy(words + at, static_cast<const float*>(arrays[at % kBatch]) + at / kBatch,
                sizeof(float));
  }
}

void scale_lanes(float* values, int64_t count, float scale) {
  for (float* at = values; at < values + count; at += kLanesOf<float>) {
    store(hn::Clamp(hn::Mul(load(at), all(scale)), all(-0x1p40F), all(0x1p40F)), at);
  }
}

template <class D>
HWY_INLINE void store_rounded(D d, const float* from, IntegerScale scale, float shift,
                              int16_t* to) {
  const auto exact = hn::MulAdd(hn::Sub(hn::LoadU(d, from), hn::Set(d, scale.centre)),
                                hn::Set(d, scale.factor), hn::Set(d, shift));
  const auto kept =
      hn::Clamp(exact, hn::Set(d, -IntegerScale::kLargest), hn::Set(d, IntegerScale::kLargest));
  const hn::Rebind<int16_t, D> narrow;
  hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(kept)), narrow, to);
}

void round_run(const float* values, int64_t count, IntegerScale scale, int16_t* out) {
  int64_t i = 0;
  for (; i + kLanesOf<float> <= count; i += kLanesOf<float>)
    store_rounded(LaneTag<float>(), values + i, scale, 0, out + i);
  for (; i < count; ++i) store_rounded(hn::CappedTag<float, 1>(), values + i, scale, 0, out + i);
}

void round_lanes(const LaneJob<float>& job, IntegerScale scale, int16_t* out) {
  // Half a unit for each of the two roundings, and a little for float4's own.
  constexpr float kGrowth = 1.01F;
  const int64_t high = job.are_points ? 0 : kBatch;
  const float* box = job.boxes;
  for (int64_t i = job.rows.back(); i > 0; --i, box += kBatch + high, out += 2 * kBatch) {
    for (int64_t lane = 0; lane < kBatch; lane += kLanesOf<float>) {
      store_rounded(LaneTag<float>(), box + lane, scale, -kGrowth, out + lane);
      store_rounded(LaneTag<float>(), box + high + lane, scale, kGrowth, out + kBatch + lane);
    }
  }
}

void charge_lanes(const LaneJob<float>& job, const float* lower, const float* upper,
                  Gap<PerLane<float>>* out, Workspace& workspace) {
  for (int64_t lane = 0; lane < kBatch; lane += kLanesOf<float>) {
    TabledDistances distances(job, lane, workspace);
    for (int64_t i = 1; i <= job.rows.back(); ++i)
      store(distances.to_one_box(i, lower, upper), &out[i - 1].charge[lane]);
  }
}

// The rule for boxes that hold whole blocks of points. It assigns each point of the query to one
// block, in ascending order, at the least total cost. Its numbers are the cap and the least weight.
struct BlockAssignment : Rule {
  TIMEWARP_RULE cell(const auto& c) {
    const auto& [cap, weight] = c.numbers;
    return min(c.late, c.early + min(cap, weigh(weight, c.distance)));
  }
};

template <class T, class R, Border kBorder, bool kSquared>
LaneKernel<T> univariate_kernel(bool points) {
  return points ? LaneRecurrence<T, R, kBorder, UnivariateDistances<T, kSquared, true>>::run
                : LaneRecurrence<T, R, kBorder, UnivariateDistances<T, kSquared, false>>::run;
}

template <class R, Border kBorder>
LaneKernel<float> float_kernel(const LaneJob<float>& job) {
  if constexpr (kHasVectors && R::kInlinesDistances) {
    const bool univariate = job.query->series().coordinates == 1;
    if (univariate && job.query->metric() != MetricKind::kSquaredEuclidean) {
      return univariate_kernel<float, R, kBorder, false>(job.are_points);
    }
    // Points save one operation in six over boxes. With squared distances, only plain DTW has a
    // kernel for points.
    if constexpr (std::is_same_v<R, Dtw::Plain>) {
      if (univariate) return univariate_kernel<float, R, kBorder, true>(job.are_points);
    }
    if (univariate)
      return LaneRecurrence<float, R, kBorder, UnivariateDistances<float, true, false>>::run;
  } else if constexpr (kHasVectors && (R::kReadsGaps || R::kRowBound == RowBound::kMisses)) {
    if (job.query->series().coordinates == 1 && job.query->metric() == MetricKind::kL1)
      return LaneRecurrence<float, R, kBorder, UnivariateDistances<float, false, false>>::run;
  }
  return LaneRecurrence<float, R, kBorder, TabledDistances>::run;
}

LaneKernel<float> choose_float_kernel(const LaneJob<float>& job) {
  if (job.points_per_box > 1) return float_kernel<BlockAssignment, Border::kGaps>(job);
  const Measure& measure = job.query->measure();
  return with_measure(measure, [&]<class M>(M) {
    return M::with_rule(measure.parameters, [&]<class R>(R) -> LaneKernel<float> {
      if constexpr (!R::kReadsNeighbours) return float_kernel<R, M::kType.border>(job);
      return nullptr;
    });
  });
}

LaneKernel<int16_t> choose_integer_kernel(const Measure& measure, bool points) {
  return with_measure(measure, [&]<class M>(M) {
    return M::with_rule(measure.parameters, [&]<class R>(R) -> LaneKernel<int16_t> {
      if constexpr (kHasVectors && R::kFitsIntegers)
        return univariate_kernel<int16_t, R, M::kType.border, false>(points);
      return nullptr;
    });
  });
}

// The compiler vectorises this for the target.
void widen_values(const float* values, int64_t count, double* out) {
  std::copy_n(values, count, out);
}

constexpr LaneKernels kLaneKernels{transpose_words,       scale_lanes,  round_run,
                                   round_lanes,           charge_lanes, choose_float_kernel,
                                   choose_integer_kernel, widen_values};

const LaneKernels* lane_kernel_table() { return &kLaneKernels; }

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(lane_kernel_table);

const LaneKernels& lane_kernels() { return *HWY_DYNAMIC_DISPATCH(lane_kernel_table)(); }

void interleave(std::span<const Series> batch, int64_t count, float* out) {
  TIMEWARP_ASSERT(!batch.empty() && batch.size() <= kBatch);
  PerLane<const void*> arrays{};
  int64_t common = count;
  for (size_t lane = 0; lane < kBatch; ++lane) {
    const Series& series = batch[std::min(lane, batch.size() - 1)];
    arrays[lane] = series.values;
    common = std::min(common, series.value_count());
  }
  lane_kernels().transpose(arrays, common, out);
  std::fill(out + common * kBatch, out + count * kBatch, 0);
  for (size_t lane = 0; lane < batch.size(); ++lane) {
    for (int64_t k = common; k < batch[lane].value_count(); ++k)
      out[k * kBatch + lane] = batch[lane].values[k];
  }
}

const double* interleave(std::span<const Series> batch, int64_t count, Buffer<float>& scratch,
                         Buffer<double>& out, Workspace& workspace) {
  interleave(batch, count, scratch.reserve(count * kBatch, workspace));
  lane_kernels().widen(scratch.data(), count * kBatch, out.reserve(count * kBatch, workspace));
  workspace.check_interrupts(4 * count);
  return out.data();
}

}  // namespace timewarp
#endif
