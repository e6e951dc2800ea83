#pragma once

// core/profile: compares the windows of one series with each other, for its matrix profile, its
// discords and its motifs. It may include core/base, core/measures, core/query, core/bounds,
// core/exact, core/search and core/find.
//
// All three rest on NeighborSearch, which keeps an upper bound of each window's distance to its
// neighbour, and scans a window's candidates only when that distance matters.

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp::profile {

// docs/reference/discords.md defines these. It has no padding, since it is compared as bytes.
struct Options {
  static constexpr int64_t kNoBaseline = -1;

  int64_t length = 0;
  int64_t exclusion = length;
  int64_t rank = 1;
  // A number of points.
  int64_t baseline = kNoBaseline;
  double min_deviation = 0;
  int32_t normalise = 1;
  int32_t past_only = 0;
};

struct Problem {
  Series series;
  // No window crosses from one part of the series into the next. This has the point after each
  // part, and ends with the series' length.
  std::span<const int64_t> part_ends;
  // DTW. A window is `a`, and its neighbour `b`.
  Comparison comparison;
  Options options;
};

// A window and its neighbour, by their first points, which count from 0.
struct Pair {
  static constexpr int32_t kNone = -1;

  int32_t first;
  int32_t neighbor;
  double distance;

  bool operator==(const Pair&) const = default;
};

// Refuses options that are out of range, or do not go with the comparison.
void validate(const Options& options, const Comparison& comparison);
void require_count(int64_t k);
// Motifs are pairs, which have no rank.
void require_first_rank(const Options& options);
// Validates the problem. False if the series is shorter than a window.
bool has_windows(const Problem& problem);

// Every window in order. One with no neighbour has kNone.
std::pmr::vector<Pair> find_profile(const Problem& problem, Workspace& workspace);
// The k windows furthest from their neighbours that share no point, furthest first.
std::pmr::vector<Pair> find_discords(const Problem& problem, int64_t k, Workspace& workspace);
// The k closest pairs that share no point with each other, closest first. The earlier window of
// each is `first`.
std::pmr::vector<Pair> find_motifs(const Problem& problem, int64_t k, Workspace& workspace);

}  // namespace timewarp::profile
