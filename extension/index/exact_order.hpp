#pragma once

#include <memory_resource>
#include <optional>
#include <span>
#include <vector>

#include "core/index/scan.hpp"
#include "extension/index/key.hpp"
#include "extension/index/table_reader.hpp"

namespace timewarp::pg {

// Puts rows that come by ascending lower bound into the order of their exact distances. This is
// C++.
//
// The executor offers to do that, with xs_recheckorderby, but its reorder queue cannot be trusted.
// In many releases it loses a row's ctid, and locking such a row extends the table and can corrupt
// it. It also ignores later sort keys once it has met two NULLs.
class ExactOrder {
 public:
  // `rows` are bounded for the first of the keys.
  ExactOrder(index::NearestScan& rows, std::span<const Key> keys, TableReader& table,
             Workspace& workspace)
      : rows_(rows), keys_(keys), table_(table), workspace_(workspace), waiting_(&workspace) {}

  // Filters and row-level security come after the scan, so no row may fail here. One whose distance
  // is an error comes out at once. If it passes the filters, it fails where it would in any plan:
  // when its sort key is computed.
  std::optional<index::Address> next();

 private:
  struct Measured {
    std::pmr::vector<double> distances;
    index::Address row;

    bool operator>(const Measured& other) const { return distances > other.distances; }
  };

  [[nodiscard]] bool nearest_is_settled() const;
  // False if a distance is an error.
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
