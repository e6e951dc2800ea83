#pragma once

#include <cstdint>
#include <memory>
#include <memory_resource>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/search/lanes.hpp"
#include "core/search/neighbors.hpp"
#include "core/search/query.hpp"
#include "core/search/screen.hpp"

namespace timewarp {

// A query with its envelope. Any number of searches may share one.
struct PreparedQuery {
  PreparedQuery(OwnedQuery prepared, Workspace& home) : query(std::move(prepared)), screen(home) {}

  OwnedQuery query;
  Screen screen;
};

// Finds the k nearest of the rows that it is given, one at a time. Rows that the bounds leave wait
// in a batch for the lane filter, and only what that leaves is computed exactly.
class Nearest {
 public:
  // `order` must outlast it.
  Nearest(Neighbors neighbors, const IdOrder& order);

  [[nodiscard]] const PreparedQuery* prepared() const { return prepared_.get(); }
  // For the rows from now on. It goes without a batch when `batch_memory` has no room for one.
  void set_query(std::shared_ptr<PreparedQuery> query, Workspace& batch_memory,
                 Workspace& workspace);
  // Frees all but the neighbours.
  void drop_query(Workspace& workspace);

  [[nodiscard]] int64_t k() const { return neighbors_.k(); }
  void require_k(int64_t k) const { neighbors_.require_k(k); }
  // A shortcut for a series that has not been validated. It needs a query, but cannot fail. If it
  // gives a bound, the series is valid: drop it if that is over the limit, or call add_bounded.
  [[nodiscard]] std::optional<double> sift(const Series& series) const {
    return prepared_->screen.sift(series);
  }
  [[nodiscard]] double limit() const { return neighbors_.limit(); }
  void add_bounded(std::string_view id, const Series& series, double bound, Workspace& workspace);

  // Takes a validated series, and copies what it keeps.
  void add(std::string_view id, const Series& series, Workspace& workspace);
  // Of all rows so far. More may follow.
  Neighbors& neighbors(Workspace& workspace);

 private:
  struct Waiting {
    double bound;
    const float* values;
    std::pmr::string id;
  };

  void screen_and_compute(std::string_view id, const Grid& grid, Workspace& workspace);
  void compute(std::string_view id, const Grid& grid, Workspace& workspace);
  bool prepare_batch(int64_t length, Workspace& workspace);
  void flush(Workspace& workspace);
  void filter_and_compute(std::span<Waiting* const> rows, LaneFilter& filter, Workspace& workspace);

  Neighbors neighbors_;
  const IdOrder& order_;
  Workspace* batch_memory_ = nullptr;
  std::shared_ptr<PreparedQuery> prepared_;
  int64_t computed_ = 0;
  // The rows that wait all have one length.
  int64_t batch_length_ = 0;
  Buffer<float> batch_values_;
  std::pmr::vector<Waiting> batch_;
};

}  // namespace timewarp
