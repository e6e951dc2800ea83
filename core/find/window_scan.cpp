#include "core/find/window_scan.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "core/find/sliding_keogh.hpp"
#include "core/find/sliding_znorm.hpp"

#include "core/search/cascade.hpp"
#include "core/search/top_k.hpp"

namespace timewarp::find {
namespace {

// The greatest distance at which a later window can still be a match. Take the k best of some
// windows that start so far apart that no match fits across a gap. A match overlaps at most one, so
// one is left after k - 1 matches. A later window must beat their worst, as ties go to the earlier.
class BestSoFar {
 public:
  BestSoFar(Wanted wanted, int64_t spacing, Workspace& workspace)
      : spacing_(spacing), value_(wanted.max_distance), settled_(wanted.count - 1, workspace) {}

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] int64_t spacing() const { return spacing_; }

  // `distance` is the worst of k windows that start at least spacing() apart.
  void lower_below(double distance) {
    value_ = std::min(value_, std::nextafter(distance, -kInfinity));
  }

  // Whether a window could lower the threshold, given a lower bound of its distance.
  [[nodiscard]] bool could_use(int64_t start, double bound) const {
    return bound <= value_ && (!latest_ || is_apart(start) || bound < latest_->distance);
  }

  // Calls must come in order of `start`.
  void offer(int64_t start, double distance) {
    if (!could_use(start, distance)) return;
    if (latest_ && is_apart(start)) settled_.offer(latest_->distance);
    latest_ = {start, distance};
    if (settled_.full())
      lower_below(settled_.k() == 0 ? distance : std::max(distance, settled_.worst()));
  }

 private:
  struct Witness {
    int64_t start;
    double distance;
  };

  [[nodiscard]] bool is_apart(int64_t start) const { return start - latest_->start >= spacing_; }

  int64_t spacing_;
  double value_;
  // The last window kept. A better window that starts within spacing_ may still replace it.
  std::optional<Witness> latest_;
  // The k - 1 best distances before latest_.
  TopK<double> settled_;
};

// A window goes through LB_Keogh, and then through the cascade in a batch. Where the sliding
// LB_Keogh applies, it is normalised only roughly for that. Its exact distance is computed at once
// only if it may lower the threshold, or cannot join a batch.
class WindowScan {
 public:
  WindowScan(Subsequences& windows, WindowRange range, Wanted wanted, Workspace& workspace)
      : query_(windows.query()),
        points_(query_.series.length),
        range_(range),
        wanted_(wanted),
        windows_(windows),
        workspace_(workspace),
        best_so_far_(wanted, range.length + range.longest - 1, workspace),
        znorm_(windows.series().slice(0, range.end + range.length - 1), range.first,
               {range.length, points_}, windows.normalises(), workspace),
        queue_(workspace),
        prepared_(query_, workspace),
        cascade_(prepared_, workspace) {
    const Query& query = windows.query();
    if (InterSequenceBound::suits(query, query.series, workspace))
      batch_values_ = Buffer<float>(kBatch * query.series.value_count(), workspace);
    const std::optional<Grid> grid = prepared_.bounding_grid(query.series);
    // The sliding LB_Keogh has no gaps, and `moved` holds only for a sum over pairs.
    if (!grid || grid->measure().has_gaps() || query.comparison.paths.is_relaxed()) return;
    const Envelope* envelope = prepared_.envelope(*grid, workspace);
    if (envelope == nullptr) return;
    keogh_.emplace(query, *envelope, UniformScaling{range.length, points_}, znorm_.error(),
                   workspace);
    is_rough_ =
        query.series.coordinates == 1 && query.comparison.metric.kind != MetricKind::kPolyhedral;
  }

  ScannedWindows run(std::pair<double, double> progress) && {
    for (int64_t first = range_.first; first < range_.end; first += znorm_.count()) {
      znorm_.load(first);
      for (int64_t block = 0; block < znorm_.count(); block += kBatch) {
        uint32_t bits =
            keogh_ ? keogh_->survivors(znorm_, block, best_so_far_.value()) : ~uint32_t{0};
        bits &= (uint32_t{1} << std::min(kBatch, znorm_.count() - block)) - 1;
        for (; bits != 0; bits &= bits - 1) examine(block + std::countr_zero(bits));
        if (std::ssize(queue_) >= thin_at_) thin_queue();
      }
      const double share = static_cast<double>(first) / static_cast<double>(range_.end);
      workspace_.report_progress("searching", std::lerp(progress.first, progress.second, share));
    }
    flush_batch();
    // A window of another length may start earlier, and then wins a tie.
    const double tied = std::nextafter(best_so_far_.value(), kInfinity);
    return {std::move(queue_), std::min(tied, wanted_.max_distance)};
  }

 private:
  static constexpr int64_t kFewestToThin = 4096;

  // BestSoFar sees each window once, and may miss k that are far enough apart. This picks k from
  // the whole queue, and drops the entries that are worse than the k-th. The rest lie near one of
  // the k, so memory does not grow with the series.
  void thin_queue() {
    flush_batch();
    const int64_t spacing = best_so_far_.spacing();
    if ((znorm_.first() + znorm_.count()) / spacing >= wanted_.count) {
      CandidateQueue kept(workspace_);
      const Matches apart = windows_.choose(queue_, wanted_, spacing - range_.length, &kept);
      if (apart.count() == wanted_.count)
        best_so_far_.lower_below(apart.in_order().back().distance);
      queue_ = std::move(kept);
    }
    thin_at_ = std::max(kFewestToThin, 2 * std::ssize(queue_));
  }

