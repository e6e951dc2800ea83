#include "core/find/find.hpp"

#include <algorithm>
#include <bit>
#include <optional>

#include "core/bounds/keogh.hpp"
#include "core/bounds/lane_sweep.hpp"
#include "core/exact/methods.hpp"
#include "core/find/sliding_keogh.hpp"
#include "core/find/stretch.hpp"
#include "core/knn/top_k.hpp"
#include "core/measures/znorm.hpp"

namespace timewarp::find {
namespace {

// The most that a window still to come can cost and be a match. A match overlaps at most one of
// some windows that start 2 * length - 1 apart, so the k best of those outlast the first k - 1
// matches. A later window must beat the worst of them, since a tie goes to the earlier.
class Cutoff {
 public:
  Cutoff(Wanted wanted, int64_t length, Workspace& workspace)
      : spacing_(2 * length - 1),
        value_(wanted.max_distance),
        settled_(wanted.count - 1, workspace) {}

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] int64_t spacing() const { return spacing_; }

  // For the worst of k windows that are far enough apart.
  void lower_below(double distance) {
    value_ = std::min(value_, std::nextafter(distance, -kInfinity));
  }

  // Whether a window could lower the cutoff, given a lower bound of its distance.
  [[nodiscard]] bool could_use(int64_t start, double bound) const {
    return bound <= value_ && (!latest_ || is_apart(start) || bound < latest_->distance);
  }

  // Starts must not fall.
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
  // A better window near this one may still take its place.
  std::optional<Witness> latest_;
  // The k - 1 best before it.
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

  std::optional<double> distance_within(int64_t start, double limit) {
    Series window = series_.slice(start, query_.series.length);
    if (normalised_.size() != 0) {
      znorm(window, normalised_.data(), workspace_);
      window.values = normalised_.data();
    }
    return timewarp::distance_within(query_.grid(window), limit, workspace_);
  }

  // Takes leads, best first, until it has as many as are wanted that start `spacing` apart. A lead
  // is made exact only when it could be the next. `keep` sees each of them, and each passed over.
  template <class Keep>
  Matches choose(Leads& leads, Wanted wanted, int64_t spacing, Keep keep) {
    Matches chosen(workspace_);
    while (chosen.count() < wanted.count && !leads.empty()) {
      const Lead lead = leads.take();
      const int64_t last = lead.place + spacing - 1;
      workspace_.spend(64);
      if (chosen.earliest_start(last) > lead.place) {
        keep(lead);
      } else if (lead.exact) {
        chosen.add({lead.place, last, lead.bound});
        keep(lead);
      } else if (const auto distance = distance_within(lead.place, wanted.max_distance)) {
        leads.push({*distance, lead.place, true});
      }
    }
    return chosen;
  }

