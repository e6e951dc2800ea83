#pragma once

#include <array>
#include <cstdint>

#include "core/index/copy.hpp"
#include "core/index/scaled_query.hpp"
#include "core/index/summary.hpp"

namespace timewarp::index {

// The scaled query, cut to fit the summaries of one shape.
struct Outline {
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
    // The mean of the part of the query that lies opposite.
    float opposite;
  };
  // Points of the query that may all pair with the same segments.
  struct Piece {
    float points;
    Run values;
    int first_segment;
    int last_segment;
  };
  // A piece ends where a segment comes into reach or leaves it, and at each 16th of the query.
  static constexpr int kMaxPieces = 3 * kSegments;

  Outline(const ScaledQuery& query, Shape shape, Workspace& workspace);

  double shape_bound;
  bool uses_summary;
  bool uses_copy;

  // The rest is set only with uses_summary.
  Margin margin{};
  int segment_count = 0;
  int piece_count = 0;
  PerSegment<Segment> segments{};
  std::array<Piece, kMaxPieces> pieces{};
};

}  // namespace timewarp::index
