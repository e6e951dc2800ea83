#pragma once

#include <optional>
#include <span>

#include "core/base/buffer.hpp"
#include "core/find/matches.hpp"
#include "core/find/uniform_scaling.hpp"
#include "core/query/query.hpp"

namespace timewarp::find {

// The windows of a long series, of any length, as they are compared with a query.
class Subsequences {
 public:
  // With `normalise`, the query and each window go through znorm.
  Subsequences(const Series& series, const Query& query, bool normalise, Workspace& workspace);

  [[nodiscard]] const Series& series() const { return series_; }
  [[nodiscard]] const Query& query() const { return query_; }
  [[nodiscard]] bool normalises() const { return normalise_; }

  // The values that are compared. They are written to `room`, unless they are a slice of the
  // series.
  Series values(int64_t start, int64_t length, float* room);
  // The same, valid until the next call.
  Series values(int64_t start, int64_t length);
  std::optional<double> distance_within(const Series& values, double threshold);

  // Pops the best entries until it has wanted.count that stay apart even if each is `margin` points
  // longer. It computes a distance only when its entry is the best. The entries that are chosen or
  // overlap a chosen one go to `kept`, if there is one.
  Matches choose(CandidateQueue& queue, Wanted wanted, int64_t margin = 0,
                 CandidateQueue* kept = nullptr);

 private:
  Series series_;
  Query query_;
  bool normalise_;
  Workspace& workspace_;
  Buffer<float> normalised_query_;
  Buffer<float> room_;
  Buffer<float> picked_;
};

}  // namespace timewarp::find
