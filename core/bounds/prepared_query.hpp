#pragma once

#include <optional>

#include "core/bounds/keogh.hpp"
#include "core/query/query.hpp"

namespace timewarp {

// A query with its envelope, which any number of searches may share. It gives the quick bound,
// LB_Keogh, which needs no copy of a series and so comes before the cascade.
class PreparedQuery {
 public:
  // It keeps a view of what the query points to.
  PreparedQuery(const Query& query, Workspace& home) : query_(query), envelope_(home) {}

  [[nodiscard]] const Query& query() const { return query_; }
  // Keeps the prepared data that is still valid. What the last query pointed to may be gone.
  void set_query(const Query& query, bool has_same_series);

  // A lower bound from one pass over the series, or from its ends if those are over the threshold.
  // Throws if the series cannot be compared with the query.
  double quick_bound(const Series& series, double threshold, Workspace& workspace);
  // quick_bound for a series of the same shape as the last. It never throws, and takes a series
  // that has not been validated. If it gives a bound, the series is valid.
  [[nodiscard]] std::optional<double> repeat_bound(const Series& series) const {
    return keogh_.bound(series);
  }

  // The grid under the comparison's `bounding`, if that has linear costs and neither series is
  // empty.
  [[nodiscard]] std::optional<Grid> bounding_grid(const Series& series) const;
  // The query's envelope for such a grid. It is null if the metric has no boxes, or if it would
  // take much of the memory that the exact distance may need.
  const Envelope* envelope(const Grid& grid, Workspace& workspace);

 private:
  Query query_;
  Envelope envelope_;
  Window covered_;
  PreparedKeogh keogh_;
};

}  // namespace timewarp
