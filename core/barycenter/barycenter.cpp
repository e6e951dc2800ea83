#include "core/barycenter/barycenter.hpp"

#include <memory_resource>
#include <span>
#include <utility>
#include <vector>

#include "core/barycenter/update.hpp"
#include "core/search/group_sweep.hpp"
#include "core/search/medoid.hpp"

namespace timewarp {
namespace {

constexpr int kMaxRounds = 30;

class Averaging {
 public:
  Averaging(std::span<const Series> members, int64_t radius, Workspace& workspace)
      : members_(members),
        radius_(radius),
        workspace_(workspace),
        medoid_(members[find_medoid(members, plain_dtw(MetricKind::kL1, radius), workspace)]) {}

  // Means are the classic update. An outlier can drag them until the average is worse than the
  // medoid under l1. Then start again with medians, which resist outliers.
  Buffer<float> run() {
    Buffer<float> center = copy_values(medoid_, workspace_);
    if (!improve(move_to_means, MetricKind::kL1, center))
      improve(move_toward_medians, MetricKind::kSquaredEuclidean, center);
    return center;
  }

 private:
  [[nodiscard]] Series view(const Buffer<float>& center) const {
    return {center.data(), medoid_.length, medoid_.coordinates};
  }

  // Repeats `update` from the medoid while the sum under its metric falls. Leaves in `best` the
  // last center that is no worse than the medoid under `other_metric`, and returns whether any is.
  bool improve(decltype(move_to_means)& update, MetricKind other_metric, Buffer<float>& best) {
    const Comparison other = plain_dtw(other_metric, radius_);
    const double ceiling = total_distance({medoid_, other}, members_, workspace_);
    bool improved = false;
    // The newest center usually passes, so check it first. Keep the rest while they are small.
    std::pmr::vector<Buffer<float>> unchecked(&workspace_);
    const auto check = [&] {
      for (; !unchecked.empty(); unchecked.pop_back()) {
        if (total_distance({view(unchecked.back()), other}, members_, workspace_) > ceiling)
          continue;
        best = std::move(unchecked.back());
        improved = true;
        break;
      }
      unchecked.clear();
    };
    auto [total, center] = update(medoid_, members_, radius_, workspace_);
    for (int round = 1; round <= kMaxRounds; ++round) {
      auto [new_total, next] = update(view(center), members_, radius_, workspace_);
      if (new_total >= total) break;
      total = new_total;
      unchecked.push_back(std::exchange(center, std::move(next)));
      if (center.bytes() * unchecked.size() > workspace_.available_bytes() / 1024) check();
      workspace_.report_progress("averaging", static_cast<double>(round) / kMaxRounds);
    }
    check();
    return improved;
  }

  std::span<const Series> members_;
  int64_t radius_;
  Workspace& workspace_;
  Series medoid_;
};

}  // namespace

Buffer<float> barycenter(const RowBuffer& buffer) {
  const Members members = read_members(buffer);
  if (members.series.size() == 0) return {};
  return Averaging(members.series.span(), members.radius, buffer.workspace()).run();
}

}  // namespace timewarp
