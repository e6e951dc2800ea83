#include "core/search/close_pairs.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "core/bounds/byte_screen.hpp"
#include "core/search/cascade.hpp"

namespace timewarp {
namespace {

// Each series is the query for a block of later ones at a time. The block stays in the cache while
// all queries meet it.
class SelfJoin final : private Collector {
 public:
  SelfJoin(std::span<const Series> series, const Comparison& comparison, double threshold,
           PairCollector& collector, Workspace& workspace)
      : series_(series),
        comparison_(comparison),
        threshold_(threshold),
        collector_(collector),
        workspace_(workspace),
        query_({}, workspace),
        candidates_(&workspace) {
    const Series& first = series.front();
    const size_t bytes = 3 * (first.value_count() + kBytePadding) * (series.size() + kBlock);
    if (threshold < kInfinity && first.length == series.back().length &&
        ByteScreen::suits(first, comparison) && workspace.can_spare(bytes, 2))
      screen_.emplace(series, comparison, workspace);
  }

  void run(const char* stage) {
    const int64_t count = std::ssize(series_);
    for (int64_t first = 0; first < count; first += kBlock) {
      const int64_t end = std::min(first + kBlock, count);
      if (screen_) screen_->set_rows(series_.subspan(first, end - first), true);
      for (current_ = 0; current_ + 1 < end; ++current_) {
        search(first, end);
        const int64_t done = first * first + (end + first) * (end - first) * current_ / end;
        workspace_.report_progress(stage,
                                   static_cast<double>(done) / static_cast<double>(count * count));
      }
    }
  }

 private:
  static constexpr int64_t kBlock = 512;

  void search(int64_t first, int64_t end) {
    const int32_t most = screen_ ? screen_->most_for(threshold_) : INT32_MAX;
    const std::span<const int32_t> sums =
        most < INT32_MAX ? screen_->sums(current_, most) : std::span<const int32_t>();
    query_.set_query({series_[current_], comparison_}, false);
    candidates_.clear();
    workspace_.check_interrupts(end - first);
    for (int64_t row = std::max(first, current_ + 1); row < end; ++row) {
      if ((!sums.empty() && sums[row - first] > most) || !collector_.wants(current_, row)) continue;
      workspace_.check_interrupts(16 + series_[row].value_count() / 8);
      const double bound = query_.quick_bound(series_[row], threshold_, workspace_);
      if (bound <= threshold_) candidates_.push_back({bound, series_[row], row});
    }
    if (!candidates_.empty()) Cascade(query_, workspace_).run(candidates_, *this);
  }

  [[nodiscard]] double threshold(int64_t row) const override {
    return collector_.wants(current_, row) ? threshold_ : -kInfinity;
  }
  void take(int64_t row, double distance) override { collector_.take(current_, row, distance); }

  std::span<const Series> series_;
  const Comparison& comparison_;
  double threshold_;
  PairCollector& collector_;
  Workspace& workspace_;
  std::optional<ByteScreen> screen_;
  int64_t current_ = 0;
  PreparedQuery query_;
  std::pmr::vector<Candidate> candidates_;
};

}  // namespace

void find_close_pairs(std::span<const Series> series, const Comparison& comparison,
                      double threshold, PairCollector& collector, const char* stage,
                      Workspace& workspace) {
  if (series.size() > 1) SelfJoin(series, comparison, threshold, collector, workspace).run(stage);
}

}  // namespace timewarp
