// Silhouettes (Rousseeuw, 1987). They need each item's sum of distances to each cluster, and no
// matrix.

#include <algorithm>
#include <vector>

#include "core/cluster/distance_matrix.hpp"
#include "core/cluster/labelling.hpp"

namespace timewarp {

Buffer<double> silhouettes(const Items& items, std::span<const int32_t> clusters,
                           Workspace& workspace) {
  std::pmr::vector<int32_t> numbers(clusters.begin(), clusters.end(), &workspace);
  std::ranges::sort(numbers, [&](int32_t left, int32_t right) {
    workspace.check_interrupts(2);
    return left < right;
  });
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  const int64_t k = std::ssize(numbers);
  if (k < 2) return {};
  require_room(items, workspace,
               [k](double n) { return n * std::min(n, static_cast<double>(k)) * sizeof(double); });

  const auto weight = [&](int64_t item) { return static_cast<double>(items.weights[item]); };
  Buffer<int64_t> own(items.count(), workspace);
  Buffer<double> sizes(k, 0, workspace);
  for (int64_t item = 0; item < items.count(); ++item) {
    own[item] = std::ranges::lower_bound(numbers, clusters[item]) - numbers.begin();
    sizes[own[item]] += weight(item);
    workspace.check_interrupts(16);
  }
  Buffer<double> sums(items.count() * k, 0, workspace);
  for_each_distance(items, workspace, [&](int64_t a, int64_t b, double distance) {
    sums[a * k + own[b]] += weight(b) * summable(distance);
    sums[b * k + own[a]] += weight(a) * distance;
  });

  Buffer<double> result(items.count(), 0, workspace);
  for (int64_t item = 0; item < items.count(); ++item) {
    workspace.check_interrupts(4 * k);
    if (sizes[own[item]] == 1) continue;
    const double within = summable(sums[item * k + own[item]]) / (sizes[own[item]] - 1);
    double between = kInfinity;
    for (int64_t other = 0; other < k; ++other) {
      if (other != own[item]) between = std::min(between, sums[item * k + other] / sizes[other]);
    }
    if (summable(between) != within) result[item] = (between - within) / std::max(within, between);
  }
  return result;
}

}  // namespace timewarp
