// k-medoids by eager swaps, as in FasterPAM (Schubert and Rousseeuw, 2021).

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "core/cluster/distance_matrix.hpp"
#include "core/cluster/labelling.hpp"

namespace timewarp {
namespace {

// All of them together take a small part of the time of the distances.
constexpr int kMedoidStarts = 10;

// A choice of medoids, with each item's two nearest.
class Medoids {
 public:
  // The most memory that it takes for each item: a TwoNearest, a medoid and its loss.
  static constexpr int kBytesEach = 36;

  Medoids(const Items& items, const DistanceMatrix& distances, std::span<const int32_t> chosen,
          Workspace& workspace)
      : items_(items),
        distances_(distances),
        workspace_(workspace),
        medoids_(copy_to_buffer(chosen, workspace)),
        nearest_(items.count(), workspace),
        losses_(medoids_.size(), workspace) {
    for (int64_t item = 0; item < items.count(); ++item) {
      find_nearest(item);
      total_ += weight(item) * nearest_[item].first;
    }
  }

  [[nodiscard]] double total() const { return total_; }

  // Whether every item has been offered since the last swap.
  [[nodiscard]] bool is_settled() const { return offers_refused_ >= items_.count(); }
  // Swaps the newcomer in if that lowers the total. `row` has its distances.
  void offer(int32_t newcomer, std::span<const double> row) {
    offers_refused_ = try_swap(newcomer, row) ? 1 : offers_refused_ + 1;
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
  bool try_swap(int32_t newcomer, std::span<const double> row) {
    workspace_.check_interrupts(8 * items_.count());
    if (std::ranges::find(medoids_.span(), newcomer) != medoids_.span().end()) return false;
    std::ranges::fill(losses_.span(), 0);
    double with_newcomer = 0;
    for (int64_t item = 0; item < items_.count(); ++item) {
      const TwoNearest& two = nearest_[item];
      const double least = std::min(row[item], two.first);
      losses_[two.first_place] += weight(item) * (std::min(row[item], two.second) - least);
      with_newcomer += weight(item) * least;
    }
    const auto place =
        static_cast<int32_t>(std::ranges::min_element(losses_.span()) - losses_.span().begin());
    // No term is negative, so rounding moves these sums by far less than the margin.
    if (with_newcomer + losses_[place] > total_ * (1 + 0x1p-20)) return false;
    double total = 0;
    for (int64_t item = 0; item < items_.count(); ++item) {
      const TwoNearest& two = nearest_[item];
      total +=
          weight(item) * std::min(row[item], two.first_place == place ? two.second : two.first);
    }
    if (!(total < total_)) return false;
    total_ = total;
    medoids_[place] = newcomer;
    for (int64_t item = 0; item < items_.count(); ++item) {
      TwoNearest& two = nearest_[item];
      if (two.first_place == place || two.second_place == place) {
        find_nearest(item);
      } else {
        two.offer(row[item], place);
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
  int64_t offers_refused_ = 0;
  // Scratch for try_swap: the cost of losing each medoid.
  Buffer<double> losses_;
};

// Goes round the items until no start gains from a swap. The starts go in step, since fetching an
// item's row of the matrix costs more than trying it.
void improve(std::span<Medoids> starts, const DistanceMatrix& distances, int64_t count,
             Workspace& workspace) {
  Buffer<double> row(count, workspace);
  for (int64_t item = 0, settled = 0; settled < std::ssize(starts); item = (item + 1) % count) {
    distances.copy_row(item, row.span());
    workspace.check_interrupts(8 * count);
    for (Medoids& each : starts) {
      if (!each.is_settled()) each.offer(static_cast<int32_t>(item), row.span());
    }
    settled = std::ranges::count_if(starts, &Medoids::is_settled);
    workspace.report_progress("swapping medoids", static_cast<double>(settled) / kMedoidStarts);
  }
}

}  // namespace

Labels kmedoids(const Items& items, int64_t k, Workspace& workspace) {
  require_some_clusters(k);
  Labels best(items.count(), 0, workspace);
  if (k >= items.count()) std::iota(best.data(), best.data() + best.size(), 0);
  if (1 < k && k < items.count()) {
    const DistanceMatrix distances(items, summable, kMedoidStarts * Medoids::kBytesEach, workspace);
    Buffer<int32_t> shuffled(items.count(), workspace);
    std::iota(shuffled.data(), shuffled.data() + shuffled.size(), 0);
    // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): the same rows must give the same labels
    std::mt19937_64 random(1);
    std::pmr::vector<Medoids> starts(&workspace);
    starts.reserve(kMedoidStarts);
    for (int start = 0; start < kMedoidStarts; ++start) {
      // std::shuffle differs between standard libraries.
      for (int64_t place = 0; place < k; ++place) {
        const auto ahead = static_cast<int64_t>(random() % (items.count() - place));
        std::swap(shuffled[place], shuffled[place + ahead]);
      }
      starts.emplace_back(items, distances, shuffled.span().first(k), workspace);
    }
    improve(starts, distances, items.count(), workspace);
    best = std::ranges::min_element(starts, {}, &Medoids::total)->labels();
  }
  number_by_size(items, best, workspace);
  return best;
}

}  // namespace timewarp
