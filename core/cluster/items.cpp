#include "core/cluster/items.hpp"

#include <algorithm>
#include <cinttypes>
#include <compare>
#include <tuple>

namespace timewarp {

void require_symmetric(const Comparison& comparison) {
  if (comparison == comparison.transposed()) return;
  throw Error(ErrorKind::kNotSupported, "groups need a symmetric distance")
      .with_hint("Leave out the step pattern \"asymmetric\", and relax both series alike.");
}

void require_some_clusters(int64_t k) {
  if (k >= 1) return;
  throw Error(ErrorKind::kInvalidParameter, "k must be 1 or more, not %" PRId64, k)
      .with_hint("k is the number of clusters.");
}

double not_negative(double distance) {
  if (distance >= 0) return distance;
  throw Error(ErrorKind::kOutOfRange, "two rows are at a negative distance")
      .with_hint("Groups need distances of 0 or more, so no gap may cost less than nothing.");
}

double summable(double distance) {
  if (distance < kInfinity) return not_negative(distance);
  throw Error(ErrorKind::kOutOfRange, "two rows are at distance Infinity")
      .with_hint(
          "A step pattern may leave series of very different lengths with no alignment. "
          "warp_dbscan and warp_linkage accept that.");
}

void number_by_size(const Items& items, Labels& labels, Workspace& workspace) {
  struct Size {
    int64_t rows = 0;
    int32_t earliest = 0;
    int32_t label = 0;
  };
  Buffer<Size> sizes(items.count(), {}, workspace);
  for (int64_t item = items.count() - 1; item >= 0; --item) {
    if (const int32_t label = labels[item]; label != kNoCluster)
      sizes[label] = {sizes[label].rows + items.weights[item], static_cast<int32_t>(item), label};
    workspace.check_interrupts(2);
  }
  std::ranges::sort(sizes.span(), [&](const Size& left, const Size& right) {
    workspace.check_interrupts(2);
    return std::tie(right.rows, left.earliest) < std::tie(left.rows, right.earliest);
  });
  Buffer<int32_t> numbers(items.count(), workspace);
  for (int32_t place = 0; place < sizes.size() && sizes[place].rows > 0; ++place)
    numbers[sizes[place].label] = place + 1;
  for (int32_t& label : labels.span()) {
    if (label != kNoCluster) label = numbers[label];
    workspace.check_interrupts(2);
  }
}

void ItemRows::add(int64_t row, Buffer<float> values, int64_t coordinates, int32_t group) {
  if (!rows_.empty() && coordinates != coordinates_) {
    throw Error(ErrorKind::kBadShape,
                "rows must have the same number of coordinates, but have %" PRId64 " and %" PRId64,
                std::min(coordinates, coordinates_), std::max(coordinates, coordinates_))
        .with_hint("A two-dimensional array holds one point a row, as in {{x1,y1},{x2,y2}}.");
  }
  if (rows_.size() == INT32_MAX)
    throw Error(ErrorKind::kLimitExceeded, "there are too many rows, the limit is %d", INT32_MAX);
  coordinates_ = coordinates;
  rows_.push_back({row, std::move(values), group, 0});
}

Items ItemRows::finish(const Comparison& comparison) {
  const auto order = [this](const Row& left, const Row& right) -> std::partial_ordering {
    const std::span<const float> a = left.values.span();
    const std::span<const float> b = right.values.span();
    workspace_.check_interrupts(8);
    if (a.size() != b.size()) return a.size() <=> b.size();
    const auto [x, y] = std::mismatch(a.begin(), a.end(), b.begin());
    workspace_.check_interrupts(x - a.begin());
    if (x != a.end()) return *x <=> *y;
    return left.group <=> right.group;
  };
  std::ranges::sort(rows_, [&](const Row& a, const Row& b) { return std::is_lt(order(a, b)); });
  for (size_t place = 0; place < rows_.size(); ++place) {
    Row& row = rows_[place];
    if (place == 0 || std::is_neq(order(rows_[place - 1], row))) {
      series_.push_back({row.values.data(), row.values.size() / coordinates_, coordinates_});
      weights_.push_back(0);
      groups_.push_back(row.group);
    }
    ++weights_.back();
    row.item = static_cast<int32_t>(series_.size() - 1);
  }
  return {series_, weights_, comparison};
}

}  // namespace timewarp
