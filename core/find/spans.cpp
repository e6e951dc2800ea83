#include "core/find/find.hpp"

#include <algorithm>
#include <optional>

#include "core/exact/diagonals.hpp"
#include "core/exact/frontier.hpp"
#include "core/measures/dtw.hpp"

namespace timewarp::find {
namespace {

// Subsequence DTW (Sakurai, Faloutsos and Yamamuro, 2007). One sweep gives every point the distance
// of the best span that ends there. Later spans may not overlap a chosen match, so their distances
// become lower bounds, and each is checked again when it is the least.
class SpanSearch {
 public:
  SpanSearch(const Series& series, const Series& query, const Comparison& comparison,
             Workspace& workspace)
      : series_(series),
        query_(query),
        comparison_(comparison.transposed()),
        workspace_(workspace),
        bounds_(series.length, 0, workspace) {}

  Matches run(Wanted wanted) {
    raise_bounds(0, series_.length - 1);
    if (wanted.earliest) return in_order_of_time(wanted);
    CandidateQueue blocks(workspace_);
    for (int64_t first = 0; first < series_.length; first += kBlock) {
      blocks.push({bounds_[best_end_in_block(first)], static_cast<int32_t>(first)});
    }
    Matches matches(workspace_);
    while (matches.count() < wanted.count && blocks.top().bound <= wanted.max_distance &&
           blocks.top().bound < kInfinity) {
      QueueEntry block = blocks.take();
      const int64_t last = best_end_in_block(block.place);
      if (bounds_[last] == block.bound) try_end(last, matches);
      block.bound = bounds_[best_end_in_block(block.place)];
      blocks.push(block);
    }
    return matches;
  }

 private:
  static constexpr int64_t kBlock = 256;

  // A try either makes a match, which leaves an infinite bound, or raises the bound.
  Matches in_order_of_time(Wanted wanted) {
    Matches matches(workspace_);
    for (int64_t last = 0; last < series_.length && matches.count() < wanted.count; ++last) {
      while (bounds_[last] <= wanted.max_distance && bounds_[last] < kInfinity)
        try_end(last, matches);
      workspace_.check_interrupts(1);
    }
    return matches;
  }

  int64_t best_end_in_block(int64_t first) {
    workspace_.check_interrupts(kBlock);
    const double* bounds = bounds_.data();
    return std::min_element(bounds + first, bounds + std::min(first + kBlock, series_.length)) -
           bounds;
  }

  // Calls `take(end, distance)` for the ends from `first_end` to `last`, with the spans that start
  // at `first` or later.
  template <class Take>
  void sweep_spans(int64_t first, int64_t first_end, int64_t last, Take take) {
    Window window = Window::whole(query_.length, last - first + 1);
    window.last_start = window.columns;
    window.first_end = first_end - first + 1;
    const Grid grid(query_, series_.slice(first, window.columns), comparison_, window);
    const auto take_ends = [&](auto value_in) {
      for (int64_t end = first_end; end <= last; ++end) {
        take(end, value_in(end - first + 1));
        workspace_.check_interrupts(1);
      }
    };
    if (grid.needs_diagonals()) {
      const sweep::Edge ends = sweep::diagonal_last_row(grid, workspace_);
      return take_ends([&](int64_t j) { return ends.at(grid.rows(), j); });
    }
    const sweep::Target target(grid.rows(), grid.columns());
    Counts counts;
    sweep::Frontier frontier(grid, workspace_, counts);
    frontier.start(target);
    while (!frontier.has_finished(target)) {
      frontier.advance(target);
      if (grid.columns() == series_.length) frontier.report_progress();
    }
    take_ends([&](int64_t j) { return frontier.at(j); });
  }

  void raise_bounds(int64_t first, int64_t last) {
    sweep_spans(first, first, last,
                [&](int64_t end, double value) { bounds_[end] = std::max(bounds_[end], value); });
  }

  bool meets_bound_from(int64_t first, int64_t last) {
    bool meets = false;
    sweep_spans(first, last, last,
                [&](int64_t end, double value) { meets = value == bounds_[end]; });
    return meets;
  }

  // The latest start, from `earliest` on, of a span that meets the bound at `last`. Fewer starts
  // never give a lower distance, so it can be found by doubling and then halving.
  std::optional<int64_t> latest_start(int64_t earliest, int64_t last) {
    int64_t too_late = last + 1;
    int64_t start = std::max(earliest, too_late - query_.length);
    while (!meets_bound_from(start, last)) {
      if (start == earliest) return std::nullopt;
      too_late = start;
      start = std::max(earliest, start - (last + 1 - start));
    }
    while (too_late - start > 1) {
      const int64_t middle = start + (too_late - start) / 2;
      (meets_bound_from(middle, last) ? start : too_late) = middle;
    }
    return start;
  }

  void try_end(int64_t last, Matches& matches) {
    const int64_t earliest = matches.earliest_start(last);
    if (const auto first = latest_start(earliest, last)) {
      matches.add({*first, last, bounds_[last]});
      std::fill(&bounds_[*first], &bounds_[last] + 1, kInfinity);
    } else {
      // The best spans of the next ends probably overlap the match too, so recompute those as well.
      raise_bounds(earliest, std::min(2 * last - earliest + query_.length, series_.length - 1));
    }
  }

  Series series_;
  Series query_;
  // The sweeps have the query in their rows.
  Comparison comparison_;
  Workspace& workspace_;
  // By end point; infinite inside a match.
  Buffer<double> bounds_;
};

}  // namespace

void require_spans_can_be_found(const Comparison& comparison, const char* search) {
  const auto refuse = [search](const char* what, const char* name) {
    throw Error(ErrorKind::kNotSupported, "%s does not support %s %s", search, what, name)
        .with_hint("Search for windows as long as the query, or use plain DTW.");
  };
  const MeasureType& type = comparison.measure.type();
  if (&type != &Dtw::kType) refuse("measure", type.name);
  if (comparison.radius != kNoRadius) refuse("a", "radius");
  if (comparison.normalize) refuse("option", "\"normalize\"");
  if (comparison.paths.is_relaxed()) refuse("option", "\"relax\"");
  if (comparison.paths.max_slope < kInfinity) refuse("option", "\"max_slope\"");
}

Matches find_spans(const Series& series, const Series& query, const Comparison& comparison,
                   Wanted wanted, Workspace& workspace) {
  require_spans_can_be_found(comparison, "dtw_find");
  require_comparable(series, "series", query, "query", comparison);
  if (series.empty() || query.empty()) return Matches(workspace);
  return SpanSearch(series, query, comparison, workspace).run(wanted);
}

}  // namespace timewarp::find
