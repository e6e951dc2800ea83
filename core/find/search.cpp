#include "core/find/search.hpp"

#include <algorithm>
#include <utility>

#include "core/search/top_k.hpp"

namespace timewarp::find {

void validate(const Query& query, const SearchOptions& options) {
  const Wanted checked(options.k, options.max_distance);
  if (options.any_length != 0) {
    require_spans_can_be_found(query.comparison, "option \"any_length\"");
  } else {
    require_windows_can_be_found(query.comparison, options.normalise != 0);
  }
}

std::pmr::vector<Match> search(const Series& series, std::span<const int64_t> part_ends,
                               const Query& query, const SearchOptions& options,
                               Workspace& workspace) {
  const auto is_better = [&](const Match& left, const Match& right) {
    workspace.check_interrupts(2);
    if (options.earliest != 0) return left.first < right.first;
    return std::pair(left.distance, left.first) < std::pair(right.distance, right.first);
  };
  Wanted wanted(options.k, options.max_distance, options.earliest != 0);
  TopK<Match> best(options.k, workspace);
  int64_t first = 0;
  for (const int64_t end : part_ends) {
    const Series part = series.slice(first, end - first);
    const Matches matches =
        options.any_length != 0
            ? find_spans(part, query.series, query.comparison, wanted, workspace)
            : find_windows(part, query.series, query.comparison, options.normalise != 0, wanted,
                           workspace, options.stretch);
    for (const Match& match : matches.in_order())
      best.offer({first + match.first, first + match.last, match.distance}, is_better);
    if (best.full() && wanted.earliest) break;
    if (best.full()) wanted.max_distance = best.worst().distance;
    first = end;
    workspace.check_interrupts(32);
  }
  std::sort_heap(best.heap().begin(), best.heap().end(), is_better);
  return std::move(best.heap());
}

}  // namespace timewarp::find
