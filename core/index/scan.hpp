#pragma once

// core/index: the entries of the index and the scans over them, without pages or locks. It may
// include core/base, core/bounds and core/search.

#include <cstdint>
#include <memory_resource>
#include <optional>
#include <span>
#include <vector>

#include "core/index/filter.hpp"

// The two kinds of index scan. Each returns a row at most once, and leaves the exact distance to
// its caller. Rows that the comparison would refuse are returned too, for the caller to refuse.
namespace timewarp::index {

// Returns every row within a threshold, and a few more. The caller may lower the threshold as it
// measures rows. It takes one pass, and returns each part of that by ascending bound.
class ThresholdScan {
 public:
  // It begins with rows that are likely to be among the `first_rows` nearest, if that is not 0.
  ThresholdScan(Store& store, const Series& query, const Comparison& comparison, int64_t first_rows,
                Workspace& workspace);

  // Rows that are NULL come only while the threshold is infinite.
  std::optional<FoundRow> next(double threshold);
  // For a _within call. It returns no NULL row, and a NaN lets every other row through, as in SQL.
  std::optional<FoundRow> next_within(double max_distance);
  EntryCounts& counts() { return filter_.counts(); }

 private:
  Filter filter_;
  SlotSet left_;
  // The best row is last.
  std::pmr::vector<FoundRow> ready_;
};

// Every row of a set, by ascending bound: refused rows first and NULL ones last.
//
// It may be asked for any number of rows, so it works in rounds. Each round finds the next best
// rows in one pass, and several times as many as the round before.
class NearestScan {
 public:
  static constexpr int64_t kUsualFirstRound = 32;
  static constexpr int64_t kRoundGrowth = 8;

  // Allows for extra rows whose bounds are as low as the wanted rows'. Pass 0 if not known.
  static int64_t first_round_for(int64_t expected_rows) {
    return expected_rows > 0 ? 10 + expected_rows * 3 / 2 : kUsualFirstRound;
  }

  NearestScan(Store& store, const Series& query, const Comparison& comparison, SlotSet among,
              int64_t first_round, Workspace& workspace);

  std::optional<FoundRow> next();

 private:
  void run_round();

  Workspace& workspace_;
  Filter filter_;
  // The rows that no round has found yet.
  SlotSet left_;
  int64_t round_size_;
  // No row in left_ is nearer than this. It is infinite once none is left.
  double floor_ = kRefusedBound;
  // The best row is last.
  std::pmr::vector<FoundRow> ready_;
};

}  // namespace timewarp::index
