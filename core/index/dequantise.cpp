#include "core/index/quantised.hpp"

#include "core/base/each_target.hpp"
#include "core/index/quantisers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {

void dequantise_lanes(const index::QuantisedBatch& batch, const ScaledQuery& query, float* boxes) {
  const index::QuantisedLayout layout(batch.shape.length, batch.shape.coordinates);
  const int64_t stride = layout.kept * 2 * kBatch;
  for (int64_t lane = 0; lane < kBatch; lane += kLanesOf<float>) {
    for (int64_t c = 0; c < layout.kept; ++c) {
      const ScaledQuantisers quantisers(batch.words + c * kBatch + lane, query);
      float* out = boxes + c * 2 * kBatch + lane;
      for (int64_t block = 0; block < 2 * layout.chunks; ++block) {
        const int32_t* chunk = batch.words + layout.chunk_start(block / 2, c) * kBatch + lane;
        const Ints span = block % 2 == 0 ? load(chunk) : hn::ShiftRight<16>(load(chunk));
        const Floats start = quantisers.cell_start(byte_of<0>(span));
        const Floats cells = hn::Add(to_floats(byte_of<1>(span)), all(1.0F));
        const Floats width = hn::Mul(cells, layout.fine ? quantisers.tick : quantisers.cell);
        Ints parts = all(0);
        for (int64_t point = 0; point < (layout.fine ? layout.block : 1); ++point, out += stride) {
          if (layout.fine && point % 4 == 0)
            parts = load(chunk + (1 + block % 2 * 2 + point / 4) * kBatch);
          const Floats low = hn::MulAdd(to_floats(byte_of<0>(parts)), width, start);
          store(low, out);
          store(hn::Add(low, width), out + kBatch);
          parts = hn::ShiftRight<8>(parts);
        }
      }
    }
  }
}

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(dequantise_lanes);

void index::dequantise(const QuantisedBatch& batch, const ScaledQuery& query, float* boxes) {
  HWY_DYNAMIC_DISPATCH(dequantise_lanes)(batch, query, boxes);
}

}  // namespace timewarp
#endif