  // Whether the window holds the same values as the one before it, as all do on a plateau. Starts
  // must not fall.
  bool repeats_last(int64_t start) {
    const int64_t last = start + query_.series.length - 1;
    level_until_ = std::max(level_until_, start - 1);
    while (start > 0 && level_until_ < last &&
           std::equal(series_.point(level_until_), series_.point(level_until_ + 1),
                      series_.point(level_until_ + 1))) {
      ++level_until_;
      workspace_.spend(series_.coordinates);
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

// The bounds of a scan are for sums over pairs.
bool can_bound_windows(const Comparison& comparison) {
  const Measure measure = comparison.bounding().measure;
  return measure.properties.linear && !measure.has_gaps() && comparison.metric.has_boxes() &&
         !comparison.paths.is_relaxed();
}

// One pass over the series leaves a lead for every window that may be within the cutoff. A window
// meets LB_Keogh first, then DTW in float4 in a batch; only one that may lower the cutoff gets its
// exact distance now.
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
        cutoff_(wanted, length_, workspace),
        stretch_(series, length_, normalise, workspace),
        envelope_(workspace),
        leads_(workspace),
        lanes_(query.series, query.comparison, workspace) {
    if (!can_bound_windows(query.comparison)) return;
    cover_columns(Grid(query.series, query.series, query.comparison), envelope_, workspace);
    keogh_.emplace(query, envelope_, stretch_.error(), workspace);
    if (series.coordinates == 1 && query.comparison.metric.kind != MetricKind::kPolyhedral &&
        lanes_.suits(query.series)) {
      batch_values_ = Buffer<float>(kBatch * length_, workspace);
    }
  }

  Leads run() && {
    for (int64_t first = 0; first < window_count_; first += stretch_.count()) {
      stretch_.load(first);
      for (int64_t block = 0; block < stretch_.count(); block += kBatch) {
        uint32_t bits = keogh_ ? keogh_->survivors(stretch_, block, cutoff_.value()) : ~uint32_t{0};
        bits &= (uint32_t{1} << std::min(kBatch, stretch_.count() - block)) - 1;
        for (; bits != 0; bits &= bits - 1) examine(block + std::countr_zero(bits));
        if (std::ssize(leads_) >= thin_at_) thin_leads();
      }
      workspace_.report_progress("searching",
                                 static_cast<double>(first) / static_cast<double>(window_count_));
    }
    flush_batch();
    return std::move(leads_);
  }

 private:
  static constexpr int64_t kFewestToThin = 4096;

  // The cutoff looks at each window once, and may not find k that are far enough apart. This looks
  // at all leads together, and drops those after the k-th. The rest lie near one of the k, so
  // memory does not grow with the series.
  void thin_leads() {
    flush_batch();
    const int64_t spacing = cutoff_.spacing();
    if ((stretch_.first() + stretch_.count()) / spacing >= wanted_.count) {
      Leads kept(workspace_);
      const Matches apart =
          windows_.choose(leads_, wanted_, spacing, [&](const Lead& lead) { kept.push(lead); });
      if (apart.count() == wanted_.count) cutoff_.lower_below(apart.in_order().back().distance);
      leads_ = std::move(kept);
    }
    thin_at_ = std::max(kFewestToThin, 2 * std::ssize(leads_));
  }

  void examine(int64_t window) {
    const int64_t start = stretch_.first() + window;
    const bool repeats = windows_.repeats_last(start);
    if (batch_values_.size() != 0 && stretch_.distrust()[window] == 0 && !repeats) {
      stretch_.write_window(window, &batch_values_[batch_size_ * length_]);
      batch_starts_[batch_size_++] = start;
      if (batch_size_ == kBatch) flush_batch();
      return;
    }
    flush_batch();
    if (!repeats || last_exact_start_ != start - 1) {
      last_exact_ = windows_.distance_within(start, cutoff_.value());
    }
    last_exact_start_ = start;
    add_exact(start, last_exact_);
  }

  void add_exact(int64_t start, std::optional<double> distance) {
    workspace_.spend(16);
    if (!distance || *distance > cutoff_.value()) return;
    leads_.push({*distance, static_cast<int32_t>(start), true});
    cutoff_.offer(start, *distance);
  }

  // Moving every value by the stretch's error moves a distance by this much at most. Under
  // sqeuclidean, that goes for the distance's root.
  [[nodiscard]] double moved(double distance, double direction) const {
    const double pairs =
        2 * static_cast<double>(length_) *
        std::max(query_.comparison.measure.properties.linear->diagonal_weight, 1.0);
    const double margin = 1 + direction * 0x1p-30;
    if (query_.comparison.metric.kind != MetricKind::kSquaredEuclidean) {
      return distance * margin + direction * pairs * stretch_.error();
    }
    const double root = std::sqrt(std::max(distance, 0.0)) * margin +
                        direction * std::sqrt(pairs) * stretch_.error();
    return root > 0 ? root * root : 0;
  }

  void flush_batch() {
    if (batch_size_ == 0) return;
    PerLane<Series> batch;
    for (int64_t i = 0; i < batch_size_; ++i) batch[i] = {&batch_values_[i * length_], length_};
    // With no sweep, all that is known is that a distance is 0 or more.
    const PerLane<double> bounds =
        lanes_
            .bound(std::span(batch).first(batch_size_), moved(cutoff_.value(), +1),
                   LaneSweep::Precision::kFine)
            .value_or(PerLane<double>());
    const int64_t best =
        std::min_element(bounds.begin(), bounds.begin() + batch_size_) - bounds.begin();
    for (int64_t i = 0; i < batch_size_; ++i) {
      const int64_t start = batch_starts_[i];
      const double bound = moved(bounds[i], -1);
      // The best of its neighbours speaks for them.
      const bool stands_out = i == best || std::abs(start - batch_starts_[best]) >= length_;
      if (stands_out && cutoff_.could_use(start, bound)) {
        add_exact(start, windows_.distance_within(start, cutoff_.value()));
      } else if (bound <= cutoff_.value()) {
        leads_.push({bound, static_cast<int32_t>(start), false});
      }
    }
    batch_size_ = 0;
  }

  const Query& query_;
  int64_t length_;
  int64_t window_count_;
  Wanted wanted_;
  Subsequences& windows_;
  Workspace& workspace_;
  Cutoff cutoff_;
  Stretch stretch_;
  Envelope envelope_;
  std::optional<SlidingKeogh> keogh_;
  Leads leads_;
  int64_t thin_at_ = kFewestToThin;
  LaneFilter lanes_;
  Buffer<float> batch_values_;
  PerLane<int64_t> batch_starts_{};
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
  Leads leads = WindowScan(series, prepared, normalise, wanted, windows, workspace).run();
  return windows.choose(leads, wanted, query.length, [](const Lead&) {});
}

}  // namespace timewarp::find
