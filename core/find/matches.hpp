#pragma once

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstdint>
#include <deque>
#include <functional>
#include <iterator>
#include <map>
#include <memory_resource>
#include <queue>
#include <vector>

#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/base/workspace.hpp"

namespace timewarp::find {

// A span of a long series. Its points count from 0, and both ends belong to it.
struct Match {
  int64_t first;
  int64_t last;
  double distance;

  bool operator==(const Match&) const = default;
};

// How many matches a search may return, and how far from the query.
struct Wanted {
  // SQL orders NaN above every number.
  Wanted(int64_t count, double max_distance, bool earliest = false)
      : count(count),
        max_distance(std::isnan(max_distance) ? kInfinity : max_distance),
        earliest(earliest) {
    if (count < 1)
      throw Error(ErrorKind::kInvalidParameter, "k must be 1 or more, not %" PRId64, count);
  }

  int64_t count;
  double max_distance;
  // Whether matches come in order of time: each is the first to end that is within max_distance and
  // starts after the one before it.
  bool earliest;
};

// The matches chosen so far, in that order.
class Matches {
 public:
  explicit Matches(Workspace& workspace) : in_order_(&workspace), blocks_(&workspace) {}

  [[nodiscard]] const std::pmr::deque<Match>& in_order() const { return in_order_; }
  [[nodiscard]] int64_t count() const { return std::ssize(in_order_); }

  void add(const Match& match) {
    in_order_.push_back(match);
    std::pmr::vector<Span>& spans = blocks_[match.first / kBlock];
    spans.insert(std::ranges::upper_bound(spans, match.first, {}, &Span::first),
                 {static_cast<int32_t>(match.first), static_cast<int32_t>(match.last)});
  }

  // The earliest start of a span that ends at `last` and overlaps no match. It is past `last` if
  // that point is taken.
  [[nodiscard]] int64_t earliest_start(int64_t last) const {
    for (auto block = blocks_.upper_bound(last / kBlock); block != blocks_.begin();) {
      const std::pmr::vector<Span>& spans = (--block)->second;
      const auto after = std::ranges::upper_bound(spans, last, {}, &Span::first);
      if (after != spans.begin()) return int64_t{std::prev(after)->last} + 1;
    }
    return 0;
  }

 private:
  struct Span {
    int32_t first;
    int32_t last;
  };
  static constexpr int64_t kBlock = 1024;

  std::pmr::deque<Match> in_order_;
  // Sorted, in blocks by their first point. Freeing a map node for each of millions of matches
  // would delay a cancel.
  std::pmr::map<int64_t, std::pmr::vector<Span>> blocks_;
};

// A position where a match may be. A search takes the best entry. If `bound` is exact, that is the
// next match. If not, the search computes the distance and puts the entry back.
struct QueueEntry {
  double bound;
  int32_t place;
  // Of a window. Both are bit-fields, to keep an entry at 16 bytes.
  int32_t length : 30 = 0;
  int32_t exact : 2 = 0;

  auto operator<=>(const QueueEntry&) const = default;
};

// On a deque, since a vector's reallocation cannot be interrupted.
class CandidateQueue
    : public std::priority_queue<QueueEntry, std::pmr::deque<QueueEntry>, std::greater<>> {
 public:
  explicit CandidateQueue(Workspace& workspace)
      : priority_queue({}, std::pmr::deque<QueueEntry>(&workspace)) {}

  QueueEntry take() {
    const QueueEntry best = top();
    pop();
    return best;
  }
};

}  // namespace timewarp::find
