#include "core/index/outline.hpp"

#include <algorithm>
#include <cmath>

#include "core/index/envelope.hpp"

namespace timewarp::index {
namespace {

class RunBuilder {
 public:
  void add(float value) {
    range_ = {std::min(range_.low, value), std::max(range_.high, value)};
    sum_ += value;
    ++count_;
  }
  [[nodiscard]] Outline::Run finish() const {
    // Covers the sum's rounding and the cast's, for values under 1.
    constexpr double kError = 0x1p-23;
    const double mean = sum_ / static_cast<double>(count_);
    return {range_, {static_cast<float>(mean - kError), static_cast<float>(mean + kError)}};
  }

 private:
  Interval range_{HUGE_VALF, -HUGE_VALF};
  double sum_ = 0;
  int64_t count_ = 0;
};

Outline::Run run_of(const Series& query, int64_t coordinate, int64_t first, int64_t end,
                    Workspace& workspace) {
  RunBuilder run;
  for (int64_t j = first; j < end; ++j) {
    run.add(query.point(j)[coordinate]);
    workspace.spend(1);
  }
  return run.finish();
}

void outline_segments(const Series& query, Shape shape, const Segments& segments, Diagonals band,
                      Outline& outline, Workspace& workspace) {
  SlidingEnvelope envelope(query, shape.described, band, workspace);
  outline.segments.reserve(segments.count());
  for (int s = 0; s < segments.count(); ++s) {
    const int64_t points = segments.start(s + 1) - segments.start(s);
    RunBuilder lower;
    RunBuilder upper;
    for (int64_t i = 0; i < points; ++i) {
      const Interval reach = envelope.next();
      lower.add(reach.low);
      upper.add(reach.high);
    }
    const int64_t first = s * query.length / segments.count();
    const int64_t end = std::max(first + 1, (s + 1) * query.length / segments.count());
    outline.segments.push_back({static_cast<float>(points), lower.finish(), upper.finish(),
                                run_of(query, shape.described, first, end, workspace).mean.low});
  }
}

void outline_pieces(const Series& query, Shape shape, const Segments& segments, Diagonals band,
                    Outline& outline, Workspace& workspace) {
  // Segment s may pair with the columns from reach_start(s) up to, but not with, reach_end(s).
  const auto reach_start = [&](int s) { return segments.start(s) + band.lowest; };
  const auto reach_end = [&](int s) { return segments.start(s + 1) + band.highest; };
  const int64_t longest = 1 + (query.length - 1) / std::max(segments.count(), kSegments);
  int first = 0;
  int last = 0;
  for (int64_t start = 0; start < query.length;) {
    while (reach_end(first) <= start) ++first;
    while (last + 1 < segments.count() && reach_start(last + 1) <= start) ++last;
    int64_t end = std::min({start + longest, query.length, reach_end(first)});
    if (last + 1 < segments.count()) end = std::min(end, reach_start(last + 1));
    outline.pieces.push_back({static_cast<float>(end - start),
                              run_of(query, shape.described, start, end, workspace), first, last});
    start = end;
  }
}

}  // namespace

Outline::Outline(const ScaledQuery& query, Shape shape, const Segments& cuts, Workspace& workspace)
    : segments(&workspace), pieces(&workspace) {
  const Diagonals band = query.band(shape.length);
  outline_segments(query.series(), shape, cuts, band, *this, workspace);
  outline_pieces(query.series(), shape, cuts, band, *this, workspace);
  margin = query.margin(shape.length, std::ssize(segments) + std::ssize(pieces));
  margin.factor *= query.least_weight();
}

}  // namespace timewarp::index
