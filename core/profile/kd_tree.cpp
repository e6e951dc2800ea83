#include "core/profile/kd_tree.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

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

// The lanes whose sums of `apart(segment, lane, envelope)` are within the limit, and whose ids are
// wanted, as bits.
template <bool kSquared, class Apart>
HWY_INLINE uint32_t lanes_within(const PerLane<int32_t>& ids, const KdTree::Cursor& cursor,
                                 float limit, Apart apart) {
  constexpr int kVectors = kBatch / kLanesOf<float>;
  std::array<Floats, kVectors> sums;
  TIMEWARP_UNROLLED for (Floats& sum : sums) sum = all(0.0F);
  for (int k = 0; k < kSegments; ++k) {
    const Box<Floats> envelope{all(cursor.envelope.low[k]), all(cursor.envelope.high[k])};
    TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) sums[v] =
        add_term<kSquared>(sums[v], apart(k, v * kLanesOf<float>, envelope));
  }
  uint32_t lanes = 0;
  TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) {
    std::array<uint8_t, 8> bits{};
    const auto is_wanted = hn::Lt(load(&ids[v * kLanesOf<float>]), all(cursor.id_end));
    const LaneTag<float> d;
    hn::StoreMaskBits(d, hn::And(hn::Le(sums[v], all(limit)), hn::RebindMask(d, is_wanted)),
                      bits.data());
    lanes |= (bits[0] | uint32_t{bits[1]} << 8) << (v * kLanesOf<float>);
  }
  return lanes;
}

template <bool kSquared>
HWY_INLINE void open_twig(KdTree::Cursor& cursor, int32_t number, float limit) {
  const KdTree::Twig& twig = cursor.tree.twig(number);
  uint32_t lanes = lanes_within<kSquared>(
      twig.least_ids, cursor, limit, [&](int k, int64_t lane, Box<Floats> envelope) HWY_ATTR {
        return separation(Box<Floats>{load(&twig.low[k][lane]), load(&twig.high[k][lane])},
                          envelope);
      });
  if (cursor.leaves_done < kBatch) {
    uint32_t turns = 0;
    for (; lanes != 0; lanes &= lanes - 1) turns |= 1U << (std::countr_zero(lanes) ^ cursor.home);
    lanes = turns;
  }
  const int64_t done = cursor.leaves_done % kBatch;
  cursor.twig = number;
  cursor.waiting = lanes >> done << done;
  if (cursor.waiting == 0) cursor.leaves_done += kBatch - done;
}

template <bool kSquared>
HWY_INLINE int64_t read_leaf(KdTree::Cursor& cursor, float limit, std::span<int32_t> ids) {
  const int turn = std::countr_zero(cursor.waiting);
  const int64_t number =
      cursor.twig * kBatch + (cursor.leaves_done < kBatch ? turn ^ cursor.home : turn);
  cursor.waiting &= cursor.waiting - 1;
  cursor.leaves_done += (cursor.waiting == 0 ? kBatch : turn + 1) - cursor.leaves_done % kBatch;
  const KdTree::Leaf& leaf = cursor.tree.leaf(number);
  uint32_t lanes = lanes_within<kSquared>(
      leaf.ids, cursor, limit, [&](int k, int64_t lane, Box<Floats> envelope) HWY_ATTR {
        const Floats mean = load(&leaf.means[k][lane]);
        return hn::Sub(mean, hn::Clamp(mean, envelope.low, envelope.high));
      });
  int64_t count = 0;
  for (lanes &= cursor.tree.used_lanes(number); lanes != 0; lanes &= lanes - 1)
    ids[count++] = leaf.ids[std::countr_zero(lanes)];
  return count;
}

template <bool kSquared>
HWY_INLINE int64_t next_leaves_with(KdTree::Cursor& cursor, float limit, std::span<int32_t> ids) {
  int64_t count = 0;
  for (int nodes = 0; nodes < kMostNodesAtOnce && !cursor.has_ended(); ++nodes) {
    if (cursor.waiting != 0) {
      count += read_leaf<kSquared>(cursor, limit, ids.subspan(count));
      if (count + kBatch > std::ssize(ids)) break;
      continue;
    }
    const KdTree::Cursor::Node node = cursor.stack[--cursor.depth];
    if (sum_of_box<kSquared>(cursor.tree.box(node), cursor.envelope) > limit) {
      cursor.leaves_done += (node.end - node.first) * kBatch - cursor.leaves_done % kBatch;
    } else if (node.end - node.first > 1) {
      cursor.open(node);
    } else {
      open_twig<kSquared>(cursor, node.first, limit);
    }
  }
  return count;
}

