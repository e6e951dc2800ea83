#include "core/index/copy_sweep.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/index/copy_sweep.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/index/box_costs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::index::HWY_NAMESPACE {
namespace {

// Turns one coordinate of every lane's copy into boxes. A shorter lane repeats its last word.
class Unpacker {
 public:
  HWY_INLINE Unpacker(const CopyBatch& batch, const ScaledQuery& query, int64_t coordinate,
                      float* boxes)
      : words_(reinterpret_cast<const int32_t*>(batch.words)),
        first_(hn::LoadU(IntTag(), batch.first_word.data())),
        last_(hn::LoadU(IntTag(), batch.last_word.data())),
        rulers_(word(coordinate), query),
        next_(boxes + coordinate * kBoxFloats),
        stride_(batch.layout.kept * kBoxFloats) {}

  HWY_INLINE void chunk(int64_t start, bool fine) {
    const Ints spans = word(start);
    block(byte_of<0>(spans), byte_of<1>(spans), start + 1, fine);
    block(byte_of<2>(spans), byte_of<3>(spans), start + 3, fine);
  }
  [[nodiscard]] HWY_INLINE hn::Mask<FloatTag> shrunk() const { return rulers_.shrunk; }

 private:
  [[nodiscard]] HWY_INLINE Ints word(int64_t index) const {
    const Ints at = hn::Add(first_, all_ints(static_cast<int32_t>(index)));
    return hn::GatherIndex(IntTag(), words_, hn::Min(at, last_));
  }
  HWY_INLINE void block(Ints first_cell, Ints more_cells, int64_t points_at, bool fine) {
    const Floats start = rulers_.cell_start(first_cell);
    const Floats cells = hn::Add(to_floats(more_cells), all(1));
    if (!fine) return emit(start, hn::Mul(cells, rulers_.cell));
    const Floats width = hn::Mul(cells, rulers_.tick);
    for (int64_t w = 0; w < 2; ++w) {
      const Ints points = word(points_at + w);
      emit(hn::MulAdd(to_floats(byte_of<0>(points)), width, start), width);
      emit(hn::MulAdd(to_floats(byte_of<1>(points)), width, start), width);
      emit(hn::MulAdd(to_floats(byte_of<2>(points)), width, start), width);
      emit(hn::MulAdd(to_floats(byte_of<3>(points)), width, start), width);
    }
  }
  HWY_INLINE void emit(Floats low, Floats width) {
    store_box({low, hn::Add(low, width)}, next_);
    next_ += stride_;
  }

  const int32_t* words_;
  Ints first_;
  Ints last_;
  ScaledRulers rulers_;
  float* next_;
  int64_t stride_;
};

enum class Recurrence {
  kCoupling,
  kWeightedCoupling,
  kMatching,
  // For coarse copies: each point of the query pays once, against some box, in order.
  kColumnsOnly,
};

// Where the sweep keeps things; copy_scratch_size adds them up.
struct Scratch {
  Scratch(const CopyBatch& batch, const ScaledQuery& query, float* memory)
      : cells(memory),
        spare_box(cells + (query.series().length + 1) * kLanes),
        tails(spare_box + batch.layout.kept * kBoxFloats),
        boxes(tails + (batch.boxes.back() + 1) * kLanes) {}

  // One row of the grid.
  float* cells;
  float* spare_box;
  // For each row, the least that the rows after it add.
  float* tails;
  float* boxes;
};

// Rows follow the boxes and columns follow the query, as in Grid.
template <Recurrence kRecurrence, class Cost>
class Sweep {
 public:
  HWY_INLINE Sweep(const CopyBatch& batch, const ScaledQuery& query, const Scratch& scratch,
                   Cost cost)
      : batch_(batch),
        scratch_(scratch),
        cost_(cost),
        columns_(query.series().length),
        column_gaps_(query.gaps()),
        side_cost_(all(query.side_cost())),
        diagonal_weight_(all(query.diagonal_weight())),
        least_weight_(all(query.least_weight())) {}

