#pragma once

#include "core/index/filter.hpp"
#include "core/query/query.hpp"
#include "extension/index/access_method.hpp"

namespace timewarp::pg {

// What a plan node tells the index scans below it, so that they skip the rows that are far from its
// query. The access method's own interface has no word for a LIMIT, or for which rows passed the
// filters. Such a scan has no key, and returns every row if no node bounds it.
class ScanBound {
 public:
  // Whether this is one of the node's own scans. The same scan is asked about after each rescan.
  virtual bool applies_to(IndexScanDesc scan) = 0;
  // Null while every row is wanted. Once there is one, it lasts until the next rescan.
  [[nodiscard]] virtual const Query* query() const = 0;
  // How many of the nearest rows a scan should guess and return first, so that the threshold falls
  // soon.
  [[nodiscard]] virtual int64_t rows_to_guess() const = 0;
  // A row that is farther is of no use.
  [[nodiscard]] virtual double threshold() const = 0;

  // The node that is waiting for a row from its child, if there is one.
  static ScanBound* active;

  index::EntryCounts entries;
  int64_t rows_returned = 0;

 protected:
  ~ScanBound() = default;
};

}  // namespace timewarp::pg
