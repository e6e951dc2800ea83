#include "core/search/medoid.hpp"

#include <algorithm>
#include <utility>

#include "core/search/cascade.hpp"
#include "core/search/group_sweep.hpp"

namespace timewarp {
namespace {

struct Total {
  double sum;
  int64_t member;

  auto operator<=>(const Total&) const = default;
};

// DTW has no triangle inequality, so every pair needs a bound. Members take turns as the query, the
// likeliest medoids first. A turn raises its bounds only until their sum is over the least total so
// far, so few members need an exact total.
class MedoidSearch {
 public:
  MedoidSearch(std::span<const Series> members, const Comparison& comparison, Workspace& workspace)
      : members_(members),
        count_(std::ssize(members)),
        comparison_(comparison),
        workspace_(workspace),
        order_(count_, {0, 0}, workspace),
        candidates_(count_, workspace),
        partial_sums_(count_ + 1, 0, workspace) {}

  int64_t run() {
    put_likeliest_first();
    Buffer<double> from_earlier(count_, 0, workspace_);
    for (int64_t turn = 0; turn < count_; ++turn) {
      const int64_t member = order_[turn].member;
      PreparedQuery query({members_[member], comparison_}, workspace_);
      // A gap may cost less than nothing, so that a member's distance to itself is negative.
      const double own = comparison_.measure.has_gaps()
                             ? lowered(distance(query.query().grid(members_[member]), workspace_))
                             : 0;
      // The measure is symmetric, so earlier turns have already bounded their pairs with this one.
      const double known = own + from_earlier[member];
      const std::span<Candidate> later = quick_bounds(query, turn + 1, count_);
      bool is_out =
          repeats_previous(member) || exceeds_best(query, later, known, Precision::kCoarse);
      if (!is_out && turn > 0) {
        is_out = exceeds_best(query, later, known, Precision::kFine) ||
                 exceeds_best(query, quick_bounds(query, 0, turn), own + sum_of(later),
                              Precision::kFine);
      }
      for (const Candidate& each : later) from_earlier[each.tag] += lowered(each.bound);
      if (!is_out)
        best_ = std::min(best_, {total_distance(query.query(), members_, workspace_), member});
      const double left = 1 - static_cast<double>(turn) / static_cast<double>(count_);
      workspace_.report_progress("finding the medoid", 1 - left * left);
    }
    return best_.member;
  }

 private:
  static constexpr int64_t kSampleSize = 16;

  // Like std::ranges::sort, but it can be cancelled.
  void sort(auto items, auto key) {
    std::ranges::sort(items, [&](const auto& left, const auto& right) {
      workspace_.check_interrupts(2);
      return key(left) < key(right);
    });
  }

  // Such a member has the same total as the one before it, and loses the tie.
  [[nodiscard]] bool repeats_previous(int64_t member) const {
    const auto values = [this](int64_t at) {
      return std::span(members_[at].values, members_[at].value_count());
    };
    return member > 0 && std::ranges::equal(values(member), values(member - 1));
  }

  double quick_bound(PreparedQuery& query, int64_t member) {
    workspace_.check_interrupts(16 + members_[member].value_count() / 8);
    return query.quick_bound(members_[member], DBL_MAX, workspace_);
  }

  // Orders the members by the sum of their quick bounds to an evenly spread sample.
  void put_likeliest_first() {
    const int64_t samples = std::min(kSampleSize, count_);
    for (int64_t sample = 0; sample < samples; ++sample) {
      const Series& series = members_[(2 * sample + 1) * count_ / (2 * samples)];
      PreparedQuery query({series, comparison_}, workspace_);
      for (int64_t member = 0; member < count_; ++member)
        order_[member] = {order_[member].sum + lowered(quick_bound(query, member)), member};
    }
    sort(order_.span(), std::identity());
  }

  // The members of the turns from `first` up to `end`, by length and then by quick bound.
  std::span<Candidate> quick_bounds(PreparedQuery& query, int64_t first, int64_t end) {
    for (int64_t turn = first; turn < end; ++turn) {
      const int64_t member = order_[turn].member;
      candidates_[turn] = {quick_bound(query, member), members_[member], member};
    }
    const std::span<Candidate> others = candidates_.span().subspan(first, end - first);
    sort(others, [](const Candidate& each) { return std::pair(each.series.length, each.bound); });
    return others;
  }

  static double sum_of(std::span<const Candidate> candidates) {
    double sum = 0;
    for (const Candidate& each : candidates) sum += lowered(each.bound);
    return sum;
  }

  // Whether `known` plus the distances to `others` is sure to be over the best total. It raises
  // their bounds, from the last on, only until that is so.
  bool exceeds_best(PreparedQuery& query, std::span<Candidate> others, double known,
                    Precision precision) {
    for (int64_t k = 0; k < std::ssize(others); ++k)
      partial_sums_[k + 1] = partial_sums_[k] + lowered(others[k].bound);
    Cascade cascade(query, workspace_);
    for (int64_t left = std::ssize(others); !(known + partial_sums_[left] > best_.sum);) {
      if (left == 0) return false;
      const int64_t count = std::min(left, kBatch);
      const std::span<Candidate> batch = others.subspan(left -= count, count);
      // Coarse bounds need a low threshold to be precise. Few distances exceed this guess.
      const double guess = 1.5 * batch.back().bound + best_.sum / static_cast<double>(count_);
      cascade.raise_bounds(batch, precision == Precision::kCoarse && guess > 0 ? guess : kInfinity,
                           precision);
      for (const Candidate& each : batch) known += lowered(each.bound);
    }
    return true;
  }

  std::span<const Series> members_;
  int64_t count_;
  const Comparison& comparison_;
  Workspace& workspace_;
  Buffer<Total> order_;
  Total best_{kInfinity, 0};
  Buffer<Candidate> candidates_;
  // Element k is the sum of the bounds of the first k candidates.
  Buffer<double> partial_sums_;
};

}  // namespace

int64_t find_medoid(std::span<const Series> members, const Comparison& comparison,
                    Workspace& workspace) {
  TIMEWARP_ASSERT(!members.empty());
  return MedoidSearch(members, comparison, workspace).run();
}

}  // namespace timewarp
