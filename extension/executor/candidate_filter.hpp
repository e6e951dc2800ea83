#pragma once

#include <memory_resource>
#include <span>
#include <vector>

#include "core/search/cascade.hpp"
#include "core/search/top_k.hpp"
#include "extension/executor/arguments.hpp"

namespace timewarp::pg {

// For EXPLAIN ANALYZE.
struct PairCounts {
  int64_t seen = 0;
  int64_t by_bytes = 0;
  int64_t by_keogh = 0;
  Cascade::Counts by_step{};
};

// A held row that a search has yet to judge.
struct CandidateRow {
  HeldRow* row;
  RowSeries series;
  // Its quick bound, if the caller has one.
  std::optional<double> bound = {};
  // Its position in the child's order, for callers that reorder rows.
  size_t arrival = 0;
};

// A row that a search could not rule out.
struct KeptRow {
  // Its place among the candidates.
  int64_t place;
  // NaN if it was not computed.
  double distance;
};

// The farthest that a row may be to count among the k nearest. A sort key such as sqrt(distance)
// may round two distances to the same value, and leave their order to the next key. So this lies a
// little past the k-th distance.
inline double threshold_of(const TopK<double>& nearest) {
  if (nearest.k() == 0 || !nearest.full()) return kInfinity;
  const double last = nearest.worst();
  return last + std::abs(last) * 0x1p-40 + 0x1p-600;
}

// Runs the core's search for one query on rows of a node's child, and keeps those that are within
// the cutoff and may be among the k nearest.
class CandidateFilter final : private Collector {
 public:
  // It keeps the least distances in `nearest`, whose k is 0 if only the cutoff matters.
  CandidateFilter(const PlanNode& node, OwnedQuery query, double cutoff, TopK<double>& nearest,
                  Workspace& home)
      : node_(node),
        query_(std::move(query)),
        prepared_(query_, home),
        cutoff_(cutoff),
        nearest_(nearest) {}

  [[nodiscard]] const Query& query() const { return query_; }
  [[nodiscard]] int64_t count() const { return nearest_.k(); }
  // The farthest that a row may be to matter: the cutoff, or the k-th distance so far.
  [[nodiscard]] double threshold() const { return std::min(cutoff_, threshold_of(nearest_)); }
  // As PreparedQuery's.
  [[nodiscard]] std::optional<double> repeat_bound(const Series& series) const {
    return prepared_.repeat_bound(series);
  }

  // Makes the threshold hold even if `nearest` is cleared.
  void keep_threshold() { cutoff_ = threshold(); }

  // Appends the rows that may matter, in no order.
  void run(std::span<const CandidateRow> rows, std::pmr::vector<KeptRow>& kept, PairCounts& counts,
           Workspace& workspace);

 private:
  [[nodiscard]] double threshold(int64_t /*tag*/) const override { return threshold(); }
  void take(int64_t tag, double distance) override;
  bool take_unmeasured(int64_t tag) override;

  double quick_bound(const CandidateRow& row, Workspace& workspace);

  const PlanNode& node_;
  OwnedQuery query_;
  PreparedQuery prepared_;
  double cutoff_;
  TopK<double>& nearest_;
  // Valid only during run().
  std::span<const CandidateRow> rows_;
  std::pmr::vector<KeptRow>* kept_ = nullptr;
};

}  // namespace timewarp::pg
