#pragma once

#include <algorithm>
#include <functional>

#include "core/cluster/items.hpp"
#include "core/search/group_sweep.hpp"

namespace timewarp {

// Calls `visit(a, b, distance)` for each pair of items with a < b, in ascending order.
void for_each_distance(const Items& items, Workspace& workspace, auto visit) {
  GroupSweep sweep({}, workspace);
  for (int64_t a = 0; a < items.count(); ++a) {
    sweep.set_query({items.series[a], items.comparison});
    sweep.measure(items.series.subspan(a + 1),
                  [&](int64_t later, double distance) { visit(a, a + 1 + later, distance); });
    const double left = 1 - static_cast<double>(a + 1) / static_cast<double>(items.count());
    workspace.report_progress("measuring all pairs", 1 - left * left);
  }
}

// Throws unless there is room for `bytes(n)` with n items, beside what measuring them takes. The
// error says how many would fit.
void require_room(const Items& items, const Workspace& workspace,
                  const std::function<double(double)>& bytes);

// The distances of all pairs of items, each stored once.
class DistanceMatrix {
 public:
  // `checked` sees each distance, and may refuse it. The caller will need `bytes_each` more for
  // each item, which counts in the check for room.
  DistanceMatrix(const Items& items, double (*checked)(double), double bytes_each,
                 Workspace& workspace);

  // Of two different items.
  double& operator()(int64_t a, int64_t b) { return cells_[place_of(a, b)]; }
  [[nodiscard]] double operator()(int64_t a, int64_t b) const {
    return a == b ? 0 : cells_[place_of(a, b)];
  }
  // Writes one item's distances to all items. Each earlier item costs a cache miss.
  void copy_row(int64_t item, std::span<double> row) const;

 private:
  [[nodiscard]] int64_t place_of(int64_t a, int64_t b) const {
    const auto [first, second] = std::minmax(a, b);
    return first * (2 * count_ - first - 3) / 2 + second - 1;
  }

  int64_t count_;
  Buffer<double> cells_;
};

}  // namespace timewarp
