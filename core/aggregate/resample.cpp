#include "core/aggregate/resample.hpp"

#include <algorithm>
#include <array>
#include <cinttypes>

#include "core/aggregate/average.hpp"
#include "core/aggregate/keys.hpp"
#include "core/aggregate/outages.hpp"
#include "core/aggregate/readings.hpp"
#include "core/base/names.hpp"

namespace timewarp {
namespace {

constexpr std::array kResamplingNames{"previous",      "linear", "mean", "sum",
                                      "time_weighted", "min",    "max"};

// A row's key is its bin, its offset, and its values before rounding.
constexpr size_t kKeyField = 8;

// Takes one coordinate's readings in order, and writes its points as soon as they are known.
class CoordinateResampler {
 public:
  CoordinateResampler(const TimeGrid& grid, Resampling method, double period, float* out,
                      int64_t stride, Workspace& workspace)
      : grid_(&grid),
        method_(method),
        period_(period),
        out_(out),
        stride_(stride),
        workspace_(&workspace),
        readings_(period, workspace),
        held_(period, workspace) {}

  void add(Instant at, int64_t bin, double value) {
    range_.include(value, 0);
    if (goes_by_bin(method_)) {
      if (bin < 0 || bin == grid_->length()) return;
      at = grid_->instant(bin);
    } else {
      repeats_.add(!readings_.empty() && at == place_);
    }
    if (at != place_) close_knot();
    place_ = at;
    readings_.add(value, 1);
  }

  // Writes the rest. Returns false if the method has no reading to go by.
  bool finish() {
    close_knot();
    const bool has_readings = range_.least <= range_.most;
    if (!last_ && !(has_readings && (method_ == Resampling::kSum || grid_->length() == 0)))
      return false;
    write_before({grid_->instant(grid_->length()), last_ ? last_->value : 0});
    return true;
  }

  // Means of a constant differ in their last bits, which is no signal that rounding could blur.
  [[nodiscard]] RoundingLoss loss() const {
    const bool is_constant = range_.least == range_.most && method_ != Resampling::kSum;
    return is_constant ? RoundingLoss{range_.least, range_.most, loss_.farthest_move} : loss_;
  }
  [[nodiscard]] bool positions_repeat() const { return repeats_.mostly_repeat(); }

 private:
  // What the method makes of the readings at one instant, or in one bin.
  struct Knot {
    Instant at;
    double value;
  };

  void close_knot() {
    if (readings_.empty()) return;
    const Average::Result all = readings_.take();
    Knot knot{place_, method_ == Resampling::kSum ? all.sum : all.mean};
    if (method_ == Resampling::kMin) knot.value = all.least;
    if (method_ == Resampling::kMax) knot.value = all.most;
    write_before(knot);
    last_ = knot;
  }

  void write_before(const Knot& next) {
    if (method_ == Resampling::kTimeWeighted) return hold_until(next);
    while (written_ < grid_->length() && grid_->instant(written_) < next.at)
      write(value_at(grid_->instant(written_), next));
  }

  [[nodiscard]] double value_at(Instant now, const Knot& next) const {
    if (last_ && last_->at == now) return last_->value;
    if (method_ == Resampling::kSum) return 0;
    if (!last_) return next.value;
    if (method_ == Resampling::kPrevious || last_->value == next.value) return last_->value;
    const double share = grid_->between(last_->at, now) / grid_->between(last_->at, next.at);
    return interpolate(last_->value, next.value, share, period_);
  }

  // The last knot's value holds until the next knot, and the first one's also holds before it.
  void hold_until(const Knot& next) {
    while (written_ < grid_->length()) {
      const Instant start = grid_->instant(written_);
      const Instant end = grid_->instant(written_ + 1);
      const Instant from = last_ ? std::max(last_->at, start) : start;
      const Instant to = std::min(next.at, end);
      if (from < to) {
        held_.add(last_.value_or(next).value,
                  grid_->between(from, to) / grid_->between(start, end));
      }
      if (to < end) return;
      write(held_.take().mean);
    }
  }

  void write(double value) {
    const float rounded = out_[written_++ * stride_] = nearest_real(value, "the sum of a bin");
    loss_.include(value, rounded - value);
    workspace_->check_interrupts(4);
  }

