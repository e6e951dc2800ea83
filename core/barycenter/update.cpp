#include "core/barycenter/update.hpp"

#include <algorithm>
#include <memory_resource>
#include <utility>
#include <vector>

#include "core/search/group_sweep.hpp"

namespace timewarp {
namespace {

class Means {
 public:
  static constexpr MetricKind kMetric = MetricKind::kSquaredEuclidean;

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

class Medians {
 public:
  static constexpr MetricKind kMetric = MetricKind::kL1;

  Medians(int64_t size, Workspace& workspace)
      : workspace_(workspace), means_(size, workspace), paired_(&workspace) {
    paired_.reserve(size);
    for (int64_t index = 0; index < size; ++index) {
      paired_.emplace_back();
      workspace.check_interrupts(4);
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
      workspace_.check_interrupts(1);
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

// Values are added member by member and step by step, since a sum's rounding depends on its order.
template <class Update>
Round run_round(const Series& center, std::span<const Series> members, int64_t radius,
                Workspace& workspace) {
  const int64_t coordinates = center.coordinates;
  Update update(center.value_count(), workspace);
  double total = 0;
  GroupSweep({center, plain_dtw(Update::kMetric, radius)}, workspace)
      .align(members, [&](const Series& member, double distance, auto steps) {
        total += distance;
        in_pieces<512>(std::ssize(steps), workspace, [&](int64_t first, int64_t count) {
          for (int64_t c = 0; c < coordinates; ++c) {
            for (int64_t k = first; k < first + count; ++k) {
              const Step step = steps[k];
              update.add((step.i - 1) * coordinates + c, member.point(step.j - 1)[c]);
            }
            workspace.check_interrupts(count);
          }
        });
      });
  Buffer<float> next(center.value_count(), workspace);
  for (int64_t index = 0; index < next.size(); ++index) {
    next[index] = update.take(index, center.values[index]);
    workspace.check_interrupts(4);
  }
  return {total, std::move(next)};
}

}  // namespace

Round move_to_means(const Series& center, std::span<const Series> members, int64_t radius,
                    Workspace& workspace) {
  return run_round<Means>(center, members, radius, workspace);
}

Round move_toward_medians(const Series& center, std::span<const Series> members, int64_t radius,
                          Workspace& workspace) {
  return run_round<Medians>(center, members, radius, workspace);
}

Buffer<float> copy_values(const Series& series, Workspace& workspace) {
  return copy_to_buffer<float>({series.values, static_cast<size_t>(series.value_count())},
                               workspace);
}

}  // namespace timewarp
