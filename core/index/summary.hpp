#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <type_traits>

#include "core/base/assert.hpp"
#include "core/base/series.hpp"
#include "core/index/quantiser.hpp"

// The small part of an index entry, which a scan reads for every row. This is a stored format.
namespace timewarp::index {

inline constexpr int kSegments = 16;
inline constexpr int kGroupSize = 16;

template <class T>
using PerSlot = std::array<T, kGroupSize>;
template <class T>
using PerSegment = std::array<T, kSegments>;

// One bit for each slot of a group.
using SlotMask = uint32_t;
inline constexpr SlotMask kAllSlots = (1U << kGroupSize) - 1;

// Where the store keeps a row or a quantised series: 48 bits that are opaque to the core.
using Address = uint64_t;

struct Shape {
  static constexpr int32_t kNullLength = -1;

  int32_t length = 0;
  // 0 marks a free slot.
  uint16_t coordinates = 0;
  // The one coordinate that the summary describes.
  uint16_t described = 0;

  [[nodiscard]] bool null() const { return length == kNullLength; }
  bool operator==(const Shape&) const = default;
};

// Cuts a series that is not empty into runs.
class Segments {
 public:
  // The segments of a summary: 16 of nearly equal length, or one for each point.
  static Segments of_summary(int64_t length) {
    return length < kSegments ? of_size(length, 1) : Segments(length, kSegments, length);
  }
  // The last may be shorter.
  static Segments of_size(int64_t length, int64_t size) {
    return {length, (length + size - 1) / size, size * kSegments};
  }

  [[nodiscard]] int count() const { return static_cast<int>(count_); }
  // Counts from 0. The start of segment count() is the end of the series.
  [[nodiscard]] int64_t start(int segment) const {
    TIMEWARP_ASSERT(0 <= segment && segment <= count_);
    return std::min(segment * sixteenths_ / kSegments, length_);
  }

 private:
  Segments(int64_t length, int64_t count, int64_t sixteenths)
      : length_(length), count_(count), sixteenths_(sixteenths) {}

  int64_t length_;
  int64_t count_;
  // A segment's length, in 16ths of a point.
  int64_t sixteenths_;
};

// The default value stands for NULL.
struct Summary {
  Shape shape{Shape::kNullLength, 1};
  Quantiser quantiser{};
  // The cells that hold each segment's least value, greatest value and mean tick.
  PerSegment<uint8_t> low{};
  PerSegment<uint8_t> high{};
  PerSegment<uint8_t> mean{};
};

// Summaries laid out one a lane. All zeros is a group of free slots.
class SummaryGroup {
 public:
  [[nodiscard]] Shape shape(int slot) const { return shapes_[slot]; }
  [[nodiscard]] Address row(int slot) const { return rows_.get(slot); }
  [[nodiscard]] Address quantised(int slot) const { return quantised_.get(slot); }
  [[nodiscard]] bool is_free(int slot) const { return shapes_[slot].coordinates == 0; }
  [[nodiscard]] SlotMask slots_shaped(Shape shape) const;

  [[nodiscard]] const int32_t* quantiser_words() const { return quantiser_words_.data(); }
  [[nodiscard]] const uint8_t* low(int segment) const { return low_[segment].data(); }
  [[nodiscard]] const uint8_t* high(int segment) const { return high_[segment].data(); }
  [[nodiscard]] const uint8_t* mean(int segment) const { return mean_[segment].data(); }

  void put(int slot, const Summary& summary, Address row, Address quantised);
  void release(int slot) { put(slot, {.shape = {}}, 0, 0); }

 private:
  struct Addresses {
    PerSlot<uint32_t> upper;
    PerSlot<uint16_t> lower;

    [[nodiscard]] Address get(int slot) const { return Address{upper[slot]} << 16 | lower[slot]; }
    void set(int slot, Address address) {
      upper[slot] = static_cast<uint32_t>(address >> 16);
      lower[slot] = static_cast<uint16_t>(address);
    }
  };

  PerSlot<Shape> shapes_;
  PerSlot<int32_t> quantiser_words_;
  PerSegment<PerSlot<uint8_t>> mean_;
  PerSegment<PerSlot<uint8_t>> low_;
  PerSegment<PerSlot<uint8_t>> high_;
  Addresses rows_;
  Addresses quantised_;
};

static_assert(sizeof(SummaryGroup) == 72 * size_t{kGroupSize} &&
              std::is_trivially_copyable_v<SummaryGroup>);

// `ticks` has one for each point of the described coordinate.
Summary summarise(Shape shape, Quantiser quantiser, const uint16_t* ticks, Workspace& workspace);

}  // namespace timewarp::index
