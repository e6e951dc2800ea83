#pragma once

#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/bounds/envelope.hpp"
#include "core/bounds/margin.hpp"
#include "core/find/sliding_znorm.hpp"
#include "core/query/query.hpp"

namespace timewarp::find {

// LB_Keogh for consecutive windows, one a lane, normalised on the way and with the terms that are
// likeliest to be large first, as in the UCR Suite (Rakthanmanon and others, 2012). Neighbouring
// windows are alike, so a whole vector of them passes the threshold at about the same term. That is
// what bounds/excess.hpp cannot do: it needs each window written out and read whole, which takes
// several times as long as the whole search.
class SlidingKeogh {
 public:
  // `error` is the stretches' own.
  SlidingKeogh(const Query& query, const Envelope& envelope, double error, Workspace& workspace);

  // Of the kBatch windows from `first`, a bit for each whose distance may be at most
  // `threshold`. Bits past the stretch's last window mean nothing.
  uint32_t survivors(const SlidingZnorm& znorm, int64_t first, double threshold);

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
  // For each coordinate, those likeliest to be large first.
  Buffer<Term> terms_;
  Margin margin_;
  double threshold_ = kInfinity;
  float sum_threshold_ = HUGE_VALF;
};

}  // namespace timewarp::find
