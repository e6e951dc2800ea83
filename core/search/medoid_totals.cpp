#include "core/search/medoid_totals.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/simd.hpp"
#include "core/search/group_sweep.hpp"
#include "core/search/rounded_group.hpp"

namespace timewarp {
namespace {

// For fewer, finding a scale takes longer than it saves.
constexpr int64_t kFewestToRound = 3 * kRoundedBatch;

using BatchPlaces = std::array<int64_t, kRoundedBatch>;

double sum_of(const RoundedSums& sums) {
  return static_cast<double>(std::accumulate(sums.begin(), sums.end(), int64_t{0}));
}

// One of `batches` that together are evenly spread over `count` members.
BatchPlaces spread_batch(int64_t count, int64_t batch, int64_t batches) {
  BatchPlaces places{};
  for (int64_t lane = 0; lane < kRoundedBatch; ++lane)
    places[lane] = (2 * (lane * batches + batch) + 1) * count / (2 * kRoundedBatch * batches);
  return places;
}

bool suits_rounding(std::span<const Series> members, int64_t radius, Workspace& workspace) {
  const int64_t length = members.front().length;
  if (std::ssize(members) < kFewestToRound || members.front().coordinates > 1 ||
      length > RoundedGroup::kLongest || active_instruction_set() == InstructionSet::kScalar)
    return false;
  const size_t bytes = RoundedGroup::bytes_needed(std::ssize(members), length, radius) +
                       members.size() * (2 * sizeof(MemberTotal) + sizeof(RoundedSums));
  return bytes <= workspace.available_bytes() / 2 &&
         std::ranges::all_of(members, [&](const Series& member) {
           workspace.check_interrupts(1);
           return member.length == length;
         });
}

// A fine scale loses to saturation, and a coarse one to rounding. Any gives bounds, so a few pairs
// try ever coarser ones while their bounds rise. The factor is 0 if none will do.
IntegerScale choose_scale(std::span<const Series> members, int64_t radius, Workspace& workspace) {
  double least = kInfinity;
  double most = -kInfinity;
  for (const Series& member : members) {
    const auto [low, high] = std::ranges::minmax(std::span(member.values, member.length));
    least = std::min<double>(least, low);
    most = std::max<double>(most, high);
    workspace.check_interrupts(member.length);
  }
  IntegerScale best;
  // Within these, float4 neither overflows nor underflows.
  if (most - least < 0x1p-60 || most - least > 0x1p60) return best;
  std::array<Series, kRoundedBatch> sample;
  std::ranges::transform(spread_batch(std::ssize(members), 0, 1), sample.begin(),
                         [&](int64_t place) { return members[place]; });
  double highest = 0;
  for (int halvings = 0; halvings < 7; ++halvings) {
    const IntegerScale scale{
        static_cast<float>((least + most) / 2),
        static_cast<float>(std::ldexp(2 * IntegerScale::kLargest / (most - least), -halvings))};
    RoundedGroup group(sample, scale, radius, workspace);
    group.set_batch(spread_batch(kRoundedBatch, 0, 1));
    double total = 0;
    for (int64_t member = 4; member < kRoundedBatch; member += 8)
      total += sum_of(group.close_bounds(member)) / scale.factor;
    if (total <= highest) break;
    best = scale;
    highest = total;
  }
  return best;
}

// Members take their turns in batches, the likeliest medoids first. One bound of a pair serves both
// sides, so a batch meets only itself and the members after it.
class RoughTotals {
 public:
  RoughTotals(std::span<const Series> members, IntegerScale scale, int64_t radius,
              Workspace& workspace)
      : members_(members),
        count_(std::ssize(members)),
        factor_(scale.factor),
        radius_(radius),
        workspace_(workspace),
        group_(members, scale, radius, workspace),
        totals_(count_, {}, workspace),
        bounds_(count_, workspace) {}

  Buffer<MemberTotal> run() && {
    put_likeliest_first();
    // The least total that is known.
    double ceiling = kInfinity;
    for (int64_t first = 0; first < count_; first += kRoundedBatch) {
      const std::span<MemberTotal> batch =
          totals_.span().subspan(first, std::min(kRoundedBatch, count_ - first));
      bound_batch(first, batch, ceiling * factor_);
      for (MemberTotal& total : batch) total.sum = lowered(total.sum / factor_);
      if (const MemberTotal best = std::ranges::min(batch, std::less()); best.sum < ceiling) {
        ceiling = std::min(ceiling, total_distance(members_[best.member], members_,
                                                   {MetricKind::kL1, radius_}, workspace_));
      }
      const double left = 1 - static_cast<double>(first) / static_cast<double>(count_);
      workspace_.report_progress("finding the medoid", 1 - left * left);
    }
    return std::move(totals_);
  }

 private:
  // By their distances from a sample.
  void put_likeliest_first() {
    const int64_t batches = std::min<int64_t>(1 + count_ / 2000, 4);
    for (int64_t batch = 0; batch < batches; ++batch) {
      group_.set_batch(spread_batch(count_, batch, batches));
      for (int64_t member = 0; member < count_; ++member)
        totals_[member] = {totals_[member].sum + sum_of(group_.close_bounds(member)), member};
    }
    sort_totals(totals_.span(), workspace_);
    for (MemberTotal& total : totals_.span()) total.sum = 0;
  }

  // Every pair gets a quick bound. Close ones replace those, from the farthest members on, only
  // until the whole batch is past the ceiling. Sums are in units of the scale.
  void bound_batch(int64_t first, std::span<MemberTotal> batch, double ceiling) {
    BatchPlaces places{};
    std::ranges::transform(batch, places.begin(), &MemberTotal::member);
    group_.set_batch(std::span(places).first(batch.size()));
    for (int64_t turn = first; turn < count_; ++turn) {
      bounds_[turn] = group_.quick_bounds(totals_[turn].member);
      for (size_t lane = 0; lane < batch.size(); ++lane) batch[lane].sum += bounds_[turn][lane];
    }
    const auto could_win = [&](const MemberTotal& total) { return lowered(total.sum) <= ceiling; };
    for (int64_t turn = count_ - 1; turn >= first && std::ranges::any_of(batch, could_win);
         --turn) {
      const RoundedSums close = group_.close_bounds(totals_[turn].member);
      for (size_t lane = 0; lane < batch.size(); ++lane)
        batch[lane].sum += close[lane] - bounds_[turn][lane];
      bounds_[turn] = close;
    }
    for (int64_t turn = first + std::ssize(batch); turn < count_; ++turn) {
      totals_[turn].sum += sum_of(bounds_[turn]);
      workspace_.check_interrupts(4);
    }
  }

  std::span<const Series> members_;
  int64_t count_;
  double factor_;
  int64_t radius_;
  Workspace& workspace_;
  RoundedGroup group_;
  // Both are in the order of turns. The bounds are of the batch whose turn it is.
  Buffer<MemberTotal> totals_;
  Buffer<RoundedSums> bounds_;
};

}  // namespace

void sort_totals(std::span<MemberTotal> totals, Workspace& workspace) {
  std::ranges::sort(totals, [&](const MemberTotal& left, const MemberTotal& right) {
    workspace.check_interrupts(2);
    return left < right;
  });
}

Buffer<MemberTotal> rough_totals(std::span<const Series> members, int64_t radius,
                                 Workspace& workspace) {
  if (!suits_rounding(members, radius, workspace)) return {};
  const IntegerScale scale = choose_scale(members, radius, workspace);
  if (scale.factor == 0) return {};
  return RoughTotals(members, scale, radius, workspace).run();
}

}  // namespace timewarp
