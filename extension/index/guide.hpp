#pragma once

#include "core/index/filter.hpp"
#include "core/query/query.hpp"
#include "extension/index/access_method.hpp"

namespace timewarp::pg {

// A plan node that wants only the rows near a query. An access method is told neither a LIMIT nor
// which rows passed the filters, so the node guides a plain Index Scan below it through this.
class Guide {
 public:
  // Null if every row is wanted. It is asked for once after each rescan, and must last until the
  // next.
  [[nodiscard]] virtual const Query* query() const = 0;
  // How many rows it needs before the limit starts to fall.
  [[nodiscard]] virtual int64_t rows_needed() const = 0;
  // A row that is farther is of no use.
  [[nodiscard]] virtual double limit() const = 0;

  index::Tally entries;

 protected:
  ~Guide() = default;
};

// For a scan of a timewarp index with no key, before its first row.
void set_guide(IndexScanDesc scan, Guide* guide);

}  // namespace timewarp::pg
