#pragma once

// core/bounds: lower bounds, which rule out a series more cheaply than its exact distance. It may
// include core/base, core/measures and core/query. docs/internals/proofs.md has the proofs.
//
// A step of the cascade in core/search is a class with these members. To add one, write it in a
// file of its own and add it to Cascade::Bounds. Every search then runs it.
//
//   kName         how EXPLAIN ANALYZE calls it
//   kTakesBoxes   whether it can work from a BoxSource
//   raise(Batch&) raises the candidates' bounds where it can, never past the computed distance

#include <cstdint>
#include <span>

#include "core/bounds/prepared_query.hpp"
#include "core/bounds/scaled_query.hpp"

namespace timewarp {

// A series that may be within the threshold.
struct Candidate {
  // The greatest lower bound of its distance so far.
  double bound;
  Series series;
  // Identifies the candidate to its source and its collector.
  int64_t tag = 0;
};

// The index knows a series only by a box around each point, or around each block of points. Its
// candidates have a shape but no values.
class BoxSource {
 public:
  [[nodiscard]] virtual const ScaledQuery& scaled_query() const = 0;
  [[nodiscard]] virtual int64_t points_per_box(const Candidate& candidate) const = 0;
  // The boxes of a batch, scaled as the query is and laid out as in LaneJob.
  virtual const float* boxes(std::span<const Candidate> batch) = 0;

 protected:
  ~BoxSource() = default;
};

enum class Precision : uint8_t {
  // float4: within a part in a thousand or so of the distance.
  kFine,
  // 16-bit integers where the measure and the threshold allow them. A bound may fall short by a
  // twelfth of the threshold, and need not go far above it.
  kCoarse,
};

// Up to kBatch candidates of about one length, the shortest first.
struct Batch {
  PreparedQuery& query;
  std::span<Candidate> candidates;
  // A step may stop work on a candidate once its bound is over this.
  double threshold;
  Precision precision;
  // Null if the candidates have their values.
  BoxSource* boxes;
  Workspace& workspace;
  // A step sets this if its bounds are so close to the distances that no later step would pay.
  bool is_tight = false;
};

}  // namespace timewarp