int64_t next_leaves(KdTree::Cursor& cursor, float limit, std::span<int32_t> ids) {
  return cursor.is_squared ? next_leaves_with<true>(cursor, limit, ids)
                           : next_leaves_with<false>(cursor, limit, ids);
}

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {
namespace {

HWY_EXPORT(next_leaves);

int64_t dispatch_next_leaves(profile::KdTree::Cursor& cursor, float limit, std::span<int32_t> ids) {
  return HWY_DYNAMIC_DISPATCH(next_leaves)(cursor, limit, ids);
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

KdTree::KdTree(Buffer<Item> room, int64_t item_count, bool splits_by_id, Workspace& workspace)
    : item_count_(item_count),
      splits_by_id_(splits_by_id),
      leaves_(std::move(room)),
      twigs_((leaf_count() + kBatch - 1) / kBatch, workspace),
      boxes_(2 * twigs_.size(), workspace),
      splits_(leaf_count(), workspace) {
  if (item_count > 0)
    build({0, static_cast<int32_t>(twigs_.size())}, leaves_.span().first(item_count), workspace);
}

// NOLINTNEXTLINE(misc-no-recursion): each level halves the items
void KdTree::build(Cursor::Node node, std::span<Item> items, Workspace& workspace) {
  boxes_[place_of(node)] = box_round(items, workspace);
  if (node.end - node.first == 1) {
    twigs_[node.first] = {};
    twigs_[node.first].least_ids.fill(INT32_MAX);
    return build_leaves(node.first * kBatch, kBatch, items, workspace);
  }
  const int32_t middle = middle_of(node);
  const int64_t low_count = (middle - node.first) * kBatch * kBatch;
  split(middle * kBatch, items, low_count, workspace);
  build({node.first, middle}, items.first(low_count), workspace);
  build({middle, node.end}, items.subspan(low_count), workspace);
}

// The items may be too few to fill all `count` leaves.
// NOLINTNEXTLINE(misc-no-recursion): each level halves the leaves
void KdTree::build_leaves(int64_t first, int64_t count, std::span<Item> items,
                          Workspace& workspace) {
  if (count > 1) {
    const int64_t half = count / 2;
    if (std::ssize(items) <= half * kBatch) return build_leaves(first, half, items, workspace);
    split(first + half, items, half * kBatch, workspace);
    build_leaves(first, half, items.first(half * kBatch), workspace);
    return build_leaves(first + half, half, items.subspan(half * kBatch), workspace);
  }
  Leaf leaf;
  for (size_t lane = 0; lane < kBatch; ++lane) {
    const Item& item = items[std::min(lane, items.size() - 1)];
    leaf.ids[lane] = item.id;
    for (int k = 0; k < kSegments; ++k) leaf.means[k][lane] = item.means[k];
  }
  const MeansBox box = box_round(items, workspace);
  Twig& twig = twigs_[first / kBatch];
  twig.least_ids[first % kBatch] = std::ranges::min(leaf.ids);
  for (int k = 0; k < kSegments; ++k) {
    twig.low[k][first % kBatch] = box.low[k];
    twig.high[k][first % kBatch] = box.high[k];
  }
  new (items.data()) Leaf(leaf);
}

void KdTree::split(int64_t leaf, std::span<Item> items, int64_t low_count, Workspace& workspace) {
  const bool is_by_id = splits_by_id_ && low_count <= 2 * kBatch;
  const int segment = is_by_id ? 0 : most_varied_segment(items);
  std::nth_element(items.begin(), items.begin() + low_count, items.end(),
                   [&](const Item& left, const Item& right) {
                     workspace.check_interrupts(2);
                     return is_by_id ? left.id < right.id
                                     : left.means[segment] < right.means[segment];
                   });
  splits_[leaf] = {segment, is_by_id ? HUGE_VALF : items[low_count].means[segment]};
}

KdTree::Cursor::Cursor(const KdTree& tree, const Means& query, const MeansBox& envelope,
                       bool is_squared, int32_t id_end, int64_t leaves_done)
    : tree(tree),
      query(query),
      envelope(envelope),
      is_squared(is_squared),
      id_end(id_end),
      leaves_done(leaves_done) {
  if (tree.item_count_ == 0) return;
  stack[depth++] = {0, static_cast<int32_t>(tree.twigs_.size())};
  if (leaves_done < kBatch) {
    while (stack[depth - 1].end - stack[depth - 1].first > 1) open(stack[--depth]);
    for (int32_t half = kBatch / 2; half > 0; half /= 2) {
      const int64_t leaf = stack[depth - 1].first * kBatch + home + half;
      if (leaf < tree.leaf_count() && query[tree.splits_[leaf].segment] >= tree.splits_[leaf].value)
        home += half;
    }
  }
  for (int64_t left = leaves_done; left > 0;) {
    if (left < kBatch && stack[depth - 1].end - stack[depth - 1].first == 1) break;
    const Node node = stack[--depth];
    const int64_t leaves = (node.end - node.first) * kBatch;
    if (leaves > left) {
      open(node);
    } else {
      left -= leaves;
    }
  }
}

int64_t KdTree::Cursor::next(float sum_limit, std::span<int32_t> ids, Workspace& workspace) {
  workspace.check_interrupts(256);
  return dispatch_next_leaves(*this, sum_limit, ids);
}

}  // namespace timewarp::profile
#endif
