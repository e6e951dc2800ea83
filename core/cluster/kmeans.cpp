#include "core/cluster/kmeans.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/barycenter/update.hpp"
#include "core/cluster/pool.hpp"
#include "core/search/group_sweep.hpp"

namespace timewarp {
namespace {

// The result of k-means depends much on its first centers. So it makes several starts on small
// samples, and the centers that do best on a larger sample are then refined on all rows.
constexpr int64_t kMostStarts = 12;
constexpr int64_t kStartsForEachCluster = 3;
// With many clusters, good and bad seeds even out within one start, so fewer starts are made.
constexpr int64_t kSeedsOfAllStarts = 192;
constexpr int64_t kLeastSample = 256;
constexpr int64_t kJudgingSample = 2048;
constexpr int64_t kSampleForEachCluster = 16;

// Stop after `rounds`, or once a round lowers the inertia by no more than the share `least_gain`.
struct StoppingRule {
  int rounds;
  double least_gain;
};
constexpr StoppingRule kOnSample{12, 2e-3};
constexpr StoppingRule kOnAllRows{100, 1e-4};

// SplitMix64 (Steele, Lea and Flood, 2014). The standard's distributions differ between libraries.
class SplitMix64 {
 public:
  // From 0 to just under 1.
  double next() {
    uint64_t bits = state_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return static_cast<double>((bits ^ bits >> 31) >> 11) * 0x1p-53;
  }

 private:
  uint64_t state_ = 0;
};

class KMeans {
 public:
  KMeans(const Members& members, Workspace& workspace)
      : rows_(members.series.span()),
        comparison_(plain_dtw(MetricKind::kSquaredEuclidean, members.radius)),
        k_(members.k),
        workspace_(workspace) {}

  Clusters run() {
    Centers centers = first_centers();
    Clustering clustering(rows_, comparison_, workspace_);
    for (Buffer<float>& center : centers) {
      clustering.add_center(std::move(center));
      workspace_.report_progress("clustering", 0);
    }
    converge(clustering, kOnAllRows,
             [&](double share) { workspace_.report_progress("clustering", share); });
    return std::move(clustering).take_clusters(k_);
  }

 private:
  // Splits the sorted rows into `wanted` equal parts, and draws one row from each.
  Buffer<Series> draw_sample(int64_t wanted) {
    const int64_t count = std::ssize(rows_);
    const int64_t size = std::min(count, wanted);
    Buffer<Series> sample(size, workspace_);
    for (int64_t part = 0; part < size; ++part) {
      const int64_t first = part * count / size;
      const int64_t rows = (part + 1) * count / size - first;
      sample[part] =
          rows_[first + static_cast<int64_t>(random_.next() * static_cast<double>(rows))];
    }
    return sample;
  }

  // A row's chance is in proportion to its distance from the centers, if there are any.
  const Series& draw_seed(const Clustering& clustering, double inertia) {
    const std::span<const Series> rows = clustering.rows();
    if (clustering.center_count() == 0)
      return rows[static_cast<size_t>(random_.next() * static_cast<double>(rows.size()))];
    const double mark = random_.next() * inertia;
    size_t row = 0;
    for (double sum = 0; row + 1 < rows.size(); ++row) {
      sum += clustering.distances()[row];
      if (sum > mark) break;
    }
    workspace_.check_interrupts(std::ssize(rows));
    return rows[row];
  }

  // Greedy k-means++ (Arthur and Vassilvitskii, 2007): each seed is the best of a few draws.
  void seed(Clustering& clustering, auto report) {
    const int draws = 2 + static_cast<int>(std::bit_width(static_cast<uint64_t>(k_))) / 2;
    while (clustering.center_count() < k_) {
      const double inertia = clustering.inertia();
      if (inertia == 0) return;
      Series best;
      double least = kInfinity;
      for (int draw = 0; draw < draws; ++draw) {
        const Series& drawn = draw_seed(clustering, inertia);
        const double left = clustering.inertia_with(drawn);
        if (left < least) {
          best = drawn;
          least = left;
        }
      }
      clustering.add_center(copy_values(best, workspace_));
      report(static_cast<double>(clustering.center_count()) / static_cast<double>(k_));
    }
  }

  void converge(Clustering& clustering, StoppingRule rule, auto report) const {
    clustering.fill_to(k_);
    double inertia = clustering.inertia();
    for (int round = 1; round <= rule.rounds && inertia > 0; ++round) {
      clustering.move_centers();
      clustering.fill_to(k_);
      const double before = std::exchange(inertia, clustering.inertia());
      report(static_cast<double>(round) / rule.rounds);
      if (before - inertia <= rule.least_gain * before) break;
    }
  }

  Centers make_start(int64_t start, int64_t starts) {
    const auto report = [&](double share) {
      workspace_.report_progress(
          "choosing the first centers",
          (static_cast<double>(start) + share) / static_cast<double>(starts));
    };
    const Buffer<Series> sample = draw_sample(std::max(kLeastSample, kSampleForEachCluster * k_));
    Clustering clustering(sample.span(), comparison_, workspace_);
    seed(clustering, [&](double share) { report(share / 2); });
    converge(clustering, kOnSample, [&](double share) { report(0.5 + share / 2); });
    return std::move(clustering).take_centers();
  }

  Centers first_centers() {
    const int64_t starts =
        std::min({kMostStarts, kStartsForEachCluster * k_, kSeedsOfAllStarts / k_});
    if (starts <= 1) return make_start(0, 1);
    const Buffer<Series> sample = draw_sample(kJudgingSample);
    CenterPool pool(sample.span(), comparison_, workspace_);
    for (int64_t start = 0; start < starts; ++start) pool.add_start(make_start(start, starts));
    return std::move(pool).take_best();
  }

  std::span<const Series> rows_;
  Comparison comparison_;
  int64_t k_;
  Workspace& workspace_;
  SplitMix64 random_;
};

}  // namespace

Clusters kmeans(const RowBuffer& buffer) {
  const Members members = read_members(buffer);
  if (members.series.size() == 0) return Clusters(&buffer.workspace());
  return KMeans(members, buffer.workspace()).run();
}

}  // namespace timewarp
