#include "core/bounds/inter_sequence.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/assert.hpp"

namespace timewarp {
namespace {

// For longer series, float4 sums are too imprecise to save an exact sweep.
constexpr int64_t kLongestForLanes = 1 << 14;

// For fewer series, exact sweeps are quicker.
constexpr size_t kFewestForLanes = 4;

// Just short of where integer sums saturate.
constexpr float kLargestSum = 32700;
// Each step of a path loses about one integer unit. The total loss may be at most the threshold
// divided by this.
constexpr double kLeastPrecision = 12;
// Other series may reach this much farther from the centre than the query before they are clamped.
constexpr float kHeadroom = 1.25;

int64_t whole_batches(int64_t count) { return (count + kBatch - 1) / kBatch * kBatch; }

// With linear costs, points can be rounded as points, and the error subtracted from the final sum.
// That is quicker than widening them into boxes.
bool rounds_to_points(const LaneJob<float>& job) {
  return job.are_points && job.query->measure().properties.linear;
}

// A lower bound of the gap cost of any point in a scaled box, allowing for the measure's rounding.
double least_gap(const ScaledQuery& query, const float* low, const float* high, int64_t stride) {
  const LinearCosts& costs = *query.measure().properties.linear;
  double dot = 0;
  double error = 0;
  for (const double slope : costs.side_slope) {
    dot += slope * (slope < 0 ? *high : *low);
    error += std::abs(slope) * (std::max(-*low, *high) * 0x1p-40 + 0x1p-70);
    low += stride;
    high += stride;
  }
  const double unit = std::ldexp(1.0, query.exponent());
  return costs.side_cost - std::abs(costs.side_cost) * 0x1p-40 + (dot - error - DBL_MIN) * unit -
         DBL_MIN;
}

double scaled_gap_point(const ScaledQuery& query) {
  return std::ldexp(query.measure().properties.gap_point.value_or(0), -query.exponent());
}

// Takes a scaled point, and returns an unscaled distance.
double distance_to_gap_point(const ScaledQuery& query, const float* point) {
  const Metric& metric = query.comparison().metric;
  return std::ldexp(
      distance_to_uniform(metric, point, scaled_gap_point(query), query.series().coordinates),
      query.exponent() * (metric.kind == MetricKind::kSquaredEuclidean ? 2 : 1));
}

}  // namespace

bool InterSequenceSweep::allows(const Measure& measure) {
  const Properties& properties = measure.properties;
  if (!properties.monotone || !properties.never_falls) return false;
  return measure.gaps_vary() ? properties.linear || properties.gap_point
                             : std::ranges::min(measure.parameters.numbers) >= 0;
}

InterSequenceSweep::InterSequenceSweep(const ScaledQuery& query, Workspace& workspace)
    : query_(query), workspace_(workspace), envelope_(workspace) {
  TIMEWARP_ASSERT(query.usable());
  const Measure& measure = query.measure();
  const Series& series = query.series();
  for (size_t k = 0; k < measure.type().numbers.size(); ++k) {
    const double number = measure.parameters.numbers.at(k);
    const Parameter::Unit unit = measure.type().numbers[k].unit;
    if (unit == Parameter::Unit::kCost) numbers_.at(k) = query.cost(number);
    if (unit == Parameter::Unit::kWeight) numbers_.at(k) = ScaledQuery::weight(number);
    if (unit == Parameter::Unit::kThreshold) numbers_.at(k) = query.threshold(number);
  }
  if (measure.gaps_vary()) {
    column_gaps_.reserve(series.length, workspace);
    for (int64_t j = 0; j < series.length; ++j) {
      const double gap = measure.properties.gap_point
                             ? distance_to_gap_point(query, series.point(j))
                             : least_gap(query, series.point(j), series.point(j), 1);
      column_gaps_[j] = {query.cost(gap), query.cost(-gap)};
      negative_gaps_ += std::min(gap, 0.0);
      workspace.check_interrupts(8 * query.comparison().metric.work(series.coordinates));
    }
  }
  if (query.metric() == MetricKind::kL1 && series.coordinates == 1) {
    const auto [least, most] = std::ranges::minmax(std::span(series.values, series.length));
    const float half_range = std::max((most - least) / 2, 0x1p-20F);
    widest_scale_ = {least + (most - least) / 2, IntegerScale::kLargest / kHeadroom / half_range};
  }
}

PerLane<double> InterSequenceSweep::bound(std::span<const Series> batch, double threshold,
                                          Precision precision) {
  TIMEWARP_ASSERT(!batch.empty() && batch.size() <= kBatch);
  PerLane<int32_t> lengths{};
  std::ranges::transform(batch, lengths.begin(), &Series::length);
  const int64_t values = batch.back().value_count();
  float* points = points_.reserve(values * kBatch, workspace_);
  interleave(batch, values, points);
  lane_kernels().scale_points(points, values * kBatch, std::ldexp(1.0F, -query_.exponent()));
  workspace_.check_interrupts(4 * values);
  LaneJob<float> job = describe(points, std::span(lengths).first(batch.size()), 1);
  job.are_points = true;
  return run(job, threshold, precision);
}

PerLane<double> InterSequenceSweep::bound_boxes(const float* boxes,
                                                std::span<const int32_t> lengths,
                                                int64_t points_per_box, double threshold) {
  TIMEWARP_ASSERT(points_per_box == 1 || !query_.comparison().paths.is_relaxed());
  LaneJob<float> job = describe(boxes, lengths, points_per_box);
  return run(job, threshold, points_per_box == 1 ? Precision::kCoarse : Precision::kFine);
}

LaneJob<float> InterSequenceSweep::describe(const float* boxes, std::span<const int32_t> lengths,
                                            int64_t points_per_box) {
  TIMEWARP_ASSERT(!lengths.empty() && lengths.size() <= kBatch);
  const Series& series = query_.series();
  std::ranges::transform(lengths, rows_.begin(),
                         [=](int32_t length) { return (length - 1) / points_per_box + 1; });
  std::ranges::copy(lengths, lengths_.begin());
  LaneJob<float> job{&query_, query_.comparison().window(lengths.back(), series.length),
                     std::span(rows_).first(lengths.size()), points_per_box, boxes};
  job.window.highest = query_.comparison().window(lengths.front(), series.length).highest;
  job.columns = series.values;
  job.numbers = numbers_;
  job.scratch = scratch_.reserve(job.scratch_size(job.rows.back(), series.length), workspace_);
  const Properties& properties = query_.measure().properties;
  if (!properties.linear && !properties.bounds_rows) return job;
  job.least_weight = query_.least_weight();
  job.cap = query_.cap();
  if (points_per_box > 1) {
    job.numbers = {job.cap, job.least_weight};
    return job;
  }
  if (job.window != covered_) {
    covered_ = {};
    scale_ = {};
    envelope_.cover(series, job.window, workspace_);
    covered_ = job.window;
  }
  job.lower = envelope_.lower();
  job.upper = envelope_.upper();
  return job;
}

PerLane<double> InterSequenceSweep::run(LaneJob<float>& job, double threshold,
                                        Precision precision) {
  const Series& series = query_.series();
  const int64_t steps = series.length + job.rows.back();
  PerLane<Margin> margins;
  margins.fill(query_.margin(job.window.rows, steps + series.coordinates));
  const Comparison& comparison = query_.comparison();
  const bool has_slope = !comparison.measure.parameters.vector.empty();
  const bool is_checked = has_slope || query_.metric() == MetricKind::kPolyhedral;
  if (comparison.measure.properties.gap_point) measure_gaps(job);
  if (is_checked) bound_gaps(job, margins);
  // Lanes that are not used keep a threshold of 0, so they never keep the sweep going.
  for (size_t lane = 0; lane < job.rows.size(); ++lane) {
    if (lane > 0 && !is_checked &&
        (comparison.result_is_value() || lengths_[lane] == lengths_[lane - 1])) {
      margins[lane] = margins[lane - 1];
      job.thresholds[lane] = job.thresholds[lane - 1];
    } else {
      margins[lane].read_out(comparison, lengths_[lane], series.length);
      job.thresholds[lane] = margins[lane].sum_over(threshold);
    }
  }
  PerLane<double> bounds{};
  if (precision == Precision::kCoarse && !is_checked &&
      fit_integers(job, job.thresholds[job.rows.size() - 1])) {
    // Each of a pair's values was rounded by a little over half a unit.
    const double error = rounds_to_points(job) ? 1.01 * static_cast<double>(steps) : 0;
    const double unit = 1.0 / scale_.factor;
    std::ranges::transform(
        margins, sweep_integers(job, static_cast<int>(error) + 2), bounds.begin(),
        [&](const Margin& margin, int16_t sum) { return margin.bound((sum - error) * unit); });
  } else {
    std::ranges::transform(margins, lane_kernels().float_kernel(job)(job, workspace_),
                           bounds.begin(), &Margin::bound);
  }
  return bounds;
}

void InterSequenceSweep::measure_gaps(LaneJob<float>& job) {
  const auto nearest = static_cast<float>(scaled_gap_point(query_));
  const auto coordinates = query_.series().coordinates;
  std::array<float, kMaxKeptCoordinates> lower;
  std::array<float, kMaxKeptCoordinates> upper;
  std::fill_n(lower.begin(), coordinates, nearest - std::abs(nearest) * 0x1p-22F);
  std::fill_n(upper.begin(), coordinates, nearest + std::abs(nearest) * 0x1p-22F);
  if (row_gaps_.size() < job.rows.back())
    row_gaps_ = Buffer<Gap<PerLane<float>>>(job.rows.back(), {}, workspace_);
  lane_kernels().charge_distances(job, lower.data(), upper.data(), row_gaps_.data(), workspace_);
  job.row_gaps = row_gaps_.data();
  job.column_gaps = column_gaps_.data();
}

// Clamping a huge series towards the query lowers most distances, but can undo a cancellation along
// a facet or a slope. So a lane that may have been clamped gets no bound.
void InterSequenceSweep::bound_gaps(LaneJob<float>& job, PerLane<Margin>& margins) {
  const int64_t coordinates = query_.series().coordinates;
  const int64_t high = job.are_points ? 0 : kBatch;
  const int64_t stride = kBatch + high;
  const bool has_slope = !query_.measure().parameters.vector.empty();
  if (has_slope) row_gaps_ = Buffer<Gap<PerLane<float>>>(job.rows.back(), {}, workspace_);
  for (size_t lane = 0; lane < job.rows.size(); ++lane) {
    double negative = negative_gaps_;
    for (int64_t i = 0; i < job.rows[lane]; ++i) {
      const float* box = job.boxes + i * coordinates * stride + lane;
      for (int64_t at = 0; at < coordinates * stride; at += stride) {
        if (std::max(-box[at], box[at + high]) >= ScaledQuery::kSignOfMoving) negative = -kInfinity;
      }
      workspace_.check_interrupts(8 * coordinates);
      if (!has_slope) continue;
      const double gap = least_gap(query_, box, box + high, stride);
      row_gaps_[i].charge[lane] = query_.cost(gap);
      row_gaps_[i].credit[lane] = query_.cost(-gap);
      negative += std::min(gap, 0.0);
    }
    margins[lane].offset = lowered(negative);
  }
  job.row_gaps = row_gaps_.data();
  job.column_gaps = column_gaps_.data();
}

// Whether 16-bit integers are precise enough, and the instruction set in use has a kernel for them.
// If so, this leaves the rounded query and its envelope in `integers_`.
bool InterSequenceSweep::fit_integers(const LaneJob<float>& job, float threshold) {
  const int64_t rows = job.rows.back();
  const int64_t columns = job.window.columns;
  const float factor = std::min(
      (kLargestSum - 1.01F * static_cast<float>(rows + columns)) / threshold, widest_scale_.factor);
  if (!(factor * threshold >= kLeastPrecision * static_cast<double>(rows + columns)) ||
      job.least_weight != 1 || lane_kernels().integer_kernel(query_.measure(), false) == nullptr)
    return false;
  const int64_t size = whole_batches(columns) + 2 * whole_batches(rows) + 2 * rows * kBatch;
  if (scale_.factor <= factor && factor <= 1.1F * scale_.factor && size <= integers_.size())
    return true;
  scale_ = {};
  int16_t* out = integers_.reserve(size, workspace_);
  scale_ = {widest_scale_.centre, factor};
  lane_kernels().round_values(job.columns, columns, scale_, out);
  if (job.lower != nullptr) {
    lane_kernels().round_values(job.lower, rows, scale_, out += whole_batches(columns));
    lane_kernels().round_values(job.upper, rows, scale_, out + whole_batches(rows));
  }
  return true;
}

PerLane<int16_t> InterSequenceSweep::sweep_integers(const LaneJob<float>& job, int leeway) {
  const auto integer = [&](float scaled) {
    return static_cast<int16_t>(std::min<double>(double{scaled} * scale_.factor, kLargestSum));
  };
  int16_t* lower = integers_.data() + whole_batches(job.window.columns);
  int16_t* upper = lower + whole_batches(job.rows.back());
  int16_t* boxes = upper + whole_batches(job.rows.back());
  if (rounds_to_points(job)) {
    lane_kernels().round_values(job.boxes, job.rows.back() * kBatch, scale_, boxes);
  } else {
    lane_kernels().round_boxes(job, scale_, boxes);
  }
  LaneJob<int16_t> rounded{.query = &query_,
                           .window = job.window,
                           .rows = job.rows,
                           .boxes = boxes,
                           .are_points = rounds_to_points(job),
                           .columns = integers_.data(),
                           .numbers = {integer(job.numbers[0]), integer(job.numbers[1])},
                           .lower = job.lower != nullptr ? lower : nullptr,
                           .upper = upper,
                           .cap = integer(job.cap),
                           .scratch = reinterpret_cast<int16_t*>(job.scratch)};
  for (size_t lane = 0; lane < job.rows.size(); ++lane)
    rounded.thresholds[lane] =
        static_cast<int16_t>(std::min<int>(integer(job.thresholds[lane]) + leeway, INT16_MAX));
  return lane_kernels().integer_kernel(query_.measure(), rounded.are_points)(rounded, workspace_);
}

bool InterSequenceBound::suits(const Query& query, const Series& series,
                               const Workspace& workspace) {
  const auto& [b, comparison] = query;
  if (b.empty() || series.empty() || std::max(b.length, series.length) > kLongestForLanes ||
      b.coordinates > kMaxKeptCoordinates || !comparison.metric.has_boxes() ||
      !InterSequenceSweep::allows(comparison.bounding().measure))
    return false;
  const size_t bytes =
      (series.value_count() + 3 * series.length + 2 * b.length) * kBatch * sizeof(float) +
      2 * Envelope::bytes_needed(comparison.window(series.length, b.length), b.coordinates);
  return workspace.can_spare(bytes, 2);
}

void InterSequenceBound::raise(Batch& batch) {
  const Query& query = batch.query.query();
  const std::span<Candidate> candidates = batch.candidates;
  PerLane<double> bounds{};
  if (BoxSource* source = batch.boxes) {
    if (!sweep_) sweep_.emplace(source->scaled_query(), batch.workspace);
    PerLane<int32_t> lengths{};
    std::ranges::transform(candidates, lengths.begin(),
                           [](auto& each) { return each.series.length; });
    bounds =
        sweep_->bound_boxes(source->boxes(candidates), std::span(lengths).first(candidates.size()),
                            source->points_per_box(candidates.front()), batch.threshold);
  } else {
    if (candidates.size() < kFewestForLanes || candidates.front().series.empty() ||
        !suits(query, candidates.back().series, batch.workspace))
      return;
    if (!scaled_ && scaled_.emplace(query.series, query.comparison, batch.workspace).usable())
      sweep_.emplace(*scaled_, batch.workspace);
    if (!sweep_) return;
    PerLane<Series> series;
    std::ranges::transform(candidates, series.begin(), &Candidate::series);
    bounds =
        sweep_->bound(std::span(series).first(candidates.size()), batch.threshold, batch.precision);
  }
  for (size_t lane = 0; lane < candidates.size(); ++lane)
    candidates[lane].bound = std::max(candidates[lane].bound, bounds[lane]);
  batch.is_tight = true;
}

}  // namespace timewarp
