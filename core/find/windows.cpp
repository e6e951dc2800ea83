#include "core/find/find.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "core/exact/methods.hpp"
#include "core/find/sliding_keogh.hpp"
#include "core/find/sliding_znorm.hpp"
#include "core/measures/znorm.hpp"
#include "core/search/cascade.hpp"
#include "core/search/top_k.hpp"

namespace timewarp::find {
namespace {

// The greatest distance at which a later window can still be a match. Take the k best of some
// windows that start at least 2 * length - 1 apart. A match overlaps at most one of them, so one is
// left after k - 1 matches. A later window must beat their worst, as ties go to the earlier.
class BestSoFar {
 public:
  BestSoFar(Wanted wanted, int64_t length, Workspace& workspace)
      : spacing_(2 * length - 1),
        value_(wanted.max_distance),
        settled_(wanted.count - 1, workspace) {}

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

// The exact distance of any window.
class Subsequences {
 public:
  Subsequences(const Series& series, const Query& query, bool normalise, Workspace& workspace)
      : series_(series),
        query_(query),
        workspace_(workspace),
        normalised_(normalise ? query.series.value_count() : 0, workspace) {}

  // The result is valid until the next call.
  Series at(int64_t start) {
    Series window = series_.slice(start, query_.series.length);
    if (normalised_.size() == 0) return window;
    znorm(window, normalised_.data(), workspace_);
    window.values = normalised_.data();
    return window;
  }

  std::optional<double> distance_within(const Series& window, double threshold) {
    return timewarp::distance_within(query_.grid(window), threshold, workspace_);
  }

  // Pops the best entries until it has wanted.count that start `spacing` apart, computing a
  // distance only when its entry is the best. Calls `keep` on each that is chosen or overlaps one.
  template <class Keep>
  Matches choose(CandidateQueue& queue, Wanted wanted, int64_t spacing, Keep keep) {
    Matches chosen(workspace_);
    while (chosen.count() < wanted.count && !queue.empty()) {
      const QueueEntry entry = queue.take();
      const int64_t last = entry.place + spacing - 1;
      workspace_.check_interrupts(64);
      if (chosen.earliest_start(last) > entry.place) {
        keep(entry);
      } else if (entry.exact) {
        chosen.add({entry.place, last, entry.bound});
        keep(entry);
      } else if (const auto distance = distance_within(at(entry.place), wanted.max_distance)) {
        queue.push({*distance, entry.place, true});
      }
    }
    return chosen;
  }

  // Whether the window holds the same values as the one before it, as on a plateau. Calls must come
  // in order of `start`.
  bool repeats_last(int64_t start) {
    const int64_t last = start + query_.series.length - 1;
    level_until_ = std::max(level_until_, start - 1);
    while (start > 0 && level_until_ < last &&
           std::equal(series_.point(level_until_), series_.point(level_until_ + 1),
                      series_.point(level_until_ + 1))) {
      ++level_until_;
      workspace_.check_interrupts(series_.coordinates);
    }
    return start > 0 && level_until_ >= last;
  }

 private:
  Series series_;
  const Query& query_;
  Workspace& workspace_;
  Buffer<float> normalised_;
  int64_t level_until_ = 0;
};

// One pass over the series, which queues every window that may be within the threshold. A window
// goes through LB_Keogh, and then through the cascade in a batch. Its exact distance is computed at
// once only if it may lower the threshold, or cannot join a batch.
class WindowScan {
 public:
  WindowScan(const Series& series, const Query& query, bool normalise, Wanted wanted,
             Subsequences& windows, Workspace& workspace)
      : query_(query),
        length_(query.series.length),
        window_count_(series.length - length_ + 1),
        wanted_(wanted),
        windows_(windows),
        workspace_(workspace),
        best_so_far_(wanted, length_, workspace),
        znorm_(series, length_, normalise, workspace),
        queue_(workspace),
        prepared_(query, workspace),
        cascade_(prepared_, workspace) {
    const std::optional<Grid> grid = prepared_.bounding_grid(query.series);
    // The sliding LB_Keogh has no gaps, and `moved` holds only for a sum over pairs.
    if (!grid || grid->measure().has_gaps() || query.comparison.paths.is_relaxed()) return;
    const Envelope* envelope = prepared_.envelope(*grid, workspace);
    if (envelope == nullptr) return;
    keogh_.emplace(query, *envelope, znorm_.error(), workspace);
    if (series.coordinates == 1 && query.comparison.metric.kind != MetricKind::kPolyhedral &&
        InterSequenceBound::suits(query, query.series, workspace)) {
      batch_values_ = Buffer<float>(kBatch * length_, workspace);
    }
  }

