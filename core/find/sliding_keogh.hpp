#pragma once

#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/find/segment.hpp"
#include "core/search/envelope.hpp"
#include "core/search/query.hpp"

namespace timewarp::find {

// LB_Keogh for consecutive windows, one a lane. Neighbouring windows are alike, so a whole vector
// of them passes the limit at about the same term.
class SlidingKeogh {
 public:
  // `error` is the segments' own.
  SlidingKeogh(const Query& query, const Envelope& envelope, double error, Workspace& workspace);

  // Of the Segment::kPadding windows from `first`, a bit for each whose distance may be at most
  // `limit`. Bits past the segment's last window mean nothing.
  uint32_t survivors(const Segment& segment, int64_t first, double limit);

  // A window's value at `offset` pays its distance from [lower, upper].
  struct Term {
    int32_t offset;
    float lower;
    float upper;
  };
  // Terms are added this many at a time.
  static constexpr int64_t kRun = 8;

 private:
  void choose_terms(const Query& query, const Envelope& envelope, int64_t coordinate, double error);

  Workspace& workspace_;
  int64_t coordinates_;
  int64_t stride_;
  int64_t terms_a_coordinate_;
  bool squared_;
  // What a sum of terms must be multiplied by to bound the distance.
  double worth_;
  // For each coordinate, those likeliest to be large first.
  Buffer<Term> terms_;
  double limit_;
  float sum_limit_;
};

}  // namespace timewarp::find