  HWY_INLINE Floats run(Workspace& workspace) {
    const Floats lengths = to_floats(hn::LoadU(IntTag(), batch_.boxes.data()));
    const Floats limits = hn::LoadU(FloatTag(), batch_.limits.data());
    sum_tails(lengths);
    Floats sums = all(0);
    int64_t i = start();
    for (int64_t lane = 0; lane < kLanes; ++lane) {
      if (lane > 0 && batch_.boxes[lane] == i) continue;
      const auto open = hn::Ge(lengths, all(static_cast<float>(batch_.boxes[lane])));
      while (i < batch_.boxes[lane]) {
        const Floats least = least_through(i);
        if (hn::AllFalse(FloatTag(), hn::And(open, hn::Lt(least, limits)))) {
          return hn::IfThenElse(open, least, sums);
        }
        const int64_t end = std::min<int64_t>(i + kRowsBetweenChecks, batch_.boxes[lane]);
        workspace.spend(kRowsBetweenChecks * columns_of(end).count());
        advance(i, end);
        i = end;
      }
      sums = hn::IfThenElse(open, stored(columns_), sums);
    }
    return sums;
  }

 private:
  static constexpr bool kMatching = kRecurrence == Recurrence::kMatching;
  static constexpr bool kColumnsOnly = kRecurrence == Recurrence::kColumnsOnly;
  static constexpr int kRowsAtOnce = kColumnsOnly ? 1 : Cost::kRowsAtOnce;
  static constexpr int64_t kRowsBetweenChecks = 8;

  // A row on its way along the columns.
  struct Row {
    typename Cost::Point box;
    Floats charge;
    Floats credit;
    Floats diagonal;
    Floats left;
  };

  [[nodiscard]] HWY_INLINE Floats stored(int64_t j) const {
    return hn::Load(FloatTag(), scratch_.cells + j * kLanes);
  }
  HWY_INLINE void store(int64_t j, Floats value) {
    hn::Store(value, FloatTag(), scratch_.cells + j * kLanes);
  }
  [[nodiscard]] HWY_INLINE Columns columns_of(int64_t i) const {
    const int64_t points = kColumnsOnly ? batch_.layout.points_per_box() : 1;
    return Columns{(i - 1) * points + 1 + batch_.band.lowest, i * points + batch_.band.highest}
        .within({1, columns_});
  }
  [[nodiscard]] HWY_INLINE Row load_row(int64_t i) const {
    Row row{cost_.load(scratch_.boxes, i - 1), side_cost_, all(0), all(0), all(HUGE_VALF)};
    if (kMatching && batch_.gaps != nullptr) {
      row.charge = hn::Load(FloatTag(), batch_.gaps + 2 * (i - 1) * kLanes);
      row.credit = hn::Load(FloatTag(), batch_.gaps + (2 * i - 1) * kLanes);
    }
    return row;
  }

  // LB_Keogh, from the last row back.
  HWY_INLINE void sum_tails(Floats lengths) {
    Floats tail = all(0);
    for (int64_t i = batch_.boxes.back(); i >= 0; --i) {
      hn::Store(tail, FloatTag(), scratch_.tails + i * kLanes);
      if (kColumnsOnly || i == 0) continue;
      const Row row = load_row(i);
      Floats cost = cost_.to_range(row.box, batch_.envelope + (i - 1) * batch_.layout.kept);
      if (kMatching) cost = hn::Min(cost, row.charge);
      if (kRecurrence == Recurrence::kWeightedCoupling) cost = hn::Mul(cost, least_weight_);
      tail = hn::Add(tail, hn::IfThenElseZero(hn::Ge(lengths, all(static_cast<float>(i))), cost));
    }
  }

  // Fills the first row, and returns its number.
  HWY_INLINE int64_t start() {
    for (int64_t j = 0; j <= columns_; ++j) store(j, all(HUGE_VALF));
    if (kMatching || kColumnsOnly) {
      store(0, all(0));
      for (int64_t j = 1; kMatching && j <= batch_.band.highest; ++j) {
        store(j, hn::Add(stored(j - 1), all(column_gaps_[j].charge)));
      }
      return 0;
    }
    Row row = load_row(1);
    row.diagonal = all(HUGE_VALF);
    row.left = cost_.to_column(row.box, 1);
    store(1, row.left);
    fill(row, 2, columns_of(1).last);
    return 1;
  }

