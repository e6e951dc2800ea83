#include "core/profile/correlations.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "core/profile/correlation_kernel.hpp"

// docs/internals/proofs.md shows that the margins here are enough.
namespace timewarp::profile {
namespace {

// Longer windows would make one strip too long to cancel, and its drift too large to be of use.
constexpr int64_t kLongestForCorrelations = 1 << 16;
// How far the correlation that a computed distance implies may lie from the true one, twice over.
constexpr double kRoundingOfWindows = 0x1p-20;

// The matrix of pairs is cut into tiles of rows. Each strip of diagonals starts afresh in each
// tile, which limits its drift, and a tile's terms stay in the cache.
class CorrelationScan {
 public:
  CorrelationScan(const WindowSet& windows, UpperBounds& bounds, Workspace& workspace)
      : windows_(windows),
        bounds_(bounds),
        workspace_(workspace),
        count_(windows.count()),
        length_(windows.options().length),
        tile_rows_(std::max<int64_t>(2048, 8 * length_)),
        values_(count_ + length_ + kBatch, 0, workspace),
        half_change_(count_ + kBatch, 0, workspace),
        centred_sum_(count_ + kBatch, 0, workspace),
        inverse_norm_(count_ + kBatch, std::numeric_limits<double>::quiet_NaN(), workspace),
        least_wanted_(count_ + kBatch, kInfinity, workspace),
        largest_norms_(count_ / tile_rows_ + 3, 0, workspace),
        pending_(count_, {-kInfinity, Pair::kNone, 0}, workspace),
        centred_(length_, workspace) {
    copy_in_pieces(windows.series().values, windows.series().length, values_.data(), workspace);
    for (int64_t window = 0; window < count_; ++window) describe(window);
  }

  void run() {
    const Options& options = windows_.options();
    const int64_t rows = options.baseline == Options::kNoBaseline
                             ? count_
                             : std::min(options.baseline - length_ + 1, count_);
    for (int64_t top = 0; top < rows; top += tile_rows_) {
      for (int64_t k = 0; k < length_; ++k) centred_[k] = centred(top, top + k);
      const int64_t end = std::min(top + tile_rows_, rows);
      for (int64_t offset = std::max(options.exclusion, options.baseline - end + 1);
           top + offset < count_; offset += kBatch) {
        scan_strip({top, std::min(end, count_ - offset), offset, windows_.is_mutual(), {}});
        const double left = 1 - share_of(top, rows);
        workspace_.report_progress("finding neighbours", 1 - left * left);
      }
    }
    for (int64_t window = 0; window < count_; ++window) {
      measure_pending(window);
      workspace_.check_interrupts(1);
    }
    measure_waiting();
  }

  // Whether the scan has found the window's neighbour among those that are not constant.
  [[nodiscard]] bool has_served(int64_t window) const { return least_wanted_[window] < kInfinity; }

 private:
  static constexpr int32_t kMostNearTies = 8;

  // The best candidate of a window so far, and the most that its correlation can be.
  struct Pending {
    double most;
    int32_t candidate;
    // How many candidates have been too close to another to tell them apart.
    int32_t near_ties;
  };

  [[nodiscard]] double centred(int64_t window, int64_t point) const {
    return (double{values_[point]} - values_[window]) - windows_.moments(window).mean;
  }

  void describe(int64_t window) {
    workspace_.check_interrupts(16);
    const int64_t last = window + length_ - 1;
    if (window > 0) {
      half_change_[window] = (double{values_[last]} - values_[window - 1]) / 2;
      centred_sum_[window] = centred(window, last) + centred(window - 1, window - 1);
    }
    const double root = std::sqrt(static_cast<double>(length_));
    const double deviation = windows_.moments(window).deviation;
    double& largest = largest_norms_[window / tile_rows_];
    // A window that counts as constant may still deviate by min_deviation.
    largest = std::max(largest, root * std::max(deviation, windows_.options().min_deviation));
    if (deviation == 0 || !(windows_.is_query(window) || windows_.is_candidate(window))) return;
    inverse_norm_[window] = 1 / (root * deviation);
    if (windows_.is_query(window)) least_wanted_[window] = -kInfinity;
  }

  [[nodiscard]] double drift(const DiagonalStrip& strip) const {
    const int64_t tile = (strip.row + strip.offset) / tile_rows_;
    const auto steps = static_cast<double>(tile_rows_ * (10 * length_ + 100));
    return steps * 0x1p-53 * largest_norms_[strip.row / tile_rows_] *
           std::ranges::max(largest_norms_.span().subspan(tile, 3));
  }