  CandidateQueue run() && {
    for (int64_t first = 0; first < window_count_; first += znorm_.count()) {
      znorm_.load(first);
      for (int64_t block = 0; block < znorm_.count(); block += kBatch) {
        uint32_t bits =
            keogh_ ? keogh_->survivors(znorm_, block, best_so_far_.value()) : ~uint32_t{0};
        bits &= (uint32_t{1} << std::min(kBatch, znorm_.count() - block)) - 1;
        for (; bits != 0; bits &= bits - 1) examine(block + std::countr_zero(bits));
        if (std::ssize(queue_) >= thin_at_) thin_queue();
      }
      workspace_.report_progress("searching",
                                 static_cast<double>(first) / static_cast<double>(window_count_));
    }
    flush_batch();
    return std::move(queue_);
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
      const Matches apart = windows_.choose(queue_, wanted_, spacing,
                                            [&](const QueueEntry& entry) { kept.push(entry); });
      if (apart.count() == wanted_.count)
        best_so_far_.lower_below(apart.in_order().back().distance);
      queue_ = std::move(kept);
    }
    thin_at_ = std::max(kFewestToThin, 2 * std::ssize(queue_));
  }

  void examine(int64_t window) {
    const int64_t start = znorm_.first() + window;
    const bool repeats = windows_.repeats_last(start);
    if (batch_values_.size() != 0 && znorm_.initial_sums()[window] == 0 && !repeats) {
      float* values = &batch_values_[batch_size_ * length_];
      znorm_.write_window(window, values);
      batch_[batch_size_++] = {0, {values, length_}, start};
      if (batch_size_ == kBatch) flush_batch();
      return;
    }
    flush_batch();
    if (!repeats || last_exact_start_ != start - 1) {
      const Series exact = windows_.at(start);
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
    queue_.push({*distance, static_cast<int32_t>(start), true});
    best_so_far_.offer(start, *distance);
  }

  // The distance raised (direction +1) or lowered (-1) by the most that an error of znorm_.error()
  // in every value can change it. Under sqeuclidean, the error applies to the distance's root.
  [[nodiscard]] double moved(double distance, double direction) const {
    const double pairs =
        2 * static_cast<double>(length_) *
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
      const bool stands_out = start == best || std::abs(start - best) >= length_;
      if (stands_out && best_so_far_.could_use(start, bound)) {
        add_exact(start, windows_.distance_within(windows_.at(start), best_so_far_.value()));
      } else if (bound <= best_so_far_.value()) {
        queue_.push({bound, static_cast<int32_t>(start), false});
      }
    }
  }

  const Query& query_;
  int64_t length_;
  int64_t window_count_;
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
  // Roughly normalised windows, tagged by their starts.
  PerLane<Candidate> batch_{};
  int64_t batch_size_ = 0;
  std::optional<double> last_exact_;
  int64_t last_exact_start_ = -1;
};

}  // namespace

void require_windows_can_be_found(const Comparison& comparison, bool normalise) {
  if (!normalise || comparison.metric.kind != MetricKind::kHaversine) return;
  throw Error(ErrorKind::kNotSupported, "znorm does not go with metric haversine")
      .with_hint("Normalised degrees are no places. Set znorm to false.");
}

Matches find_windows(const Series& series, const Series& query, const Comparison& comparison,
                     bool normalise, Wanted wanted, Workspace& workspace) {
  require_windows_can_be_found(comparison, normalise);
  require_comparable(series, "series", query, "query", comparison);
  if (query.empty() || query.length > series.length) return Matches(workspace);

  Query prepared{query, comparison};
  Buffer<float> normalised(normalise ? query.value_count() : 0, workspace);
  if (normalise) {
    znorm(query, normalised.data(), workspace);
    prepared.series.values = normalised.data();
  }
  Subsequences windows(series, prepared, normalise, workspace);
  CandidateQueue queue = WindowScan(series, prepared, normalise, wanted, windows, workspace).run();
  return windows.choose(queue, wanted, query.length, [](const QueueEntry&) {});
}

}  // namespace timewarp::find
