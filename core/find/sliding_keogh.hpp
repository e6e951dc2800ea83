#pragma once

#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/bounds/envelope.hpp"
#include "core/bounds/margin.hpp"
#include "core/find/sliding_znorm.hpp"
#include "core/query/query.hpp"

namespace timewarp::find {

// LB_Keogh for consecutive windows, one a lane, normalised on the fly and with the terms that are
// likeliest to be large first, as in the UCR Suite (Rakthanmanon and others, 2012). Neighbouring
// windows are alike, so a whole vector of them passes the threshold at about the same term. Using
// bounds/excess.hpp would write out and read each whole window: several times the search's cost.
class SlidingKeogh {
 public:
  // `error` is SlidingZnorm::error().
  SlidingKeogh(const Query& query, const Envelope& envelope, UniformScaling scaling, double error,
               Workspace& workspace);

  // A bit for each of the kBatch windows from `first`, set if its distance may be at most
  // `threshold`. Bits past the last loaded window mean nothing.
  uint32_t survivors(const SlidingZnorm& znorm, int64_t first, double threshold);

  // One term of the sum: the distance from a window's value at `offset` to [lower, upper].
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
  UniformScaling scaling_;
  int64_t coordinates_;
  int64_t stride_;
  int64_t terms_a_coordinate_;
  bool squared_;
  // For each coordinate, those likeliest to be large first.
  Buffer<Term> terms_;
  Margin margin_;
  double threshold_ = kInfinity;
  float sum_threshold_ = HUGE_VALF;
};

}  // namespace timewarp::find