  // No path through row i costs less.
  [[nodiscard]] HWY_INLINE Floats least_through(int64_t i) const {
    if (i == 0) return hn::Load(FloatTag(), scratch_.tails);
    const Columns columns = columns_of(i);
    const bool before_counts = kColumnsOnly || (kMatching && i + batch_.band.lowest <= 0);
    Floats even = stored(before_counts ? columns.first - 1 : columns.first);
    Floats odd = stored(columns.last);
    for (int64_t j = columns.first; j < columns.last; j += 2) {
      even = hn::Min(even, stored(j));
      odd = hn::Min(odd, stored(j + 1));
    }
    return hn::Add(hn::Min(even, odd), hn::Load(FloatTag(), scratch_.tails + i * kLanes));
  }

  // Readies row i for its first column.
  [[nodiscard]] HWY_INLINE Row enter(int64_t i) {
    Row row = load_row(i);
    row.diagonal = stored(columns_of(i).first - 1);
    if (kColumnsOnly) row.left = row.diagonal;
    // One cell before the band lets gaps zigzag, even along a band of one diagonal.
    if (kMatching) {
      row.left = hn::Add(row.diagonal, row.charge);
      store(columns_of(i).first - 1, row.left);
    }
    return row;
  }

  HWY_INLINE Floats step(Row& row, int64_t j, Floats up) const {
    const Floats pair = cost_.to_column(row.box, j);
    if constexpr (kRecurrence == Recurrence::kCoupling) {
      row.left = hn::Add(hn::Min(hn::Min(row.diagonal, row.left), up), pair);
    } else if constexpr (kRecurrence == Recurrence::kWeightedCoupling) {
      row.left = hn::Min(hn::MulAdd(pair, diagonal_weight_, row.diagonal),
                         hn::Add(hn::Min(row.left, up), hn::Add(pair, side_cost_)));
    } else if constexpr (kMatching) {
      const Gap gap = column_gaps_[j];
      const Floats match = hn::Add(pair, hn::Add(row.credit, all(gap.credit)));
      row.left = hn::Min(hn::Min(hn::Add(row.diagonal, match), hn::Add(row.left, all(gap.charge))),
                         hn::Add(up, row.charge));
    } else {
      Floats cost = hn::Mul(pair, least_weight_);
      if (column_gaps_ != nullptr) cost = hn::Min(cost, side_cost_);
      row.left = hn::Min(up, hn::Add(row.left, cost));
    }
    row.diagonal = up;
    return row.left;
  }

  HWY_INLINE void fill(Row& row, int64_t first, int64_t last) {
    for (int64_t j = first; j <= last; ++j) store(j, step(row, j, stored(j)));
  }

  // From row i to row `end`.
  HWY_INLINE void advance(int64_t i, int64_t end) {
    for (; kRowsAtOnce > 1 && i + kRowsAtOnce <= end; i += kRowsAtOnce) {
      const Columns shared = columns_of(i + 1).within(columns_of(i + kRowsAtOnce));
      if (shared.empty()) break;
      std::array<Row, kRowsAtOnce> rows;
      HWY_UNROLL(4)
      for (int k = 0; k < kRowsAtOnce; ++k) {
        rows[k] = enter(i + 1 + k);
        fill(rows[k], columns_of(i + 1 + k).first, shared.first - 1);
      }
      for (int64_t j = shared.first; j <= shared.last; ++j) {
        Floats value = stored(j);
        HWY_UNROLL(4)
        for (int k = 0; k < kRowsAtOnce; ++k) value = step(rows[k], j, value);
        store(j, value);
      }
      HWY_UNROLL(4)
      for (int k = 0; k < kRowsAtOnce; ++k) {
        fill(rows[k], shared.last + 1, columns_of(i + 1 + k).last);
      }
    }
    while (++i <= end) {
      Row row = enter(i);
      fill(row, columns_of(i).first, columns_of(i).last);
    }
  }

