#pragma once

#include <memory_resource>
#include <optional>
#include <span>
#include <vector>

#include "core/index/scan.hpp"
#include "extension/index/key.hpp"
#include "extension/index/table_reader.hpp"

namespace timewarp::pg {

// Takes rows in ascending order of their lower bounds, and returns them in the order of their exact
// distances. This is C++ code: it may throw.
//
// The executor can do this reordering, with xs_recheckorderby, but its reorder queue has bugs. In
// many releases it loses a row's ctid, and locking such a row extends the table and can corrupt it.
// The queue also ignores later sort keys once it has compared two NULLs.
class ExactOrder {
 public:
  // The lower bounds from `rows` are bounds on the distance for the first of `keys`.
  ExactOrder(index::NearestScan& rows, std::span<const Key> keys, TableReader& table,
             Workspace& workspace)
      : rows_(rows), keys_(keys), table_(table), workspace_(workspace), waiting_(&workspace) {}

  // Filters and row-level security are applied after the scan, so no row may raise an error here. A
  // row whose distance cannot be computed is returned at once, out of order. If that row passes the
  // filters, it raises its error where it would in any plan: when its sort key is computed.
  std::optional<index::Address> next();

 private:
  struct Measured {
    std::pmr::vector<double> distances;
    index::Address row;

    bool operator>(const Measured& other) const { return distances > other.distances; }
  };

  [[nodiscard]] bool nearest_is_settled() const;
  // Fetches the row and, if it is visible, computes its distances and adds it to `waiting_`.
  // Returns false if computing a distance throws.
  bool measure(const index::FoundRow& candidate);

  index::NearestScan& rows_;
  std::span<const Key> keys_;
  TableReader& table_;
  Workspace& workspace_;
  std::optional<index::FoundRow> upcoming_;
  // A heap, with the nearest on top.
  std::pmr::vector<Measured> waiting_;
};

}  // namespace timewarp::pg
