#pragma once

#include <cstdint>
#include <memory_resource>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "core/bounds/scaled_query.hpp"
#include "core/index/paa_envelope.hpp"
#include "core/index/refiner.hpp"
#include "core/index/slot_set.hpp"
#include "core/index/store.hpp"

namespace timewarp::index {

// How many entries were read, and how many each step ruled out.
struct EntryCounts {
  int64_t read = 0;
  int64_t by_summary = 0;
  int64_t by_quantised = 0;

  void operator+=(const EntryCounts& more) {
    read += more.read;
    by_summary += more.by_summary;
    by_quantised += more.by_quantised;
  }
};

// Scans a store for one query, and returns the rows that may be nearer than a threshold. It checks
// shape, then summary, then quantised series. Its memory does not grow with the store.
class Filter {
 public:
  // It keeps a view of the comparison's vectors.
  Filter(Store& store, const Series& query, const Comparison& comparison, Workspace& workspace);

  void rewind();
  [[nodiscard]] bool at_end() const { return at_end_; }
  // Reads some more groups, and returns their rows in `among` whose bound is under `threshold`. The
  // result is valid until the next call.
  std::span<const FoundRow> next(double threshold, const SlotSet& among);

  // The same for the next group alone, by shape and summary.
  std::span<const FoundRow> skim(double threshold, const SlotSet& among);

  // A few times `count` rows of `among` that look most like the query, by ascending refined bound.
  // There are none if the store is small. This takes a pass of its own, so a rewind must follow.
  std::span<FoundRow> likely_rows(int64_t count, const SlotSet& among);

  EntryCounts& counts() { return counts_; }

 private:
  // How rows of one shape are bounded.
  struct ShapeBounds {
    ShapeBounds(const Filter& filter, Shape shape);

    double shape_bound;
    bool uses_quantised = false;
    bool uses_summary = false;
    // Absent if their summaries serve neither a bound nor a guess.
    std::optional<PaaEnvelope> envelope;
  };

  // The slots of a group that share one shape.
  struct SameShape {
    const SummaryGroup& group;
    int64_t first_position;
    SlotMask slots;
    Shape shape;
    const ShapeBounds& bounds;

    [[nodiscard]] Entry entry(int slot, double bound) const {
      return {{bound, group.row(slot), first_position + slot},
              group.quantised(slot),
              shape,
              0,
              0,
              false};
    }
  };

  template <class Visit>
  void read_group(const SlotSet& among, Visit visit);
  const ShapeBounds& bounds_for(Shape shape);
  void check_summaries(const SameShape& rows, double threshold, bool refines);
  void want_quantised(Entry entry);
  [[nodiscard]] bool has_enough_to_refine() const;
  void refine(double threshold);

  Store& store_;
  Workspace& workspace_;
  int64_t coordinates_;
  Comparison comparison_;
  ScaledQuery query_;
  Refiner refiner_;
  std::pmr::unordered_map<uint64_t, ShapeBounds> shapes_;
  Shape last_shape_{};
  const ShapeBounds* last_bounds_ = nullptr;

  EntryCounts counts_;
  int64_t next_group_ = 0;
  bool at_end_ = false;
  std::span<const SummaryGroup> unread_;
  std::pmr::vector<Entry> wanted_;
  int32_t wanted_words_ = 0;
  Buffer<uint32_t> words_;
  std::pmr::vector<FoundRow> passed_;
};

}  // namespace timewarp::index
