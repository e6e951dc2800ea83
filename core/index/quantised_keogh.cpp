#include "core/index/quantised_keogh.hpp"

#include <bit>

#include "core/bounds/envelope.hpp"
#include "core/index/paa_envelope.hpp"

#include "core/base/each_target.hpp"
#include "core/index/quantisers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace {

// Lanes hold the points of a block, so each folds its own point's coordinates under any metric.
template <MetricKind kFold>
HWY_NOINLINE float sum_chunks(const index::QuantisedKeogh::Job& job, const float* origins,
                              const float* ticks) {
  constexpr int64_t kBlock = index::QuantisedLayout::kFineBlock;
  constexpr int64_t kPoints = index::QuantisedKeogh::kChunkPoints;
  const hn::CappedTag<float, kBlock> d;
  const hn::RebindToSigned<decltype(d)> whole;
  constexpr auto kCount = static_cast<int64_t>(hn::MaxLanes(d));
  const auto widen = [&](auto bytes) HWY_ATTR { return hn::ConvertTo(d, bytes); };
  const uint32_t* words = job.words + job.layout.kept;
  const float* envelope = job.envelope;
  float sum = 0;
  for (int64_t chunk = 0; chunk < job.layout.chunks && sum < job.enough; ++chunk) {
    std::array<hn::Vec<decltype(d)>, kPoints / kCount> points;
    points.fill(hn::Zero(d));
    for (int64_t c = 0; c < job.layout.kept; ++c) {
      const auto* bytes = reinterpret_cast<const uint8_t*>(words);
      const auto tick = hn::Set(d, ticks[c]);
      TIMEWARP_UNROLLED for (int64_t at = 0; at < kPoints; at += kCount) {
        const auto spans = hn::Set(whole, static_cast<int32_t>(*words));
        const auto span = at < kBlock ? spans : hn::ShiftRight<16>(spans);
        // A cell has 256 ticks, so its number shifted left by 8 is its first tick.
        const auto second_byte = hn::Set(whole, 0xFF00);
        const auto start = hn::MulAdd(widen(hn::And(hn::ShiftLeft<8>(span), second_byte)), tick,
                                      hn::Set(d, origins[c]));
        const auto width =
            hn::MulAdd(widen(hn::ShiftRight<8>(hn::And(span, second_byte))), tick, tick);
        const auto parts =
            hn::LoadU(hn::Rebind<uint8_t, decltype(d)>(), bytes + sizeof *words + at);
        const auto low = hn::MulAdd(widen(hn::PromoteTo(whole, parts)), width, start);
        const auto apart = separation<hn::Vec<decltype(d)>>(
            {low, hn::Add(low, width)},
            {hn::Load(d, envelope + at), hn::Load(d, envelope + kPoints + at)});
        points[at / kCount] = fold_separation<kFold>(apart, points[at / kCount]);
      }
      words += index::QuantisedLayout::kFineWords;
      envelope += 2 * kPoints;
    }
    auto total = hn::Zero(d);
    TIMEWARP_UNROLLED for (auto point : points) {
      if (job.query.metric() == MetricKind::kL2) point = hn::Sqrt(point);
      total = hn::Add(total, hn::Min(point, hn::Set(d, job.cap)));
    }
    sum += hn::GetLane(hn::SumOfLanes(d, total));
  }
  return sum;
}

float sum_quantised_excess(const index::QuantisedKeogh::Job& job) {
  alignas(64) std::array<float, kMaxKeptCoordinates> origins;
  alignas(64) std::array<float, kMaxKeptCoordinates> ticks;
  for (int64_t c = 0; c < job.layout.kept; c += kLanesOf<float>) {
    const ScaledQuantisers quantisers(reinterpret_cast<const int32_t*>(job.words) + c, job.query);
    store(quantisers.origin, &origins[c]);
    store(quantisers.tick, &ticks[c]);
  }
  using enum MetricKind;
  if (job.query.metric() == kL1) return sum_chunks<kL1>(job, origins.data(), ticks.data());
  if (job.query.metric() == kLinf) return sum_chunks<kLinf>(job, origins.data(), ticks.data());
  return sum_chunks<kSquaredEuclidean>(job, origins.data(), ticks.data());
}

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(sum_quantised_excess);

namespace index {

// The kernel reads a word's bytes from memory, the low end first.
bool QuantisedKeogh::suits(const ScaledQuery& query, Shape shape, const Workspace& workspace) {
  return std::endian::native == std::endian::little && shape.coordinates > 1 &&
         PaaEnvelope::bounds(query) && PaaEnvelope::fits(query, shape, workspace) &&
         QuantisedLayout(shape.length, shape.coordinates).fine;
}

QuantisedKeogh::QuantisedKeogh(const ScaledQuery& query, int64_t length, Workspace& workspace)
    : query_(query),
      length_(length),
      layout_(length, query.series().coordinates),
      envelope_(layout_.chunks * layout_.kept * 2 * kChunkPoints, workspace),
      margin_(query.margin(length, length + layout_.kept)),
      cap_(query.cap()) {
  const Series& series = query.series();
  Envelope boxes(workspace);
  boxes.cover(series, query.comparison().window(length, series.length), workspace);
  if (!query.measure().has_gaps()) boxes.pin_ends(series, length);
  // The points that pad the last chunk get a box that holds everything.
  for (int64_t i = 0; i < layout_.chunks * kChunkPoints; ++i) {
    for (int64_t c = 0; c < layout_.kept; ++c) {
      float* low =
          &envelope_[(i / kChunkPoints * layout_.kept + c) * 2 * kChunkPoints + i % kChunkPoints];
      low[0] = i < length ? boxes.lower()[i * layout_.kept + c] : -HUGE_VALF;
      low[kChunkPoints] = i < length ? boxes.upper()[i * layout_.kept + c] : HUGE_VALF;
    }
  }
  margin_.factor *= query.least_weight();
  margin_.read_out(query.comparison(), length, series.length);
}

float QuantisedKeogh::sum(const uint32_t* words, float enough) const {
  return HWY_DYNAMIC_DISPATCH(sum_quantised_excess)(
      {query_, layout_, envelope_.data(), words, cap_, enough});
}

}  // namespace index
}  // namespace timewarp
#endif
