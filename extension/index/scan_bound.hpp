#pragma once

#include "core/index/filter.hpp"
#include "core/query/query.hpp"
#include "extension/index/access_method.hpp"

namespace timewarp::pg {

// Passes a plan node's query and current threshold to the index scans below it, so that they can
// skip rows that are too far from the query. The server's access method interface cannot tell a
// scan about a LIMIT, or about which rows passed the filters. Such a scan has no scan key, so it
// returns every row if no node bounds it.
class ScanBound {
 public:
  // Whether `scan` is one of this node's own index scans. A scan asks again after each rescan.
  virtual bool applies_to(IndexScanDesc scan) = 0;
  // Null as long as the node wants every row. Once it is not null, the query stays valid until the
  // next rescan.
  [[nodiscard]] virtual const Query* query() const = 0;
  // How many rows a scan should return first, choosing those likely to be nearest, so that the
  // threshold falls early.
  [[nodiscard]] virtual int64_t rows_to_guess() const = 0;
  // The node does not need any row whose distance is greater than this.
  [[nodiscard]] virtual double threshold() const = 0;

  // The bound of the node that is currently fetching a row from its child plan, or null.
  static ScanBound* active;

  index::EntryCounts entries;
  int64_t rows_returned = 0;

 protected:
  ~ScanBound() = default;
};

}  // namespace timewarp::pg
