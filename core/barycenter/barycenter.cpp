#include "core/barycenter/barycenter.hpp"

#include <algorithm>
#include <memory_resource>
#include <span>
#include <utility>
#include <vector>

#include "core/aggregate/keys.hpp"
#include "core/exact/methods.hpp"
#include "core/knn/medoid.hpp"

namespace timewarp {
namespace {

constexpr int kMaxRounds = 30;

// For each value of the center, the mean of those paired with it: the best under sqeuclidean.
class Means {
 public:
  static constexpr MetricKind kMetric = MetricKind::kSquaredEuclidean;
  static constexpr MetricKind kOtherMetric = MetricKind::kL1;

  Means(int64_t size, Workspace& workspace) : totals_(size, {}, workspace) {}

  void add(int64_t index, float value) {
    totals_[index].sum += value;
    totals_[index].count += 1;
  }
  [[nodiscard]] float take(int64_t index, float /*current*/) const {
    return static_cast<float>(totals_[index].sum / totals_[index].count);
  }

 private:
  struct Total {
    double sum = 0;
    double count = 0;
  };

  Buffer<Total> totals_;
};

// Each value moves toward the median of those paired with it, which is the best under l1, but only
// as far as that also brings it nearer to their mean.
class Medians {
 public:
  static constexpr MetricKind kMetric = MetricKind::kL1;
  static constexpr MetricKind kOtherMetric = MetricKind::kSquaredEuclidean;

  Medians(int64_t size, Workspace& workspace)
      : workspace_(workspace), means_(size, workspace), paired_(&workspace) {
    paired_.reserve(size);
    for (int64_t index = 0; index < size; ++index) {
      paired_.emplace_back();
      workspace.spend(4);
    }
  }

  void add(int64_t index, float value) {
    means_.add(index, value);
    paired_[index].push_back(value);
  }
  float take(int64_t index, float current) {
    const float mean = means_.take(index, current);
    return std::clamp(take_median(index), std::min(current, mean), std::max(current, mean));
  }

 private:
  float take_median(int64_t index) {
    std::pmr::vector<float> values = std::move(paired_[index]);
    const auto less = [this](float left, float right) {
      workspace_.spend(1);
      return left < right;
    };
    const auto upper = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), upper, values.end(), less);
    const auto lower =
        values.size() % 2 != 0 ? upper : std::max_element(values.begin(), upper, less);
    // Adding zero makes the result the same whichever of -0 and 0 the selection chose.
    return static_cast<float>((double{*lower} + double{*upper}) / 2 + 0.0);
  }

  Workspace& workspace_;
  Means means_;
  std::pmr::vector<std::pmr::vector<float>> paired_;
};

class Averaging {
 public:
  Averaging(std::span<const Series> members, int64_t radius, Workspace& workspace)
      : members_(members),
        radius_(radius),
        workspace_(workspace),
        medoid_(members[find_medoid(members, under(MetricKind::kL1), workspace)]) {}

  // Means are the classic update. An outlier can drag them until they lose to the medoid under l1,
  // and then the more cautious medians get their turn.
  Buffer<float> run() {
    Buffer<float> center = copy_of_medoid();
    if (!improve<Means>(center)) improve<Medians>(center);
    return center;
  }

 private:
  [[nodiscard]] Comparison under(MetricKind metric) const { return {Measure(), {metric}, radius_}; }
  [[nodiscard]] Series view(const Buffer<float>& center) const {
    return {center.data(), medoid_.length, medoid_.coordinates};
  }

  Buffer<float> copy_of_medoid() {
    Buffer<float> center(medoid_.value_count(), workspace_);
    for (int64_t index = 0; index < center.size(); ++index) {
      center[index] = medoid_.values[index];
      workspace_.spend(1);
    }
    return center;
  }

  // Aligns each member with the center. Returns the sum of the distances, and the next center.
  template <class Update>
  std::pair<double, Buffer<float>> step(const Series& center) {
    Update update(center.value_count(), workspace_);
    double total = 0;
    for (const Series& member : members_) {
      const Alignment alignment = align(Grid(center, member, under(Update::kMetric)), workspace_);
      total += alignment.distance;
      for (const Step& pair : alignment.steps.span()) {
        for (int64_t c = 0; c < center.coordinates; ++c) {
          update.add((pair.i - 1) * center.coordinates + c, member.point(pair.j - 1)[c]);
        }
        workspace_.spend(4 * center.coordinates);
      }
    }
    Buffer<float> next(center.value_count(), workspace_);
    for (int64_t index = 0; index < next.size(); ++index) {
      next[index] = update.take(index, center.values[index]);
      workspace_.spend(4);
    }
    return {total, std::move(next)};
  }

  // Goes on from the medoid while the sum under the update's metric falls. Leaves in `best` the
  // last center that the medoid does not beat under the other metric, and says if there was one.
  template <class Update>
  bool improve(Buffer<float>& best) {
    const Comparison other = under(Update::kOtherMetric);
    const double ceiling = total_distance(medoid_, members_, other, workspace_);
    auto [total, center] = step<Update>(medoid_);
    bool improved = false;
    for (int round = 1; round <= kMaxRounds; ++round) {
      auto [new_total, next] = step<Update>(view(center));
      if (new_total >= total) break;
      if (total_distance(view(center), members_, other, workspace_) <= ceiling) {
        best = std::move(center);
        improved = true;
      }
      total = new_total;
      center = std::move(next);
      workspace_.report_progress("averaging", static_cast<double>(round) / kMaxRounds);
    }
    return improved;
  }

  std::span<const Series> members_;
  int64_t radius_;
  Workspace& workspace_;
  Series medoid_;
};

// A row's key is its radius, so the first and the last differ if any do.
int64_t common_radius(std::span<const Bag::Row> rows) {
  if (rows.front().key() != rows.back().key()) {
    throw Error(ErrorKind::kInvalidParameter, "radius must be the same for all rows of a group");
  }
  return parse_radius(static_cast<double>(integer_of_key(rows.front().key())));
}

}  // namespace

void add_member(Bag& bag, const Series& series, int64_t radius, bool one_point_a_row) {
  bag.add(FixedKey::of_integer(radius).bytes(), series, one_point_a_row);
}

Buffer<float> barycenter(const Bag& bag) {
  if (bag.row_count() == 0) return {};
  Workspace& workspace = bag.workspace();
  const Buffer<Bag::Row> rows = bag.sorted();
  const int64_t radius = common_radius(rows.span());
  Buffer<Series> members(rows.size(), workspace);
  int64_t count = 0;
  for (const Bag::Row& row : rows.span()) {
    const Series member = row.points(bag.coordinates());
    // The bag may have come from another process.
    validate(member, "series", workspace);
    if (!member.empty()) members[count++] = member;
    workspace.spend(4);
  }
  if (count == 0) return {};
  return Averaging(members.span().first(count), radius, workspace).run();
}

}  // namespace timewarp