  // Copies, so that stores to the cells do not make the compiler read them again.
  const CopyBatch batch_;
  const Scratch scratch_;
  const Cost cost_;
  const int64_t columns_;
  const Gap* const column_gaps_;
  const Floats side_cost_;
  const Floats diagonal_weight_;
  const Floats least_weight_;
};

template <Recurrence kRecurrence, class Cost>
HWY_NOINLINE Floats sweep_as(const CopyBatch& batch, const ScaledQuery& query,
                             const Scratch& scratch, const Cost& cost, Workspace& workspace) {
  return Sweep<kRecurrence, Cost>(batch, query, scratch, cost).run(workspace);
}

template <class Cost>
Floats sweep_with(const CopyBatch& batch, const ScaledQuery& query, const Scratch& scratch,
                  const Cost& cost, Workspace& workspace) {
  if (!batch.layout.fine) {
    return sweep_as<Recurrence::kColumnsOnly>(batch, query, scratch, cost, workspace);
  }
  if (!query.measure().side_steps_pair) {
    return sweep_as<Recurrence::kMatching>(batch, query, scratch, cost, workspace);
  }
  if (query.measure().is_plain_coupling()) {
    return sweep_as<Recurrence::kCoupling>(batch, query, scratch, cost, workspace);
  }
  return sweep_as<Recurrence::kWeightedCoupling>(batch, query, scratch, cost, workspace);
}

PerSlot<float> sweep_batch(const CopyBatch& batch, const ScaledQuery& query, float* memory,
                           Workspace& workspace) {
  const CopyLayout layout = batch.layout;
  const Scratch scratch(batch, query, memory);
  auto shrunk = hn::FirstN(FloatTag(), 0);
  for (int64_t c = 0; c < layout.kept; ++c) {
    Unpacker unpacker(batch, query, c, scratch.boxes);
    for (int64_t chunk = 0; chunk < layout.chunks; ++chunk) {
      unpacker.chunk(layout.chunk_start(chunk, c), layout.fine);
    }
    shrunk = hn::Or(shrunk, unpacker.shrunk());
  }
  workspace.spend(8 * layout.words());

  Floats sums = all(0);
  if (layout.kept > 1) {
    sums = sweep_with(batch, query, scratch, SpaceCost(query, scratch.spare_box, workspace),
                      workspace);
  } else if (query.metric() == MetricKind::kSquaredEuclidean) {
    sums = sweep_with(batch, query, scratch, LineCost<true>(query), workspace);
  } else {
    sums = sweep_with(batch, query, scratch, LineCost<false>(query), workspace);
  }
  // Shrinking one coordinate can undo a cancellation along a facet.
  if (query.metric() == MetricKind::kPolyhedral) sums = hn::IfThenZeroElse(shrunk, sums);
  PerSlot<float> results{};
  hn::StoreU(sums, FloatTag(), results.data());
  return results;
}

int64_t lane_count() { return kLanes; }

}  // namespace
}  // namespace timewarp::index::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::index {

HWY_EXPORT(lane_count);
HWY_EXPORT(sweep_batch);

int64_t copy_lanes() { return HWY_DYNAMIC_DISPATCH(lane_count)(); }

int64_t copy_scratch_size(const CopyBatch& batch, const ScaledQuery& query, int64_t lanes) {
  const CopyLayout& layout = batch.layout;
  const int64_t unpacked = layout.chunks * 2 * (layout.fine ? layout.block : 1);
  const int64_t cells = query.series().length + 1;
  return (cells + (unpacked + 1) * (2 * layout.kept + 1)) * lanes;
}

PerSlot<float> sweep_copies(const CopyBatch& batch, const ScaledQuery& query, float* scratch,
                            Workspace& workspace) {
  return HWY_DYNAMIC_DISPATCH(sweep_batch)(batch, query, scratch, workspace);
}

}  // namespace timewarp::index
#endif
