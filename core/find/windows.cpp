// The two ways to choose among windows of one length or of several: best first, and earliest first.

#include <algorithm>
#include <cmath>
#include <deque>
#include <tuple>

#include "core/find/find.hpp"
#include "core/find/window_scan.hpp"

namespace timewarp::find {
namespace {

// Each length hands its threshold to the next. Those nearest to the query's own come first, as they
// are the likeliest to match.
Matches best_windows(Subsequences& windows, std::span<int64_t> lengths, Wanted wanted,
                     Workspace& workspace) {
  const int64_t longest = lengths.back();
  std::ranges::sort(lengths, {}, [&](int64_t length) {
    return std::pair(std::abs(length - windows.query().series.length), length);
  });
  CandidateQueue queue(workspace);
  const double share = 1 / static_cast<double>(lengths.size());
  double done = 0;
  for (const int64_t length : lengths) {
    ScannedWindows scanned =
        scan_windows(windows, {0, windows.series().length - length + 1, length, longest}, wanted,
                     {done, done + share}, workspace);
    done += share;
    wanted.max_distance = scanned.threshold;
    if (scanned.queue.size() > queue.size()) queue.swap(scanned.queue);
    while (!scanned.queue.empty() && scanned.queue.top().bound <= wanted.max_distance) {
      queue.push(scanned.queue.take());
      workspace.check_interrupts(64);
    }
  }
  return windows.choose(queue, wanted);
}

// It takes a run of end points at a time, so that the candidates of a loose threshold fit in
// memory.
Matches earliest_windows(Subsequences& windows, std::span<const int64_t> lengths, Wanted wanted,
                         Workspace& workspace) {
  const int64_t points = windows.series().length;
  const int64_t ends_at_once = std::max<int64_t>(4096, 4 * lengths.back());
  const auto share = [points](int64_t end) {
    return static_cast<double>(end) / static_cast<double>(points);
  };
  Matches matches(workspace);
  int64_t free_from = 0;
  for (int64_t from = 0; from < points && matches.count() < wanted.count; from += ends_at_once) {
    const int64_t end = std::min(from + ends_at_once, points);
    std::pmr::deque<QueueEntry> entries(&workspace);
    for (const int64_t length : lengths) {
      const WindowRange range{std::max(free_from, from - length + 1), end - length + 1, length,
                              length};
      if (range.first >= range.end) continue;
      // With no limit to the count, the threshold never falls.
      CandidateQueue queue = scan_windows(windows, range, {INT64_MAX, wanted.max_distance},
                                          {share(from), share(from)}, workspace)
                                 .queue;
      for (; !queue.empty(); workspace.check_interrupts(64)) entries.push_back(queue.take());
    }
    std::sort(entries.begin(), entries.end(), [&](const QueueEntry& a, const QueueEntry& b) {
      workspace.check_interrupts(4);
      return std::pair(a.place + a.length, a.place) < std::pair(b.place + b.length, b.place);
    });
    for (const QueueEntry& entry : entries) {
      workspace.check_interrupts(4);
      if (entry.place < free_from || matches.count() == wanted.count) continue;
      const std::optional<double> distance =
          entry.exact != 0 ? entry.bound
                           : windows.distance_within(windows.values(entry.place, entry.length),
                                                     wanted.max_distance);
      if (!distance) continue;
      free_from = entry.place + entry.length;
      matches.add({entry.place, free_from - 1, *distance});
    }
  }
  return matches;
}

}  // namespace

void require_windows_can_be_found(const Comparison& comparison, bool normalise) {
  if (!normalise || comparison.metric.kind != MetricKind::kHaversine) return;
  throw Error(ErrorKind::kNotSupported, "znorm does not go with metric haversine")
      .with_hint("Normalised degrees are no places. Set znorm to false.");
}

Matches find_windows(const Series& series, const Series& query, const Comparison& comparison,
                     bool normalise, Wanted wanted, Workspace& workspace, Stretch stretch) {
  require_windows_can_be_found(comparison, normalise);
  require_comparable(series, "series", query, "query", comparison);
  std::pmr::vector<int64_t> lengths =
      window_lengths(stretch, query.length, series.length, workspace);
  if (lengths.empty()) return Matches(workspace);
  Subsequences windows(series, {query, comparison}, normalise, workspace);
  return wanted.earliest ? earliest_windows(windows, lengths, wanted, workspace)
                         : best_windows(windows, lengths, wanted, workspace);
}

}  // namespace timewarp::find
