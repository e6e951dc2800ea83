#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/query/query.hpp"
#include "core/search/cascade.hpp"

// The engine that compares many series with one query. Each meets these steps, and leaves at the
// first whose bound is over the threshold:
//
//   LB_Keogh, where it lies  ->  the inter-sequence sweep, in a batch  ->  the exact sweep
//
// With too few series for a batch, LB_Improved takes the place of the inter-sequence sweep.
namespace timewarp {

// A series that the quick bound has not ruled out.
struct Survivor {
  double bound;
  Series series;
  // The caller's own.
  int64_t tag;
};

// Takes the series that are within a threshold, which may fall as it does.
class Collector {
 public:
  [[nodiscard]] virtual double threshold() const = 0;
  virtual void take(int64_t tag, double distance) = 0;
  // Offers a series that the inter-sequence sweep has left. One that is taken so gets no exact
  // sweep.
  virtual bool take_unmeasured(int64_t /*tag*/) { return false; }
  // For those who count how many survivors each later step rules out.
  enum class Step : uint8_t { kLanes, kImproved, kDistance };
  virtual void note_ruled_out(Step /*step*/, int64_t /*count*/) {}

 protected:
  ~Collector() = default;
};

// A query with its envelope. Any number of searches may share one.
class PreparedQuery {
 public:
  // It keeps a view of what the query points to.
  PreparedQuery(const Query& query, Workspace& home) : query_(query), cascade_(home) {}

  [[nodiscard]] const Query& query() const { return query_; }

  // Refuses a series that does not go with the query.
  double quick_bound(const Series& series, double threshold, Workspace& workspace) {
    return cascade_.quick_bound(query_.grid(series), threshold, workspace);
  }
  // A shortcut that cannot fail, for a series that need not have been validated. If it gives a
  // bound, the series is valid.
  [[nodiscard]] std::optional<double> repeat_bound(const Series& series) const {
    return cascade_.repeat(series);
  }

  // The other steps. It reorders the survivors.
  void settle(std::span<Survivor> survivors, Collector& collector, Workspace& workspace);

 private:
  void compute(const Survivor& survivor, bool bound_first, Collector& collector,
               Workspace& workspace);

  Query query_;
  Cascade cascade_;
};

}  // namespace timewarp
