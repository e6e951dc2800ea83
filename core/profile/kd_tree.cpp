#include "core/profile/kd_tree.hpp"

#include <algorithm>
#include <bit>

#include "core/base/each_target.hpp"
#include "core/bounds/boxes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace {

using profile::KdTree;
using profile::kSegments;
using profile::MeansBox;

// Between two checks for a cancel.
constexpr int kMostNodesAtOnce = 256;

template <bool kSquared>
HWY_INLINE Floats add_term(Floats sum, Floats apart) {
  return kSquared ? hn::MulAdd(apart, apart, sum) : hn::Add(sum, hn::Abs(apart));
}

template <bool kSquared>
HWY_INLINE float sum_of_box(const MeansBox& box, const MeansBox& envelope) {
  const LaneTag<float> d;
  Floats sum = all(0.0F);
  TIMEWARP_UNROLLED for (int k = 0; k < kSegments; k += kLanesOf<float>) {
    sum = add_term<kSquared>(
        sum, separation(Box<Floats>{load(&box.low[k]), load(&box.high[k])},
                        {hn::LoadU(d, &envelope.low[k]), hn::LoadU(d, &envelope.high[k])}));
  }
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

template <bool kSquared>
HWY_INLINE uint32_t lanes_within(const KdTree::Leaf& leaf, const KdTree::Cursor& cursor,
                                 float limit) {
  constexpr int kVectors = kBatch / kLanesOf<float>;
  std::array<Floats, kVectors> sums;
  TIMEWARP_UNROLLED for (Floats& sum : sums) sum = all(0.0F);
  for (int k = 0; k < kSegments; ++k) {
    const Floats low = all(cursor.envelope.low[k]);
    const Floats high = all(cursor.envelope.high[k]);
    TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) {
      const Floats mean = load(&leaf.means[k][v * kLanesOf<float>]);
      sums[v] = add_term<kSquared>(sums[v], hn::Sub(mean, hn::Clamp(mean, low, high)));
    }
  }
  uint32_t lanes = 0;
  TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) {
    std::array<uint8_t, 8> bits{};
    const auto is_wanted = hn::Lt(load(&leaf.ids[v * kLanesOf<float>]), all(cursor.id_end));
    const LaneTag<float> d;
    hn::StoreMaskBits(d, hn::And(hn::Le(sums[v], all(limit)), hn::RebindMask(d, is_wanted)),
                      bits.data());
    lanes |= (bits[0] | uint32_t{bits[1]} << 8) << (v * kLanesOf<float>);
  }
  return lanes;
}

template <bool kSquared>
HWY_INLINE int64_t next_leaf_with(KdTree::Cursor& cursor, float limit, PerLane<int32_t>& ids) {
  const KdTree& tree = cursor.tree;
  for (int nodes = 0; nodes < kMostNodesAtOnce && !cursor.has_ended(); ++nodes) {
    const KdTree::Cursor::Node node = cursor.stack[--cursor.depth];
    if (sum_of_box<kSquared>(tree.box(node), cursor.envelope) > limit) {
      cursor.leaves_done += node.end - node.first;
    } else if (node.end - node.first > 1) {
      cursor.open(node);
    } else {
      ++cursor.leaves_done;
      const KdTree::Leaf& leaf = tree.leaf(node.first);
      int64_t count = 0;
      uint32_t lanes = lanes_within<kSquared>(leaf, cursor, limit) & tree.used_lanes(node.first);
      for (; lanes != 0; lanes &= lanes - 1) ids[count++] = leaf.ids[std::countr_zero(lanes)];
      if (count > 0) return count;
    }
  }
  return 0;
}

int64_t next_leaf(KdTree::Cursor& cursor, float limit, PerLane<int32_t>& ids) {
  return cursor.is_squared ? next_leaf_with<true>(cursor, limit, ids)
                           : next_leaf_with<false>(cursor, limit, ids);
}

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {
namespace {

HWY_EXPORT(next_leaf);

int64_t dispatch_next_leaf(profile::KdTree::Cursor& cursor, float limit, PerLane<int32_t>& ids) {
  return HWY_DYNAMIC_DISPATCH(next_leaf)(cursor, limit, ids);
}

}  // namespace
}  // namespace timewarp

