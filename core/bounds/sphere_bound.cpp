#include "core/bounds/sphere_bound.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/measures/registry.hpp"

namespace timewarp {
namespace {

// How the least distances of a track's points add up to a bound of the measure.
class PointCharges {
 public:
  explicit PointCharges(const Comparison& comparison) : comparison_(comparison) {
    const Measure& measure = comparison.measure;
    const std::optional<LinearCosts>& costs = measure.properties.linear;
    takes_largest_ = measure.properties.bounds_rows && with_rule(measure, []<class R>(R) {
                       return R::kRowBound == RowBound::kLargest;
                     });
    if (takes_largest_) weight_ = 1;
    if (costs && !costs->may_be_negative()) weight_ = costs->least_weight();
    if (costs && measure.has_gaps()) cap_ = costs->side_cost;
  }

  [[nodiscard]] bool can_bound() const { return weight_ > 0; }
  // `total` with `count` more points, each this far from any that it may be paired with.
  [[nodiscard]] double add(double total, double haversine, int64_t count) const {
    const double each = weight_ * std::min(LeastDistances::metres(haversine), cap_);
    if (takes_largest_) return count > 0 ? std::max(total, each) : total;
    return total + each * static_cast<double>(count);
  }
  [[nodiscard]] double bound(double total, const Window& window) const {
    return comparison_.result(lowered(total), window.rows, window.columns);
  }

 private:
  const Comparison& comparison_;
  bool takes_largest_;
  double weight_ = 0;
  double cap_ = kInfinity;
};

// The bounds that charge each point of `a` for its distance from `b`.
class OneWayBounds {
 public:
  OneWayBounds(const BoxedTrack& a, const BoxedTrack& b, const Comparison& comparison,
               const PointCharges& charges)
      : a_(a),
        b_(b),
        charges_(charges),
        least_(a.whole, b.whole),
        window_(comparison.window(a.series.length, b.series.length)),
        rows_{window_.last_start_row, window_.first_end_row} {
    if (comparison.measure.has_gaps() || comparison.paths.is_relaxed()) return;
    // The two first points are always paired, and so are the two last.
    const auto pin = [&](int64_t i, int64_t j) {
      const PlaceBox place = PlaceBox::of(a.series.point(i - 1));
      ends_ = charges.add(ends_, least_.haversine(place, PlaceBox::of(b.series.point(j - 1))), 1);
    };
    pin(1, 1);
    if (window_.rows > 1) pin(window_.rows, window_.columns);
    rows_ = {2, window_.rows - 1};
  }

  [[nodiscard]] double by_whole_boxes() const {
    return charges_.bound(charges_.add(ends_, least_.haversine(a_.whole, b_.whole), rows_.count()),
                          window_);
  }

  // Takes `size` points of `a` at a time: 1, or its piece_length. It may stop past `threshold`.
  [[nodiscard]] double by_pieces(int64_t size, double threshold, Workspace& workspace) const {
    double total = ends_;
    int64_t first = 0;
    int64_t last = 0;
    for (int64_t k = 0; k * size < window_.rows; ++k) {
      const Columns rows = rows_.within({k * size + 1, (k + 1) * size});
      if (rows.empty()) continue;
      const PlaceBox box = size == 1 ? PlaceBox::of(a_.series.point(k)) : a_.pieces.at(k);
      while ((first + 1) * b_.piece_length < window_.band_in(rows.first).first) ++first;
      while ((last + 1) * b_.piece_length < window_.band_in(rows.last).last) ++last;
      double nearest = kInfinity;
      for (int64_t piece = first; piece <= last; ++piece)
        nearest = std::min(nearest, least_.haversine(box, b_.pieces[piece]));
      total = charges_.add(total, nearest, rows.count());
      workspace.check_interrupts(BoxedTrack::kMostPieces);
      if (charges_.bound(total, window_) > threshold) break;
    }
    return charges_.bound(total, window_);
  }

 private:
  const BoxedTrack& a_;
  const BoxedTrack& b_;
  const PointCharges& charges_;
  LeastDistances least_;
  Window window_;
  // The rows that every path crosses, apart from those that `ends_` has charged.
  Columns rows_;
  double ends_ = 0;
};

}  // namespace

BoxedTrack::BoxedTrack(const Series& track, Workspace& workspace)
    : series(track), piece_length((track.length + kMostPieces - 1) / kMostPieces) {
  for (int64_t start = 0, piece = 0; start < track.length; start += piece_length, ++piece) {
    PlaceBox box;
    in_pieces(std::min(piece_length, track.length - start), workspace,
              [&](int64_t first, int64_t count) {
                for (int64_t k = start + first; k < start + first + count; ++k)
                  box.add(PlaceBox::of(track.values + 2 * k));
              });
    whole.add(pieces.at(piece) = box);
  }
}

void SphereBound::raise(Batch& batch) {
  const Query& query = batch.query.query();
  if (query.comparison.metric.kind != MetricKind::kHaversine) return;
  const Comparison comparison = query.comparison.bounding();
  const PointCharges charges(comparison);
  const auto is_track = [](const Series& each) { return !each.empty() && each.coordinates == 2; };
  if (!charges.can_bound() || !is_track(query.series)) return;
  Workspace& workspace = batch.workspace;
  const BoxedTrack& b = query_ ? *query_ : query_.emplace(query.series, workspace);
  const Comparison transposed = comparison.transposed();
  for (Candidate& each : batch.candidates) {
    if (each.bound > batch.threshold || !is_track(each.series)) continue;
    const BoxedTrack a(each.series, workspace);
    if (!a.whole.is_in_range() || !b.whole.is_in_range()) continue;
    const OneWayBounds forward(a, b, comparison, charges);
    const OneWayBounds reverse(b, a, transposed, charges);
    const auto rules_out = [&](double bound) {
      each.bound = std::max(each.bound, bound);
      return each.bound > batch.threshold;
    };
    // From the cheapest to the tightest.
    if (rules_out(forward.by_whole_boxes()) || rules_out(reverse.by_whole_boxes()) ||
        rules_out(forward.by_pieces(a.piece_length, batch.threshold, workspace)) ||
        rules_out(reverse.by_pieces(b.piece_length, batch.threshold, workspace)) ||
        rules_out(forward.by_pieces(1, batch.threshold, workspace)))
      continue;
    rules_out(reverse.by_pieces(1, batch.threshold, workspace));
  }
}

}  // namespace timewarp
