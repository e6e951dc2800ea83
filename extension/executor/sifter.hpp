#pragma once

#include <memory_resource>
#include <span>
#include <vector>

#include "core/knn/search.hpp"
#include "core/knn/top_k.hpp"
#include "extension/executor/arguments.hpp"

namespace timewarp::pg {

// For EXPLAIN ANALYZE.
struct PairCounts {
  int64_t seen = 0;
  int64_t by_bytes = 0;
  int64_t by_keogh = 0;
  int64_t by_lanes = 0;
  int64_t by_improved = 0;
  int64_t by_distance = 0;
};

// A held row on its way through a search.
struct SearchedRow {
  HeldRow* row;
  RowSeries series;
  // Its quick bound, if the caller has one.
  std::optional<double> bound = {};
  // Its place as the child gave it, for those who reorder rows.
  size_t arrival = 0;
};

// A row that a search could not rule out.
struct KeptRow {
  // Its place among those that were sifted.
  int64_t place;
  // NaN if it was not computed.
  double distance;
};

// The farthest that a row may be to matter: a cutoff, or the k-th distance so far.
class Reach {
 public:
  // A count of 0 asks for no k nearest.
  Reach(int64_t count, Workspace& home) : nearest_(count, home) {}

  [[nodiscard]] int64_t count() const { return nearest_.k(); }
  [[nodiscard]] bool is_known() const { return count() == 0 || nearest_.full(); }
  // A sort key such as sqrt(distance) may round two distances alike, and leave their order to the
  // next key. So it reaches a little past the k-th.
  [[nodiscard]] double limit(double cutoff) const {
    if (count() == 0 || !nearest_.full()) return cutoff;
    const double last = nearest_.worst();
    return std::min(cutoff, last + std::abs(last) * 0x1p-40 + 0x1p-600);
  }
  void add(double distance) { nearest_.offer(distance); }
  void clear() { nearest_.heap().clear(); }

 private:
  TopK<double> nearest_;
};

// One query against rows of a node's child.
class Sifter final : private Collector {
 public:
  // It keeps references to all but the query.
  Sifter(const PlanNode& node, OwnedQuery query, double cutoff, Reach& reach, Workspace& home)
      : node_(node),
        query_(std::move(query)),
        prepared_(query_, home),
        cutoff_(cutoff),
        reach_(reach) {}

  [[nodiscard]] const Query& query() const { return query_; }
  [[nodiscard]] double limit() const override { return reach_.limit(cutoff_); }
  // As PreparedQuery's.
  [[nodiscard]] std::optional<double> repeat_bound(const Series& series) const {
    return prepared_.repeat_bound(series);
  }

  // For meeting the same rows again. Only the limit that they gave stays.
  void restart() {
    cutoff_ = limit();
    reach_.clear();
  }

  // Appends the rows that may matter.
  void sift(std::span<const SearchedRow> rows, std::pmr::vector<KeptRow>& kept, PairCounts& counts,
            Workspace& workspace);

 private:
  void take(int64_t tag, double distance) override;
  bool take_unmeasured(int64_t tag) override;
  void note_ruled_out(Step step, int64_t count) override;
  double quick_bound(const SearchedRow& row, Workspace& workspace);

  const PlanNode& node_;
  OwnedQuery query_;
  PreparedQuery prepared_;
  double cutoff_;
  Reach& reach_;
  // While it sifts.
  std::span<const SearchedRow> rows_;
  std::pmr::vector<KeptRow>* kept_ = nullptr;
  PairCounts* counts_ = nullptr;
};

}  // namespace timewarp::pg