namespace timewarp::profile {

namespace {

MeansBox box_round(std::span<const KdTree::Item> items, Workspace& workspace) {
  MeansBox box{items.front().means, items.front().means};
  for (const KdTree::Item& item : items) {
    for (int k = 0; k < kSegments; ++k) {
      box.low[k] = std::min(box.low[k], item.means[k]);
      box.high[k] = std::max(box.high[k], item.means[k]);
    }
    workspace.check_interrupts(4);
  }
  return box;
}

// It is judged from a sample.
int most_varied_segment(std::span<const KdTree::Item> items) {
  std::array<double, kSegments> sums{};
  std::array<double, kSegments> squares{};
  double count = 0;
  for (size_t place = 0; place < items.size(); place += 1 + items.size() / 128, ++count) {
    for (int k = 0; k < kSegments; ++k) {
      const double apart = double{items[place].means[k]} - items.front().means[k];
      sums[k] += apart;
      squares[k] += apart * apart;
    }
  }
  for (int k = 0; k < kSegments; ++k) squares[k] -= sums[k] * sums[k] / count;
  return static_cast<int>(std::ranges::max_element(squares) - squares.begin());
}

}  // namespace

KdTree::KdTree(Buffer<Item> room, int64_t item_count, Workspace& workspace)
    : item_count_(item_count),
      leaves_(std::move(room)),
      boxes_(2 * leaf_count(), workspace),
      splits_(leaf_count(), workspace) {
  if (item_count > 0) build({0, leaf_count()}, leaves_.span().first(item_count), workspace);
}

// NOLINTNEXTLINE(misc-no-recursion): each level halves the items
void KdTree::build(Cursor::Node node, std::span<Item> items, Workspace& workspace) {
  boxes_[place_of(node)] = box_round(items, workspace);
  if (node.end - node.first == 1) {
    Leaf leaf;
    for (size_t lane = 0; lane < kBatch; ++lane) {
      const Item& item = items[std::min(lane, items.size() - 1)];
      leaf.ids[lane] = item.id;
      for (int k = 0; k < kSegments; ++k) leaf.means[k][lane] = item.means[k];
    }
    new (items.data()) Leaf(leaf);
    return;
  }
  const int segment = most_varied_segment(items);
  const int32_t middle = middle_of(node);
  const int64_t low_count = (middle - node.first) * kBatch;
  std::nth_element(items.begin(), items.begin() + low_count, items.end(),
                   [&](const Item& left, const Item& right) {
                     workspace.check_interrupts(2);
                     return left.means[segment] < right.means[segment];
                   });
  splits_[middle] = {segment, items[low_count].means[segment]};
  build({node.first, middle}, items.first(low_count), workspace);
  build({middle, node.end}, items.subspan(low_count), workspace);
}

KdTree::Cursor::Cursor(const KdTree& tree, const Means& query, const MeansBox& envelope,
                       bool is_squared, int32_t id_end, int64_t leaves_done)
    : tree(tree),
      query(query),
      envelope(envelope),
      is_squared(is_squared),
      id_end(id_end),
      leaves_done(leaves_done) {
  if (tree.item_count_ > 0) stack[depth++] = {0, tree.leaf_count()};
  for (int64_t left = leaves_done; left > 0;) {
    const Node node = stack[--depth];
    if (node.end - node.first > left) {
      open(node);
    } else {
      left -= node.end - node.first;
    }
  }
}

int64_t KdTree::Cursor::next(float sum_limit, PerLane<int32_t>& ids, Workspace& workspace) {
  workspace.check_interrupts(256);
  return dispatch_next_leaf(*this, sum_limit, ids);
}

}  // namespace timewarp::profile
#endif
