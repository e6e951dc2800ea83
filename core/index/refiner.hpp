#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/base/buffer.hpp"
#include "core/index/copy_sweep.hpp"
#include "core/index/outline.hpp"
#include "core/index/scaled_query.hpp"
#include "core/index/store.hpp"

namespace timewarp::index {

// Raises the bounds of entries by their copies, many at a time: first by short segments, which is
// cheap, and then by the measure's own recurrence.
class Refiner {
 public:
  Refiner(const ScaledQuery& query, Workspace& workspace) : query_(query), workspace_(workspace) {}

  // Reorders the entries, whose copies lie in `words`. A bound that reaches `limit` may be left
  // lower than it could be.
  void refine(std::span<Entry> entries, const uint32_t* words, double limit);

 private:
  void screen(std::span<Entry> entries, const uint32_t* words, double limit);
  void sweep(std::span<Entry> entries, const uint32_t* words, double limit);
  void sweep_batch(std::span<Entry> entries, const uint32_t* words, double limit, int64_t lanes);
  const Interval* envelope(int64_t length, Diagonals band);
  double unpack_gaps(const Entry& entry, const uint32_t* words, int64_t lane, int64_t lanes);
  template <class T>
  void reserve(Buffer<T>& buffer, int64_t size);

  const ScaledQuery& query_;
  Workspace& workspace_;
  Buffer<float> scratch_;
  Buffer<float> gaps_;
  std::optional<Outline> outline_;
  Shape outlined_shape_;
  Buffer<Interval> envelope_;
  int64_t envelope_length_ = 0;
  Diagonals envelope_band_{};
};

}  // namespace timewarp::index
