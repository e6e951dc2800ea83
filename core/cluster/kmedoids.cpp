// k-medoids by eager swaps, as in FasterPAM (Schubert and Rousseeuw, 2021).

#include <algorithm>
#include <numeric>
#include <random>

#include "core/cluster/distance_matrix.hpp"
#include "core/cluster/labelling.hpp"

namespace timewarp {
namespace {

// All of them together take a small part of the time of the distances.
constexpr int kMedoidStarts = 10;

// A choice of medoids, with each item's two nearest.
class Medoids {
 public:
  Medoids(const Items& items, const DistanceMatrix& distances, std::span<const int32_t> chosen,
          Workspace& workspace)
      : items_(items),
        distances_(distances),
        workspace_(workspace),
        medoids_(copy_to_buffer(chosen, workspace)),
        nearest_(items.count(), workspace),
        row_(items.count(), workspace),
        losses_(medoids_.size(), workspace) {
    for (int64_t item = 0; item < items.count(); ++item) {
      find_nearest(item);
      total_ += weight(item) * nearest_[item].first;
    }
  }

  [[nodiscard]] double total() const { return total_; }

  // Goes round the items until none of them is worth swapping in.
  void improve() {
    for (int64_t item = 0, tried = 0; tried < items_.count(); item = (item + 1) % items_.count())
      tried = try_swap(static_cast<int32_t>(item)) ? 1 : tried + 1;
  }

  // Each item gets its nearest medoid, the earliest on a tie. A medoid gets itself, even if another
  // is at distance 0.
  [[nodiscard]] Labels labels() const {
    Labels labels(items_.count(), kNoCluster, workspace_);
    for (int64_t item = 0; item < labels.size(); ++item) {
      labels[item] = std::ranges::min(medoids_.span(), {}, [&](int32_t medoid) {
        return std::tuple(medoid != item, distances_(item, medoid), medoid);
      });
      workspace_.check_interrupts(4 * medoids_.size());
    }
    return labels;
  }

 private:
  // The distances to the two nearest medoids, and their places among the medoids.
  struct TwoNearest {
    double first = kInfinity;
    double second = kInfinity;
    int32_t first_place = 0;
    int32_t second_place = 0;

    void offer(double distance, int32_t place) {
      if (distance < first) {
        *this = {distance, first, place, first_place};
      } else if (distance < second) {
        *this = {first, distance, first_place, place};
      }
    }
  };

  [[nodiscard]] double weight(int64_t item) const {
    return static_cast<double>(items_.weights[item]);
  }

  void find_nearest(int64_t item) {
    nearest_[item] = {};
    for (int32_t place = 0; place < medoids_.size(); ++place)
      nearest_[item].offer(distances_(item, medoids_[place]), place);
    workspace_.check_interrupts(4 * medoids_.size());
  }

  // One pass finds the medoid that would be missed least once the newcomer is there. The total is
  // then added up afresh, so that rounding cannot make swaps go round in a circle.
  bool try_swap(int32_t newcomer) {
    workspace_.check_interrupts(8 * items_.count());
    if (std::ranges::find(medoids_.span(), newcomer) != medoids_.span().end()) return false;
    std::ranges::fill(losses_.span(), 0);
    for (int64_t item = 0; item < items_.count(); ++item) {
      const TwoNearest& two = nearest_[item];
      const double distance = row_[item] = distances_(newcomer, item);
      losses_[two.first_place] +=
          weight(item) * (std::min(distance, two.second) - std::min(distance, two.first));
    }
    const auto place =
        static_cast<int32_t>(std::ranges::min_element(losses_.span()) - losses_.span().begin());
    double total = 0;
    for (int64_t item = 0; item < items_.count(); ++item) {
      const TwoNearest& two = nearest_[item];
      total +=
          weight(item) * std::min(row_[item], two.first_place == place ? two.second : two.first);
    }
    if (!(total < total_)) return false;
    total_ = total;
    medoids_[place] = newcomer;
    for (int64_t item = 0; item < items_.count(); ++item) {
      TwoNearest& two = nearest_[item];
      if (two.first_place == place || two.second_place == place) {
        find_nearest(item);
      } else {
        two.offer(row_[item], place);
      }
    }
    return true;
  }

  const Items& items_;
  const DistanceMatrix& distances_;
  Workspace& workspace_;
  Buffer<int32_t> medoids_;
  Buffer<TwoNearest> nearest_;
  double total_ = 0;
  // Scratch for try_swap: the newcomer's distances, and the cost of losing each medoid.
  Buffer<double> row_;
  Buffer<double> losses_;
};

}  // namespace

Labels kmedoids(const Items& items, int64_t k, Workspace& workspace) {
  require_some_clusters(k);
  Labels best(items.count(), 0, workspace);
  if (k >= items.count()) std::iota(best.data(), best.data() + best.size(), 0);
  if (1 < k && k < items.count()) {
    const DistanceMatrix distances(items, summable, workspace);
    Buffer<int32_t> shuffled(items.count(), workspace);
    std::iota(shuffled.data(), shuffled.data() + shuffled.size(), 0);
    // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): the same rows must give the same labels
    std::mt19937_64 random(1);
    double least = kInfinity;
    for (int start = 0; start < kMedoidStarts; ++start) {
      // std::shuffle differs between standard libraries.
      for (int64_t place = 0; place < k; ++place) {
        const auto ahead = static_cast<int64_t>(random() % (items.count() - place));
        std::swap(shuffled[place], shuffled[place + ahead]);
      }
      Medoids medoids(items, distances, shuffled.span().first(k), workspace);
      medoids.improve();
      if (start == 0 || medoids.total() < least) {
        least = medoids.total();
        best = medoids.labels();
      }
      workspace.report_progress("swapping medoids", (start + 1.0) / kMedoidStarts);
    }
  }
  number_by_size(items, best, workspace);
  return best;
}

}  // namespace timewarp
