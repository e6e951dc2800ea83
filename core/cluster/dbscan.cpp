// DBSCAN (Ester and others, 1996) in two passes over the pairs, so that no list of neighbours is
// kept. The first finds the core items, and the second connects them. Each pass skips the pairs
// that can no longer change its result.

#include <cinttypes>
#include <tuple>

#include "core/cluster/disjoint_sets.hpp"
#include "core/cluster/labelling.hpp"
#include "core/search/close_pairs.hpp"

namespace timewarp {
namespace {

class CoreItems final : public PairCollector {
 public:
  CoreItems(const Items& items, int64_t min_rows, Workspace& workspace)
      : weights_(items.weights),
        min_rows_(min_rows),
        rows_near_(copy_to_buffer(weights_, workspace)) {}

  [[nodiscard]] bool contains(int64_t item) const { return rows_near_[item] >= min_rows_; }
  [[nodiscard]] bool wants(int64_t a, int64_t b) override { return !contains(a) || !contains(b); }
  void take(int64_t a, int64_t b, double distance) override {
    not_negative(distance);
    rows_near_[a] += weights_[b];
    rows_near_[b] += weights_[a];
  }

 private:
  std::span<const int64_t> weights_;
  int64_t min_rows_;
  // Exact only while it is under min_rows.
  Buffer<int64_t> rows_near_;
};

class CoreLinks final : public PairCollector {
 public:
  CoreLinks(const CoreItems& cores, int64_t count, Workspace& workspace)
      : cores_(cores), clusters_(count, workspace), nearest_cores_(count, {}, workspace) {}

  [[nodiscard]] bool wants(int64_t a, int64_t b) override {
    if (cores_.contains(a) != cores_.contains(b)) return true;
    return cores_.contains(a) && clusters_.find(a) != clusters_.find(b);
  }
  void take(int64_t a, int64_t b, double distance) override {
    not_negative(distance);
    if (cores_.contains(a) && cores_.contains(b)) return clusters_.join(a, b);
    if (cores_.contains(a)) std::swap(a, b);
    nearest_cores_[a] = std::min(nearest_cores_[a], {distance, b});
  }

  int32_t label_of(int64_t item) {
    const int64_t core = cores_.contains(item) ? item : nearest_cores_[item].item;
    return core != kNoCore ? clusters_.find(core) : kNoCluster;
  }

 private:
  static constexpr int64_t kNoCore = INT64_MAX;
  struct NearestCore {
    double distance = kInfinity;
    int64_t item = kNoCore;

    auto operator<=>(const NearestCore&) const = default;
  };

  const CoreItems& cores_;
  DisjointSets clusters_;
  Buffer<NearestCore> nearest_cores_;
};

}  // namespace

Density::Density(double max_distance, int64_t min_rows)
    : max_distance(max_distance), min_rows(min_rows) {
  if (!(max_distance >= 0)) {
    throw Error(ErrorKind::kInvalidParameter, "max_distance must be a number, 0 or more")
        .with_hint("It is the distance within which two rows are neighbours.");
  }
  if (min_rows < 1) {
    throw Error(ErrorKind::kInvalidParameter, "min_rows must be 1 or more, not %" PRId64, min_rows)
        .with_hint("A row counts itself, so with 1 no row is noise.");
  }
}

Labels dbscan(const Items& items, Density density, Workspace& workspace) {
  CoreItems cores(items, density.min_rows, workspace);
  if (density.min_rows > 1) {
    find_close_pairs(items.series, items.comparison, density.max_distance, cores,
                     "finding core rows", workspace);
  }
  CoreLinks links(cores, items.count(), workspace);
  find_close_pairs(items.series, items.comparison, density.max_distance, links,
                   "connecting core rows", workspace);
  Labels labels(items.count(), workspace);
  for (int64_t item = 0; item < items.count(); ++item) {
    labels[item] = links.label_of(item);
    workspace.check_interrupts(4);
  }
  number_by_size(items, labels, workspace);
  return labels;
}

}  // namespace timewarp
