#pragma once

#include <cstdint>
#include <memory_resource>
#include <vector>

#include "core/bounds/scaled_query.hpp"
#include "core/index/summary.hpp"

namespace timewarp::index {

// A closed interval.
struct Interval {
  float low;
  float high;
};

// The scaled query and its envelope by piecewise aggregate approximation (Zhu and Shasha, 2003),
// cut to fit the segments of rows of one shape.
struct PaaEnvelope {
  // A run of values. Both intervals are rounded outwards.
  struct Run {
    Interval range;
    Interval mean;
  };
  // The query's envelope along one segment of the row.
  struct Segment {
    float points;
    Run lower;
    Run upper;
    // The mean of the part of the query that pairs with this segment if there is no warping.
    float opposite;
  };
  // Points of the query that may all pair with the same segments.
  struct Piece {
    float points;
    Run values;
    int first_segment;
    int last_segment;
  };

  // Whether its sums bound the distance. If not, it still serves guess_summaries.
  static bool bounds(const ScaledQuery& query);
  // Whether one can be made for a usable query.
  static bool fits(const ScaledQuery& query, Shape shape, const Workspace& workspace);

  PaaEnvelope(const ScaledQuery& query, Shape shape, const Segments& cuts, Workspace& workspace);

  std::pmr::vector<Segment> segments;
  std::pmr::vector<Piece> pieces;
  Margin margin;
};

}  // namespace timewarp::index