  const TimeGrid* grid_;
  Resampling method_;
  double period_;
  float* out_;
  int64_t stride_;
  Workspace* workspace_;
  int64_t written_ = 0;
  // Of all readings.
  RoundingLoss range_;
  // The readings of the next knot, and its place.
  Average readings_;
  Instant place_{};
  std::optional<Knot> last_;
  // Under time_weighted, the values that hold in the next bin.
  Average held_;
  RoundingLoss loss_;
  RepeatCounter repeats_;
};

void require_period_for_each(std::span<const double> periods, int64_t coordinates) {
  if (periods.empty() || std::ssize(periods) == coordinates) return;
  throw Error(ErrorKind::kInvalidParameter,
              "different numbers of coordinates: %zu in option \"period\" and %" PRId64
              " in the points",
              periods.size(), coordinates)
      .with_hint("Give 0 for a coordinate that is no angle, as in [360, 0].");
}

}  // namespace

Resampling parse_resampling(std::string_view text) {
  if (const auto index = find_name(kResamplingNames, text)) return static_cast<Resampling>(*index);
  throw Error(ErrorKind::kInvalidParameter, "unknown resampling method \"%.*s\"",
              quoted_length(text), text.data())
      .with_hint("Accepted methods are previous, linear, time_weighted, mean, min, max and sum.");
}

void require_grid_fits(double length, int64_t coordinates, size_t most_bytes) {
  const double bytes = length * static_cast<double>(coordinates * sizeof(float));
  if (bytes <= static_cast<double>(most_bytes)) return;
  throw Error(ErrorKind::kMemoryLimit,
              "a grid of %.0f points needs %.0f kB, more than timewarp.max_memory allows", length,
              std::ceil(bytes / 1024))
      .with_hint("Use a longer step or a shorter span, or look for a reading with a stray time.");
}

void add_reading(RowBuffer& buffer, Instant at, std::span<const double> point,
                 bool one_point_a_row) {
  std::array<char, (2 + kMaxCoordinates) * kKeyField> key;
  char* end = std::ranges::copy(FixedKey::of_integer(at.bin).bytes(), key.data()).out;
  end = std::ranges::copy(FixedKey::of_float(at.offset).bytes(), end).out;
  // A point with too many coordinates is cut short here, and refused by the call below.
  for (const double value : point.first(std::min<size_t>(point.size(), kMaxCoordinates)))
    end = std::ranges::copy(FixedKey::of_float(value).bytes(), end).out;
  add_reading(buffer, {key.data(), end}, point, one_point_a_row);
}

Instant instant_of(const RowBuffer::Row& row) {
  return {integer_of_key(row.key()), float_of_key(row.key().substr(kKeyField))};
}

Resampled resample(std::span<const RowBuffer::Row> rows, int64_t coordinates, const TimeGrid& grid,
                   const ResampleOptions& options, float* out, Workspace& workspace) {
  require_period_for_each(options.periods, coordinates);
  std::pmr::vector<CoordinateResampler> resamplers(&workspace);
  std::pmr::vector<Outages> outages(&workspace);
  resamplers.reserve(coordinates);
  for (int64_t c = 0; c < coordinates; ++c) {
    resamplers.emplace_back(grid, options.method, options.periods.empty() ? 0 : options.periods[c],
                            out + c, coordinates, workspace);
    if (options.max_gap < kInfinity) outages.emplace_back(grid, options, workspace);
  }
  for (const RowBuffer::Row& row : rows) {
    const Instant at = instant_of(row);
    const int64_t bin = grid.bin_of(at);
    for (int64_t c = 0; c < coordinates; ++c) {
      const double value = float_of_key(row.key().substr((2 + c) * kKeyField));
      if (std::isnan(value)) continue;
      resamplers[c].add(at, bin, value);
      if (!outages.empty()) outages[c].add(at, bin);
    }
    workspace.check_interrupts(8 * coordinates);
  }

  Resampled result;
  Buffer<RoundingLoss> losses(coordinates, workspace);
  for (int64_t c = 0; c < coordinates; ++c) {
    const bool is_written = resamplers[c].finish();
    losses[c] = resamplers[c].loss();
    result.positions_repeat = result.positions_repeat || resamplers[c].positions_repeat();
    int64_t filled = 0;
    for (const auto [first, end] :
         outages.empty() ? std::span<const Outages::Points>() : outages[c].finish()) {
      if (!options.fill) return {false};
      filled += end - first;
      for (int64_t k = first; k < end; ++k) {
        out[k * coordinates + c] = *options.fill;
        workspace.check_interrupts(1);
      }
    }
    // A span that lies wholly in an outage needs no reading in its bins.
    if (!is_written && (filled == 0 || filled < grid.length())) return {false};
  }
  result.is_blurred = is_blurred(losses.span());
  return result;
}

}  // namespace timewarp
