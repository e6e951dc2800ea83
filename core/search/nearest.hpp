#pragma once

#include <cstdint>
#include <memory>
#include <memory_resource>
#include <string>
#include <string_view>
#include <vector>

#include "core/search/cascade.hpp"
#include "core/search/neighbors.hpp"

namespace timewarp {

// Finds the k nearest of rows that arrive one at a time. It copies the rows that the quick bound
// does not rule out, until it has enough to fill the cascade's batches.
class Nearest final : private Collector {
 public:
  // `order` must outlast it.
  Nearest(Neighbors neighbors, const IdOrder& order);

  [[nodiscard]] const PreparedQuery* prepared() const { return prepared_.get(); }
  // Applies to the rows from now on. No row is buffered if `batch_memory` has no room for a batch.
  void set_query(std::shared_ptr<PreparedQuery> query, Workspace& batch_memory,
                 Workspace& workspace);
  // Frees all but the neighbours.
  void drop_query(Workspace& workspace);

  [[nodiscard]] int64_t k() const { return neighbors_.k(); }
  void require_k(int64_t k) const { neighbors_.require_k(k); }
  [[nodiscard]] double threshold() const { return neighbors_.threshold(); }

  // Takes a validated series.
  void add(std::string_view id, const Series& series, Workspace& workspace);
  // The same, for one whose quick bound is known.
  void add_bounded(std::string_view id, const Series& series, double bound, Workspace& workspace);
  // The nearest of all rows so far. More rows may still be added.
  Neighbors& neighbors(Workspace& workspace);

 private:
  bool make_room(const Series& series, Workspace& workspace);
  void flush(Workspace& workspace);
  [[nodiscard]] double threshold(int64_t /*tag*/) const override { return threshold(); }
  void take(int64_t tag, double distance) override;

  Neighbors neighbors_;
  const IdOrder& order_;
  Workspace* batch_memory_ = nullptr;
  std::shared_ptr<PreparedQuery> prepared_;
  int64_t survivors_ = 0;
  // The id of an unbuffered row, while it goes through the cascade.
  std::string_view passing_id_;
  // The buffered rows. A tag is an index into `waiting_ids_`.
  std::pmr::vector<Candidate> waiting_;
  std::pmr::vector<std::pmr::string> waiting_ids_;
  Buffer<float> waiting_values_;
  int64_t values_used_ = 0;
};

}  // namespace timewarp
