#include "core/cluster/clustering.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/barycenter/update.hpp"
#include "core/search/cascade.hpp"
#include "core/search/group_sweep.hpp"

namespace timewarp {
namespace {

constexpr int32_t kNoCenter = -1;

double sum_in_order(std::span<const double> terms, Workspace& workspace) {
  double sum = 0;
  in_pieces(std::ssize(terms), workspace, [&](int64_t first, int64_t count) {
    for (const double term : terms.subspan(first, count)) sum += term;
  });
  return sum;
}

}  // namespace

Clustering::Clustering(std::span<const Series> rows, const Comparison& comparison,
                       Workspace& workspace)
    : rows_(rows),
      comparison_(comparison),
      workspace_(workspace),
      centers_(&workspace),
      owners_(std::ssize(rows), kNoCenter, workspace),
      distances_(std::ssize(rows), kInfinity, workspace) {}

Series Clustering::view(const Buffer<float>& center) const {
  const int64_t coordinates = rows_.front().coordinates;
  return {center.data(), center.size() / coordinates, coordinates};
}

// Calls visit(row, distance) for each wanted row that is no farther from `center` than from its
// current center.
void Clustering::search(const Series& center, auto is_wanted, auto visit) const {
  struct Assignment final : Collector {
    Assignment(std::span<const double> own, decltype(is_wanted) wanted, decltype(visit) taker)
        : own(own), wanted(wanted), taker(taker) {}
    [[nodiscard]] double threshold(int64_t row) const override {
      return wanted(row) ? own[row] : -kInfinity;
    }
    [[nodiscard]] bool threshold_falls() const override { return false; }
    void take(int64_t row, double distance) override { taker(row, distance); }

    std::span<const double> own;
    decltype(is_wanted) wanted;
    decltype(visit) taker;
  } collector(distances(), is_wanted, visit);
  PreparedQuery query({center, comparison_}, workspace_);
  Cascade(query, workspace_).run(rows_, collector);
}

double Clustering::inertia() const { return sum_in_order(distances_.span(), workspace_); }

double Clustering::inertia_with(const Series& center) const {
  Buffer<double> nearest = copy_to_buffer(distances(), workspace_);
  search(
      center, [](int64_t /*row*/) { return true; },
      [&](int64_t row, double distance) { nearest[row] = distance; });
  return sum_in_order(nearest.span(), workspace_);
}

void Clustering::attract_rows(int32_t center, auto is_wanted) {
  search(view(centers_[center]), is_wanted, [&](int64_t row, double distance) {
    if (distance == distances_[row]) return;
    owners_[row] = center;
    distances_[row] = distance;
  });
}

void Clustering::add_center(Buffer<float> center) {
  centers_.push_back(std::move(center));
  attract_rows(static_cast<int32_t>(center_count() - 1), [](int64_t /*row*/) { return true; });
}

Buffer<int64_t> Clustering::count_rows() const {
  Buffer<int64_t> sizes(center_count(), 0, workspace_);
  for (const int32_t owner : owners_.span()) {
    ++sizes[owner];
    workspace_.check_interrupts(1);
  }
  return sizes;
}

// A row that becomes a center is at 0 from it and from no other, so a new center is never dropped.
void Clustering::fill_to(int64_t k) {
  while (true) {
    Buffer<int64_t> places = count_rows();
    int64_t kept = 0;
    for (int64_t center = 0; center < places.size(); ++center) {
      if (std::exchange(places[center], kept) > 0) std::swap(centers_[kept++], centers_[center]);
    }
    centers_.resize(kept);
    int64_t farthest = 0;
    for (int64_t row = 0; row < owners_.size(); ++row) {
      owners_[row] = static_cast<int32_t>(places[owners_[row]]);
      if (distances_[row] > distances_[farthest]) farthest = row;
      workspace_.check_interrupts(1);
    }
    if (kept >= k || distances_[farthest] == 0) return;
    add_center(copy_values(rows_[farthest], workspace_));
  }
}

// A mean is rounded to float4, and so may be no better. Then this keeps the center: returns false.
bool Clustering::move_center(int32_t center, std::span<const int64_t> members) {
  Buffer<Series> series(std::ssize(members), workspace_);
  for (int64_t k = 0; k < series.size(); ++k) {
    series[k] = rows_[members[k]];
    workspace_.check_interrupts(2);
  }
  Round round =
      move_to_means(view(centers_[center]), series.span(), comparison_.radius, workspace_);
  Buffer<double> distances(series.size(), workspace_);
  GroupSweep({view(round.next_center), comparison_}, workspace_)
      .measure(series.span(), [&](int64_t k, double distance) { distances[k] = distance; });
  if (sum_in_order(distances.span(), workspace_) >= round.total) return false;
  centers_[center] = std::move(round.next_center);
  for (int64_t k = 0; k < series.size(); ++k) {
    distances_[members[k]] = distances[k];
    workspace_.check_interrupts(2);
  }
  return true;
}

void Clustering::move_centers() {
  TIMEWARP_ASSERT(comparison_ == plain_dtw(MetricKind::kSquaredEuclidean, comparison_.radius));
  // The rows of each center stand together, in order.
  Buffer<int64_t> ends = count_rows();
  std::exclusive_scan(ends.data(), ends.data() + ends.size(), ends.data(), int64_t{0});
  Buffer<int64_t> members(owners_.size(), workspace_);
  for (int64_t row = 0; row < owners_.size(); ++row) {
    members[ends[owners_[row]]++] = row;
    workspace_.check_interrupts(2);
  }
  Buffer<bool> moved(center_count(), workspace_);
  Buffer<int32_t> former(owners_.size(), workspace_);
  for (int32_t center = 0; center < center_count(); ++center) {
    const int64_t first = center == 0 ? 0 : ends[center - 1];
    const auto own = members.span().subspan(first, ends[center] - first);
    moved[center] = !own.empty() && move_center(center, own);
    for (const int64_t row : own) {
      former[row] = center;
      workspace_.check_interrupts(1);
    }
  }
  // A row need not be compared with a center again if neither that nor its own center moved.
  for (int32_t center = 0; center < center_count(); ++center) {
    attract_rows(center, [&](int64_t row) {
      return former[row] != center && (moved[center] || moved[former[row]]);
    });
  }
}

// Returns the centers, largest cluster first. A tied row belongs to the earlier center, so order
// and sizes depend on each other. Each step picks the center that is nearest to the most remaining
// rows, ties included, and gives it all of them.
Buffer<int32_t> Clustering::rank_centers() {
  std::pmr::vector<Tie> ties(&workspace_);
  for (int32_t center = 0; center < center_count(); ++center) {
    search(
        view(centers_[center]), [&](int64_t row) { return owners_[row] != center; },
        [&](int64_t row, double /*distance*/) {
          ties.push_back({row, center});
        });
  }
  Buffer<int32_t> order(center_count(), workspace_);
  Buffer<bool> ranked(center_count(), false, workspace_);
  for (int32_t& next : order.span()) {
    Buffer<int64_t> claims = count_rows();
    for (const Tie& tie : ties) {
      claims[tie.center] += ranked[owners_[tie.row]] ? 0 : 1;
      workspace_.check_interrupts(1);
    }
    next = kNoCenter;
    for (int32_t center = 0; center < center_count(); ++center) {
      if (!ranked[center] && (next == kNoCenter || claims[center] > claims[next])) next = center;
    }
    ranked[next] = true;
    for (const Tie& tie : ties) {
      if (tie.center == next && !ranked[owners_[tie.row]]) owners_[tie.row] = next;
      workspace_.check_interrupts(1);
    }
  }
  return order;
}

Clusters Clustering::take_clusters(int64_t k) && {
  Buffer<int32_t> order;
  Buffer<int64_t> sizes;
  // A center may lose all its rows in ties.
  do {
    fill_to(k);
    order = rank_centers();
    sizes = count_rows();
  } while (sizes[order.span().back()] == 0);
  Buffer<double> inertias(center_count(), 0, workspace_);
  for (int64_t row = 0; row < owners_.size(); ++row) {
    inertias[owners_[row]] += distances_[row];
    workspace_.check_interrupts(1);
  }
  Clusters clusters(&workspace_);
  for (const int32_t center : order.span())
    clusters.push_back({sizes[center], inertias[center], std::move(centers_[center])});
  return clusters;
}

}  // namespace timewarp