  // Whether the window holds the same values as the one before it, as on a plateau. Calls must come
  // in order of `start`.
  bool repeats_last(int64_t start) {
    const Series& series = windows_.series();
    const int64_t last = start + range_.length - 1;
    level_until_ = std::max(level_until_, start - 1);
    while (start > 0 && level_until_ < last &&
           std::equal(series.point(level_until_), series.point(level_until_ + 1),
                      series.point(level_until_ + 1))) {
      ++level_until_;
      workspace_.check_interrupts(series.coordinates);
    }
    return start > 0 && level_until_ >= last;
  }

  void add_to_batch(int64_t window) {
    const int64_t start = znorm_.first() + window;
    float* room = &batch_values_[batch_size_ * query_.series.value_count()];
    Candidate candidate{0, {room, points_}, start};
    if (is_rough_) {
      znorm_.write_window(window, room);
    } else {
      candidate.series = windows_.values(start, range_.length, room);
      candidate.bound = prepared_.quick_bound(candidate.series, best_so_far_.value(), workspace_);
      workspace_.check_interrupts(16 + candidate.series.value_count() / 8);
      if (candidate.bound > best_so_far_.value()) return;
    }
    batch_[batch_size_++] = candidate;
    if (batch_size_ == kBatch) flush_batch();
  }

  void examine(int64_t window) {
    const int64_t start = znorm_.first() + window;
    const bool repeats = repeats_last(start);
    if (batch_values_.size() != 0 && (!is_rough_ || znorm_.initial_sums()[window] == 0) && !repeats)
      return add_to_batch(window);
    flush_batch();
    if (!repeats || last_exact_start_ != start - 1) {
      const Series exact = windows_.values(start, range_.length);
      const double threshold = best_so_far_.value();
      last_exact_ = cascade_.rules_out(exact, threshold)
                        ? std::nullopt
                        : windows_.distance_within(exact, threshold);
    }
    last_exact_start_ = start;
    add_exact(start, last_exact_);
  }

  void add_exact(int64_t start, std::optional<double> distance) {
    workspace_.check_interrupts(16);
    if (!distance || *distance > best_so_far_.value()) return;
    queue_.push({*distance, static_cast<int32_t>(start), static_cast<int32_t>(range_.length), 1});
    best_so_far_.offer(start, *distance);
  }

  // The distance raised (direction +1) or lowered (-1) by the most that an error of znorm_.error()
  // in every value can change it. Under sqeuclidean, the error applies to the distance's root.
  [[nodiscard]] double moved(double distance, double direction) const {
    if (!is_rough_) return distance;
    const double pairs =
        2 * static_cast<double>(points_) *
        std::max(query_.comparison.measure.properties.linear->diagonal_weight, 1.0);
    const double margin = 1 + direction * 0x1p-30;
    if (query_.comparison.metric.kind != MetricKind::kSquaredEuclidean) {
      return distance * margin + direction * pairs * znorm_.error();
    }
    const double root =
        std::sqrt(std::max(distance, 0.0)) * margin + direction * std::sqrt(pairs) * znorm_.error();
    return root > 0 ? root * root : 0;
  }

  void flush_batch() {
    const std::span<Candidate> batch = std::span(batch_).first(std::exchange(batch_size_, 0));
    if (batch.empty()) return;
    cascade_.raise_bounds(batch, moved(best_so_far_.value(), +1), Precision::kFine);
    std::ranges::sort(batch, {}, &Candidate::tag);
    const int64_t best = std::ranges::min(batch, {}, &Candidate::bound).tag;
    for (const Candidate& each : batch) {
      const int64_t start = each.tag;
      const double bound = moved(each.bound, -1);
      // Overlapping windows are alike, so measuring the best of them lowers the threshold enough.
      const bool stands_out = start == best || std::abs(start - best) >= range_.length;
      if (stands_out && best_so_far_.could_use(start, bound)) {
        add_exact(start, windows_.distance_within(windows_.values(start, range_.length),
                                                  best_so_far_.value()));
      } else if (bound <= best_so_far_.value()) {
        queue_.push({bound, static_cast<int32_t>(start), static_cast<int32_t>(range_.length), 0});
      }
    }
  }

  const Query& query_;
  int64_t points_;
  WindowRange range_;
  Wanted wanted_;
  Subsequences& windows_;
  Workspace& workspace_;
  BestSoFar best_so_far_;
  SlidingZnorm znorm_;
  std::optional<SlidingKeogh> keogh_;
  CandidateQueue queue_;
  int64_t thin_at_ = kFewestToThin;
  PreparedQuery prepared_;
  Cascade cascade_;
  Buffer<float> batch_values_;
  // Whether the windows of a batch are normalised only roughly.
  bool is_rough_ = false;
  // Tagged by their starts.
  PerLane<Candidate> batch_{};
  int64_t batch_size_ = 0;
  std::optional<double> last_exact_;
  int64_t last_exact_start_ = -2;
  int64_t level_until_ = 0;
};

}  // namespace

ScannedWindows scan_windows(Subsequences& windows, WindowRange range, Wanted wanted,
                            std::pair<double, double> progress, Workspace& workspace) {
  return WindowScan(windows, range, wanted, workspace).run(progress);
}

}  // namespace timewarp::find
