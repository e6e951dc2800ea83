#include "core/gold_sharir/box_kernels.hpp"

#include <algorithm>
#include <array>

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::gold_sharir::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<int64_t>;
using Lanes = hn::Vec<Tag>;
constexpr int64_t kLanes = hn::MaxLanes(Tag());

// Crosses from the first row of a constant box, or its first column if `kDirection` is -1. After
// subtracting k times the distance, the cell on diagonal k is a plain prefix minimum.
template <int kDirection>
HWY_INLINE void cross_from_edge(int64_t length, int64_t depth, int64_t first, int64_t distance,
                                Lanes ramp, int64_t* l, Workspace& workspace) {
  const Tag d;
  // Lanes lie in the order of memory, whichever way the minimum runs.
  const auto earlier = [&](Lanes values, int64_t places) HWY_ATTR {
    const Lanes from = hn::Iota(d, -kDirection * places);
    return hn::TableLookupLanes(
        values, hn::IndicesFromVec(d, hn::Clamp(from, hn::Zero(d), hn::Set(d, kLanes - 1))));
  };
  const auto last_lane = hn::IndicesFromVec(d, hn::Set(d, kDirection > 0 ? kLanes - 1 : 0));
  const Lanes most = hn::Set(d, distance * length);
  const Lanes to_r = hn::Set(d, distance * depth);
  const Lanes stride = hn::Set(d, distance * kLanes);
  Lanes so_far = kDirection > 0 ? ramp : hn::Reverse(d, ramp);
  Lanes least = hn::Set(d, first);
  int64_t k = 1;
  while (k + kLanes <= length) {
    const int64_t end = std::min(length, k + (1 << 14));
    workspace.check_interrupts((end - k) / kLanes);
    for (; k + kLanes <= end; k += kLanes) {
      int64_t* const place = kDirection > 0 ? l + k : l - k - (kLanes - 1);
      Lanes minima = hn::Sub(hn::LoadU(d, place), so_far);
      TIMEWARP_UNROLLED
      for (int64_t places = 1; places < kLanes; places *= 2) {
        minima = hn::Min(minima, earlier(minima, places));
      }
      const Lanes added = hn::Min(hn::Add(so_far, to_r), most);
      hn::StoreU(hn::Add(hn::Min(minima, least), added), d, place);
      least = hn::Min(least, hn::TableLookupLanes(minima, last_lane));
      so_far = hn::Add(so_far, stride);
    }
  }
  for (int64_t rest = hn::GetLane(least); k < length; ++k) {
    rest = std::min(rest, l[kDirection * k] - distance * k);
    l[kDirection * k] = rest + distance * std::min(k + depth, length);
  }
}

void cross_constant_lanes(int64_t rows, int64_t columns, int64_t distance, int64_t* l,
                          Workspace& workspace) {
  const Tag d;
  // The distance times 1, 2, 3, ..., built by addition, since 64-bit lanes have no multiply.
  Lanes ramp = hn::Set(d, distance);
  TIMEWARP_UNROLLED
  for (int64_t bit = 1; bit < kLanes; bit *= 2) {
    const auto has_bit = hn::TestBit(hn::Iota(d, 0), hn::Set(d, bit));
    ramp = hn::Add(ramp, hn::IfThenElseZero(has_bit, hn::Set(d, distance * bit)));
  }
  const int64_t first = std::min({l[-1], l[0], l[1]});
  cross_from_edge<1>(columns, rows, first, distance, ramp, l, workspace);
  cross_from_edge<-1>(rows, columns, first, distance, ramp, l, workspace);
  l[0] = first + distance * std::min(rows, columns);
}

constexpr int64_t kDepth = 4;
constexpr int64_t kHeight = kDepth * kLanes;

// kHeight rows in registers, laid out as in sweep::Strip. Unlike that, it starts from a given left
// column and must output its right column, so a row keeps its value while outside the region.
template <bool kPlain>
class IntegerStrip {
 public:
  HWY_INLINE IntegerStrip(const ExactGrid<int64_t>& grid, const Region& strip, int64_t* l)
      : layout_(grid.layout()),
        columns_(strip.columns),
        b_terms_(grid.terms(Side::kB, strip.column + 1)),
        l_(l),
        pair_mask_(hn::Set(Tag(), grid.grid().measure().has_gaps() ? 0 : -1)) {
    TIMEWARP_UNROLLED
    for (int64_t k = 0; k < kDepth; ++k) {
      const auto by_row = [k](auto value) HWY_ATTR {
        HWY_ALIGN std::array<int64_t, kLanes> values;
        for (int64_t lane = 0; lane < kLanes; ++lane) values[lane] = value(lane * kDepth + k + 1);
        return hn::Load(Tag(), values.data());
      };
      cells_[k] = by_row([=](int64_t i) { return l[-i]; });
      diagonals_[k] = by_row([=](int64_t i) { return l[1 - i]; });
      if (k == 0) first_rows_ = by_row([](int64_t i) { return i; });
      TIMEWARP_UNROLLED
      for (int term = 0; term < kTerms; ++term) {
        a_[term][k] = by_row(
            [&](int64_t i) HWY_ATTR { return read(grid.terms(Side::kA, strip.row + i), term); });
        b_[term][k] = hn::Zero(Tag());
      }
    }
  }

