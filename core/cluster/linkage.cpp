// Agglomerative clustering. Each linkage gives its n - 1 merges, and the lowest of them are made.

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/base/names.hpp"
#include "core/cluster/disjoint_sets.hpp"
#include "core/cluster/distance_matrix.hpp"
#include "core/cluster/labelling.hpp"
#include "core/search/cascade.hpp"

namespace timewarp {
namespace {

// Joins the clusters that hold two items, with a < b.
struct Merge {
  double distance = kInfinity;
  int32_t a = INT32_MAX;
  int32_t b = INT32_MAX;

  static Merge of(double distance, int64_t x, int64_t y) {
    return {distance, static_cast<int32_t>(std::min(x, y)), static_cast<int32_t>(std::max(x, y))};
  }
  auto operator<=>(const Merge&) const = default;
};
using Merges = std::pmr::vector<Merge>;

// Single linkage merges along the minimum spanning tree (Gower and Ross, 1969). Prim's algorithm
// meets each pair once, and needs its distance only if that beats an item's link to the tree.
// Merges are in a strict order, so the tree is unique.
class SpanningTree final : private Collector {
 public:
  SpanningTree(const Items& items, Workspace& workspace)
      : items_(items),
        workspace_(workspace),
        links_(items.count(), {}, workspace),
        is_inside_(items.count(), false, workspace) {}

  Merges grow() {
    Merges merges(&workspace_);
    while (std::ssize(merges) + 1 < items_.count()) {
      is_inside_[newest_] = true;
      PreparedQuery query({items_.series[newest_], items_.comparison}, workspace_);
      Cascade(query, workspace_).run(items_.series, *this);
      newest_ = -1;
      for (int64_t item = 0; item < items_.count(); ++item) {
        if (!is_inside_[item] && (newest_ < 0 || links_[item] < links_[newest_])) newest_ = item;
        workspace_.check_interrupts(1);
      }
      merges.push_back(links_[newest_]);
      const double left =
          1 - static_cast<double>(merges.size()) / static_cast<double>(items_.count());
      workspace_.report_progress("linking rows", 1 - left * left);
    }
    return merges;
  }

 private:
  [[nodiscard]] double threshold(int64_t item) const override {
    return is_inside_[item] ? -kInfinity : links_[item].distance;
  }
  [[nodiscard]] bool threshold_falls() const override { return false; }
  void take(int64_t item, double distance) override {
    links_[item] = std::min(links_[item], Merge::of(not_negative(distance), item, newest_));
  }

  const Items& items_;
  Workspace& workspace_;
  // For each item outside the tree, its least link to one inside.
  Buffer<Merge> links_;
  Buffer<bool> is_inside_;
  int64_t newest_ = 0;
};

// The nearest-neighbour chain (Murtagh, 1983): two clusters that are each other's nearest can be
// merged at once. A cluster is known by its earliest item, whose distances become the cluster's.
Merges merge_by_chain(const Items& items, Linkage linkage, Workspace& workspace) {
  DistanceMatrix distances(items, not_negative, 0, workspace);
  Buffer<int64_t> sizes = copy_to_buffer(items.weights, workspace);
  std::pmr::vector<int32_t> clusters(items.count(), &workspace);
  std::iota(clusters.begin(), clusters.end(), 0);
  std::pmr::vector<int32_t> chain(&workspace);
  Merges merges(&workspace);
  merges.reserve(items.count());
  while (clusters.size() > 1) {
    workspace.check_interrupts(16 * std::ssize(clusters));
    if (chain.empty()) chain.push_back(clusters.front());
    const int32_t last = chain.back();
    // A tie goes to the cluster before it in the chain, so that the chain ends.
    const int32_t before = chain.size() > 1 ? chain[chain.size() - 2] : -1;
    int32_t nearest = before;
    for (const int32_t other : clusters) {
      if (other != last && (nearest < 0 || distances(last, other) < distances(last, nearest)))
        nearest = other;
    }
    if (nearest != before) {
      chain.push_back(nearest);
      continue;
    }
    chain.resize(chain.size() - 2);
    const Merge& merge = merges.emplace_back(Merge::of(distances(last, nearest), last, nearest));
    std::erase(clusters, merge.b);
    const auto size_a = static_cast<double>(sizes[merge.a]);
    const auto size_b = static_cast<double>(sizes[merge.b]);
    sizes[merge.a] += sizes[merge.b];
    for (const int32_t other : clusters) {
      if (other == merge.a) continue;
      double& to_a = distances(merge.a, other);
      const double to_b = distances(merge.b, other);
      // Rounding must not bring a mean under both its parts, or the chain could cross itself.
      to_a =
          linkage == Linkage::kComplete
              ? std::max(to_a, to_b)
              : std::max((size_a * to_a + size_b * to_b) / (size_a + size_b), std::min(to_a, to_b));
    }
    workspace.report_progress("merging clusters", static_cast<double>(merges.size()) /
                                                      static_cast<double>(items.count()));
  }
  return merges;
}

}  // namespace

Linkage parse_linkage(std::string_view name) {
  if (is_name("single", name)) return Linkage::kSingle;
  if (is_name("complete", name)) return Linkage::kComplete;
  if (is_name("average", name)) return Linkage::kAverage;
  throw Error(ErrorKind::kInvalidParameter, "unknown linkage \"%.*s\"", quoted_length(name),
              name.data())
      .with_hint("Accepted linkages are single, complete and average.");
}

Labels agglomerate(const Items& items, int64_t k, Linkage linkage, Workspace& workspace) {
  require_some_clusters(k);
  Labels labels(items.count(), 0, workspace);
  if (k > 1) {
    Merges merges(&workspace);
    if (k < items.count()) {
      merges = linkage == Linkage::kSingle ? SpanningTree(items, workspace).grow()
                                           : merge_by_chain(items, linkage, workspace);
    }
    // On a tie, a merge must come after those that made its two clusters.
    Buffer<int32_t> order(std::ssize(merges), workspace);
    std::iota(order.data(), order.data() + order.size(), 0);
    std::ranges::sort(order.span(), [&](int32_t x, int32_t y) {
      workspace.check_interrupts(2);
      if (linkage == Linkage::kSingle) return merges[x] < merges[y];
      return std::pair(merges[x].distance, x) < std::pair(merges[y].distance, y);
    });
    DisjointSets clusters(items.count(), workspace);
    for (int64_t made = 0; made < items.count() - k; ++made)
      clusters.join(merges[order[made]].a, merges[order[made]].b);
    for (int64_t item = 0; item < items.count(); ++item) {
      labels[item] = clusters.find(item);
      workspace.check_interrupts(4);
    }
  }
  number_by_size(items, labels, workspace);
  return labels;
}

}  // namespace timewarp
