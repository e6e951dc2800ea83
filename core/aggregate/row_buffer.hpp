#pragma once

// core/aggregate: the state of the aggregates that build series from rows, with their sort keys,
// resampling and statistics. It may include only core/base.

#include <cstdint>
#include <memory_resource>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/base/rounding.hpp"
#include "core/base/series.hpp"

namespace timewarp {

// The rows that an aggregate has seen, each a key and some points. They can be read only in sorted
// order, so no result can depend on the order in which they came.
class RowBuffer {
 public:
  // Valid as long as its buffer.
  class Row {
   public:
    explicit Row(const char* record) : record_(record) {}

    // Padded with zeros to a multiple of four bytes.
    [[nodiscard]] std::string_view key() const;
    [[nodiscard]] Series points(int64_t coordinates) const;

   private:
    friend class RowBuffer;

    // Eight key bytes after the prefix that all keys share. They decide most comparisons alone.
    uint64_t excerpt_ = 0;
    const char* record_;
  };

  explicit RowBuffer(Workspace& workspace)
      : workspace_(workspace), chunks_(&workspace), settings_(&workspace), losses_(&workspace) {}

  // Stores the arguments that a group's rows must share, as opaque bytes. Throws if they differ.
  void require_settings(std::string_view settings) {
    if (settings != settings_) adopt_settings(settings);
  }
  [[nodiscard]] std::string_view settings() const { return settings_; }

  // One for each coordinate, if the points were rounded on their way in.
  [[nodiscard]] std::span<const RoundingLoss> losses() const { return losses_; }
  std::span<RoundingLoss> losses_to_update(int64_t coordinates) {
    if (std::ssize(losses_) < coordinates) losses_.resize(coordinates);
    return losses_;
  }

  // Both refuse points whose number of coordinates differs from the buffer's.
  void add(std::string_view key, const Series& points, bool one_point_a_row);
  void merge(const RowBuffer& other);

  [[nodiscard]] Workspace& workspace() const { return workspace_; }
  [[nodiscard]] int64_t row_count() const { return totals_.rows; }
  [[nodiscard]] int64_t point_count() const { return totals_.points; }
  [[nodiscard]] int64_t coordinates() const { return totals_.coordinates; }
  // Whether any points came in a layout that calls for a two-dimensional result.
  [[nodiscard]] bool one_point_a_row() const { return totals_.one_point_a_row; }

  // By the bytes of the key, then by length, then by value, with -0 before 0.
  [[nodiscard]] Buffer<Row> sorted() const;

  [[nodiscard]] int64_t serialized_size() const;
  void serialize(char* out) const;
  // Refuses any bytes that `serialize` could not have written.
  void merge_serialized(std::string_view bytes);

 private:
  struct Totals {
    int64_t rows = 0;
    int64_t points = 0;
    int64_t bytes = 0;
    int64_t coordinates = 1;
    bool one_point_a_row = false;
  };
  // Whole records, one after another. Chunks never move, so growth copies nothing.
  struct Chunk {
    Buffer<char> bytes;
    int64_t used = 0;
  };

  [[nodiscard]] Totals totals_with(const Totals& more) const;
  [[nodiscard]] char* extend(int64_t bytes);
  void adopt_settings(std::string_view settings);

  Workspace& workspace_;
  std::pmr::vector<Chunk> chunks_;
  Totals totals_;
  std::pmr::string settings_;
  std::pmr::vector<RoundingLoss> losses_;
};

}  // namespace timewarp