  // The covariances start too high by the most that they can drift, so that the kernel's
  // correlations are upper bounds.
  void scan_strip(DiagonalStrip strip) {
    const int64_t column = strip.row + strip.offset;
    PerLane<double> firsts{};
    PerLane<double> means{};
    for (int64_t lane = 0; lane < std::min(kBatch, count_ - column); ++lane) {
      firsts[lane] = values_[column + lane];
      means[lane] = windows_.moments(column + lane).mean;
    }
    start_strip(strip, &values_[column], centred_.data(), firsts, means, length_);
    const double most_drift = drift(strip);
    for (double& covariance : strip.covariances) covariance += most_drift;
    workspace_.check_interrupts(2 * (strip.end_row - strip.row + length_));

    const CorrelationTerms terms{half_change_.data(), centred_sum_.data(), inverse_norm_.data(),
                                 least_wanted_.data()};
    for (uint32_t lanes = (1U << kBatch) - 1; lanes != 0; lanes = advance_strip(strip, terms)) {
      for (; lanes != 0; lanes &= lanes - 1) {
        const int lane = std::countr_zero(lanes);
        const int64_t later = strip.row + strip.offset + lane;
        const double scale = inverse_norm_[later] * inverse_norm_[strip.row];
        const double most = scale * strip.covariances[lane];
        const double least = most - 2 * most_drift * scale;
        note(later, strip.row, least, most);
        if (strip.serves_rows) note(strip.row, later, least, most);
      }
      workspace_.check_interrupts(8);
    }
  }

  // A window's candidates improve many times over. Each waits for its exact distance, which it
  // needs only if no later one is sure to be nearer.
  void note(int64_t window, int64_t candidate, double least, double most) {
    if (!(most >= least_wanted_[window])) return;
    least_wanted_[window] = std::max(least_wanted_[window], least - kRoundingOfWindows);
    Pending& pending = pending_[window];
    measure_pending(window);
    // Exact repeats tie, and beside a huge value the drift hides all differences. The tree serves
    // such windows far better.
    if (pending.most >= least_wanted_[window] && ++pending.near_ties > kMostNearTies)
      least_wanted_[window] = kInfinity;
    pending.most = most;
    pending.candidate = static_cast<int32_t>(candidate);
  }

  void measure_pending(int64_t window) {
    const Pending& pending = pending_[window];
    if (pending.candidate == Pair::kNone || pending.most < least_wanted_[window]) return;
    waiting_.at(waiting_count_++) = {static_cast<int32_t>(window), pending.candidate, 0};
    if (waiting_count_ == kBatch) measure_waiting();
  }

  void measure_waiting() {
    bounds_.measure(std::span(waiting_).first(std::exchange(waiting_count_, 0)));
  }

  const WindowSet& windows_;
  UpperBounds& bounds_;
  Workspace& workspace_;
  int64_t count_;
  int64_t length_;
  int64_t tile_rows_;
  // The series, with room for a strip's lanes to read past its end.
  Buffer<float> values_;
  Buffer<double> half_change_;
  Buffer<double> centred_sum_;
  Buffer<double> inverse_norm_;
  Buffer<double> least_wanted_;
  // For each tile_rows_ windows, the greatest root of a sum of squared deviations.
  Buffer<double> largest_norms_;
  Buffer<Pending> pending_;
  // Pairs that need their exact distance, until they fill the lanes.
  PerLane<Pair> waiting_{};
  size_t waiting_count_ = 0;
  // The first window of the tile, less its mean.
  Buffer<double> centred_;
};

}  // namespace

bool suits_correlations(const Problem& problem) {
  const auto& [series, part_ends, comparison, options] = problem;
  return comparison.radius == 0 && comparison.metric.kind == MetricKind::kSquaredEuclidean &&
         comparison.measure.properties.linear.value_or(LinearCosts{0}).diagonal_weight == 1 &&
         series.coordinates == 1 && options.normalise != 0 && options.rank == 1 &&
         options.length <= kLongestForCorrelations;
}

void complete_by_correlations(const WindowSet& windows, NeighborSearch& search,
                              Workspace& workspace) {
  CorrelationScan scan(windows, search.bounds(), workspace);
  scan.run();
  // A constant window has no correlation. All of them are equal, so the earliest stands for the
  // rest.
  int64_t constant = 0;
  while (constant < windows.count() &&
         !(windows.is_constant(constant) && windows.is_candidate(constant)))
    ++constant;
  const EqualWindows& groups = search.groups();
  for (int64_t window = 0; window < windows.count(); ++window) {
    workspace.check_interrupts(1);
    if (!scan.has_served(window)) continue;
    const int32_t partner = constant < windows.count()
                                ? groups.next_partner(window, groups.group_of(constant))
                                : Pair::kNone;
    if (partner != Pair::kNone) search.bounds().measure(window, partner);
    search.set_complete(window);
  }
}

}  // namespace timewarp::profile
