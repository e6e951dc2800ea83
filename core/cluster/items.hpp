#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {

// The different series among the rows of a partition. They come in an order that depends only on
// their values, and every method breaks its ties by that order, so the order of rows cannot change
// a label.
struct Items {
  // The shorter first, and then by value. None is empty.
  std::span<const Series> series;
  // How many rows have each.
  std::span<const int64_t> weights;
  // It is symmetric.
  Comparison comparison;

  [[nodiscard]] int64_t count() const { return std::ssize(series); }
};

// For each item, the number of its cluster.
using Labels = Buffer<int32_t>;
inline constexpr int32_t kNoCluster = -1;

// Throws unless swapping two series leaves their distance as it is.
void require_symmetric(const Comparison& comparison);
// Throws unless k is 1 or more.
void require_some_clusters(int64_t k);
// Returns the distance, or throws if it is negative, as under GED it can be.
double not_negative(double distance);
// The same, for methods that add distances up. It also throws for Infinity.
double summable(double distance);

// Takes labels from 0 up to the number of items, and numbers the clusters from 1, the one with the
// most rows first. Of two as large, the one with the earlier item comes first.
void number_by_size(const Items& items, Labels& labels, Workspace& workspace);

// Collects rows, and makes Items of them.
class ItemRows {
 public:
  explicit ItemRows(Workspace& workspace)
      : workspace_(workspace),
        rows_(&workspace),
        series_(&workspace),
        weights_(&workspace),
        groups_(&workspace) {}

  // Takes a validated series that is not empty. Rows of different groups are never one item.
  void add(int64_t row, Buffer<float> values, int64_t coordinates, int32_t group = 0);
  // Call it once, after the last row. The result points into this object.
  Items finish(const Comparison& comparison);
  // The group of each item.
  [[nodiscard]] std::span<const int32_t> groups() const { return groups_; }

  // Calls `visit(row, item)` for each row that was added.
  void for_each(auto visit) const {
    for (const Row& each : rows_) {
      visit(each.row, each.item);
      workspace_.check_interrupts(2);
    }
  }

 private:
  struct Row {
    int64_t row;
    Buffer<float> values;
    int32_t group;
    int32_t item;
  };

  Workspace& workspace_;
  int64_t coordinates_ = 0;
  std::pmr::vector<Row> rows_;
  std::pmr::vector<Series> series_;
  std::pmr::vector<int64_t> weights_;
  std::pmr::vector<int32_t> groups_;
};

}  // namespace timewarp
