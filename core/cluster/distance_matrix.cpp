#include "core/cluster/distance_matrix.hpp"

#include <cinttypes>

namespace timewarp {

void require_room(const Items& items, const Workspace& workspace,
                  const std::function<double(double)>& bytes) {
  if (items.count() == 0) return;
  const auto count = static_cast<double>(items.count());
  const auto held = static_cast<double>(workspace.used_bytes());
  // For a method's own numbers for each item, and for the sweep of one pair.
  const double sweep = 64.0 * static_cast<double>(items.series.back().value_count()) + 16384;
  const auto fits = [&](double n, double spare_each) {
    return bytes(n) + (held / count + 128 + spare_each) * n + sweep <=
           held + static_cast<double>(workspace.available_bytes());
  };
  if (fits(count, 0)) return;
  // Fewer rows may leave more of their vectors unused, and the number that is named must be safe.
  int64_t most = 0;
  for (int64_t step = int64_t{1} << 31; step > 0; step /= 2) {
    if (fits(static_cast<double>(most + step), 128)) most += step;
  }
  throw Error(ErrorKind::kMemoryLimit,
              "the distances of %" PRId64
              " different rows exceed timewarp.max_memory, which has room for %" PRId64,
              items.count(), most)
      .with_hint(
          "Raise the setting, or take a sample. warp_dbscan and single linkage keep no distances.");
}

DistanceMatrix::DistanceMatrix(const Items& items, double (*checked)(double), double bytes_each,
                               Workspace& workspace)
    : count_(items.count()) {
  require_room(items, workspace,
               [=](double n) { return n * ((n - 1) / 2 * sizeof(double) + bytes_each); });
  cells_ = Buffer<double>(count_ * (count_ - 1) / 2, workspace);
  for_each_distance(items, workspace, [&](int64_t a, int64_t b, double distance) {
    (*this)(a, b) = checked(distance);
  });
}

void DistanceMatrix::copy_row(int64_t item, std::span<double> row) const {
  for (int64_t other = 0; other < count_; ++other) row[other] = (*this)(item, other);
}

}  // namespace timewarp