  HWY_INLINE void cross(Workspace& workspace) {
    int64_t t = 1;
    while (t < columns_ + kHeight) {
      if (t <= kHeight || t > columns_) {
        step<true>(t++);
        continue;
      }
      const int64_t end = std::min(columns_ + 1, t + (1 << 14));
      workspace.check_interrupts(2 * (end - t));
      while (t < end) step<false>(t++);
    }
    TIMEWARP_UNROLLED
    for (int64_t k = 0; k < kDepth; ++k) {
      HWY_ALIGN std::array<int64_t, kLanes> values;
      hn::Store(cells_[k], Tag(), values.data());
      for (int64_t lane = 0; lane < kLanes; ++lane) {
        l_[columns_ - (lane * kDepth + k + 1)] = values[lane];
      }
    }
    workspace.check_interrupts(8 * kHeight);
  }

 private:
  enum Term { kPoint, kWeighted, kSideCost };
  static constexpr int kTerms = kPlain ? 1 : 3;

  [[nodiscard]] HWY_INLINE int64_t read(const int64_t* terms, int term) const {
    if (term == kSideCost) return layout_.side_cost(terms);
    return terms[layout_.axis_term(0, term == kWeighted)];
  }

  // Row i moves to column t + 1 - i.
  template <bool kAtEdge>
  HWY_INLINE void step(int64_t t) {
    const Tag d;
    const auto rotation = hn::IndicesFromVec(d, hn::And(hn::Iota(d, -1), hn::Set(d, kLanes - 1)));
    const auto top_lane = hn::FirstN(d, 1);
    const int64_t column = kAtEdge ? std::min(t, columns_) : t;
    const int64_t* const entering = b_terms_ + (column - 1) * (kPlain ? 1 : layout_.size());
    TIMEWARP_UNROLLED
    for (int term = 0; term < kTerms; ++term) {
      const Lanes last = hn::TableLookupLanes(b_[term][kDepth - 1], rotation);
      TIMEWARP_UNROLLED
      for (int64_t k = kDepth - 1; k > 0; --k) b_[term][k] = b_[term][k - 1];
      b_[term][0] = hn::IfThenElse(top_lane, hn::Set(d, read(entering, term)), last);
    }
    const Lanes last = hn::TableLookupLanes(cells_[kDepth - 1], rotation);
    if (!kAtEdge || t > kHeight) l_[t - 2 * kHeight] = hn::GetLane(last);
    Lanes up = hn::IfThenElse(top_lane, hn::Set(d, l_[column]), last);
    TIMEWARP_UNROLLED
    for (int64_t k = 0; k < kDepth; ++k) {
      const Lanes left = cells_[k];
      cells_[k] = value(k, up, left);
      if constexpr (kAtEdge) {
        const auto inside = hn::And(hn::Lt(first_rows_, hn::Set(d, t + 1 - k)),
                                    hn::Gt(first_rows_, hn::Set(d, t - k - columns_)));
        cells_[k] = hn::IfThenElse(inside, cells_[k], left);
      }
      diagonals_[k] = up;
      up = left;
    }
  }

  [[nodiscard]] HWY_INLINE Lanes value(int64_t k, Lanes up, Lanes left) const {
    const Lanes distance = hn::Abs(hn::Sub(a_[kPoint][k], b_[kPoint][k]));
    if constexpr (kPlain) {
      return hn::Add(hn::Min(hn::Min(diagonals_[k], left), up), distance);
    } else {
      const Lanes side = hn::Min(hn::Add(up, a_[kSideCost][k]), hn::Add(left, b_[kSideCost][k]));
      return hn::Min(hn::Add(diagonals_[k], hn::Abs(hn::Sub(a_[kWeighted][k], b_[kWeighted][k]))),
                     hn::Add(side, hn::And(distance, pair_mask_)));
    }
  }

  TermLayout layout_;
  int64_t columns_;
  const int64_t* b_terms_;
  int64_t* l_;
  Lanes pair_mask_;
  // The row in each lane of the first vector.
  Lanes first_rows_;
  Lanes cells_[kDepth];
  Lanes diagonals_[kDepth];
  Lanes a_[kTerms][kDepth];
  Lanes b_[kTerms][kDepth];
};

int64_t cross_cell_lanes(const ExactGrid<int64_t>& grid, const Region& region, int64_t* l,
                         Workspace& workspace) {
  const bool is_plain = !grid.grid().measure().has_gaps() && grid.layout().size() == 1;
  int64_t done = 0;
  for (; done + kHeight <= region.rows; done += kHeight) {
    const Region strip{region.row + done, region.column, kHeight, region.columns};
    if (is_plain) {
      IntegerStrip<true>(grid, strip, l - done).cross(workspace);
    } else {
      IntegerStrip<false>(grid, strip, l - done).cross(workspace);
    }
  }
  return done;
}

}  // namespace timewarp::gold_sharir::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::gold_sharir {

HWY_EXPORT(cross_constant_lanes);
HWY_EXPORT(cross_cell_lanes);

void cross_plain_constant_box_in_lanes(int64_t rows, int64_t columns, int64_t distance, int64_t* l,
                                       Workspace& workspace) {
  HWY_DYNAMIC_DISPATCH(cross_constant_lanes)(rows, columns, distance, l, workspace);
}

int64_t cross_cells_in_lanes(const ExactGrid<int64_t>& grid, const Region& region, int64_t* l,
                             Workspace& workspace) {
  return HWY_DYNAMIC_DISPATCH(cross_cell_lanes)(grid, region, l, workspace);
}

}  // namespace timewarp::gold_sharir
#endif
