#pragma once

#include <array>
#include <cstdint>
#include <new>

#include "core/base/buffer.hpp"
#include "core/bounds/lane_job.hpp"
#include "core/profile/segment_means.hpp"

namespace timewarp::profile {

// A k-d tree over the segment means of windows. It serves two ends: a box rules out all the windows
// below it at once, and the likeliest neighbours come first, so that a threshold falls early.
class KdTree {
 public:
  struct Item {
    Means means;
    int32_t id;
  };
  // One item a lane. Spare lanes repeat the last item.
  struct Leaf {
    std::array<PerLane<float>, kSegments> means;
    PerLane<int32_t> ids;
  };
  // The boxes of kBatch leaves, one a lane. Testing them together spares the lowest four levels of
  // the tree their branches, which a processor cannot predict.
  struct Twig {
    std::array<PerLane<float>, kSegments> low;
    std::array<PerLane<float>, kSegments> high;
    // A lane with no leaf has INT32_MAX.
    PerLane<int32_t> least_ids;
  };
  struct Split {
    int32_t segment;
    float value;
  };

  // The tree is built in the items' own memory, which needs this many places.
  static int64_t room_for(int64_t item_count) {
    return (item_count + kBatch - 1) / kBatch * kBatch;
  }
  // If searches will want only the ids under some limit, the two lowest levels are best split by
  // id.
  KdTree(Buffer<Item> room, int64_t item_count, bool splits_by_id, Workspace& workspace);

  // Visits the twigs depth first, on the query's side of each split first, and starts with the
  // query's own leaf. That order does not depend on any threshold, so a search can stop and be
  // resumed from just a count of leaves. The count includes the last twig's spare lanes.
  class Cursor {
   public:
    // A node is the range of its twigs.
    struct Node {
      int32_t first;
      int32_t end;
    };

    // Starts after `leaves_done` leaves, and gives only ids under `id_end`.
    Cursor(const KdTree& tree, const Means& query, const MeansBox& envelope, bool is_squared,
           int32_t id_end, int64_t leaves_done);

    [[nodiscard]] bool has_ended() const { return depth == 0 && waiting == 0; }
    // Reads leaves for a while, or until `ids` has no room for another's. Writes the ids of the
    // items whose sums are within the limit, and returns their number.
    int64_t next(float sum_limit, std::span<int32_t> ids, Workspace& workspace);

    // The rest is for the kernel.
    [[gnu::always_inline]] void open(Node node) {
      const int32_t middle = middle_of(node);
      const Split split = tree.splits_[middle * kBatch];
      const bool goes_low = query[split.segment] < split.value;
      stack[depth++] = goes_low ? Node{middle, node.end} : Node{node.first, middle};
      stack[depth++] = goes_low ? Node{node.first, middle} : Node{middle, node.end};
    }

    const KdTree& tree;
    Means query;
    MeansBox envelope;
    bool is_squared;
    int32_t id_end;
    int64_t leaves_done;
    std::array<Node, 32> stack{};
    int depth = 0;
    // The twig that is open, and its leaves that are still to be read, as bits by their turns.
    int32_t twig = 0;
    uint32_t waiting = 0;
    // In the first twig, the leaf whose turn is t has the lane t ^ home.
    int32_t home = 0;
  };

  [[nodiscard]] int32_t leaf_count() const { return static_cast<int32_t>(leaves_.size() / kBatch); }
  [[nodiscard]] const Leaf& leaf(int64_t number) const {
    return *std::launder(reinterpret_cast<const Leaf*>(&leaves_[number * kBatch]));
  }
  [[nodiscard]] const Twig& twig(int64_t number) const { return twigs_[number]; }
  [[nodiscard]] const MeansBox& box(Cursor::Node node) const { return boxes_[place_of(node)]; }
  // The lanes of a leaf that are in use, as bits.
  [[nodiscard]] uint32_t used_lanes(int64_t number) const {
    return (uint32_t{1} << std::min(kBatch, item_count_ - number * kBatch)) - 1;
  }

 private:
  static int32_t middle_of(Cursor::Node node) { return node.first + (node.end - node.first) / 2; }
  // Twigs take the even places, and no two inner nodes have one middle.
  static int64_t place_of(Cursor::Node node) {
    return node.end - node.first == 1 ? 2 * node.first : 2 * middle_of(node) - 1;
  }
  void build(Cursor::Node node, std::span<Item> items, Workspace& workspace);
  void build_leaves(int64_t first, int64_t count, std::span<Item> items, Workspace& workspace);
  void split(int64_t leaf, std::span<Item> items, int64_t low_count, Workspace& workspace);

  int64_t item_count_;
  bool splits_by_id_;
  // A Leaf has taken the place of each kBatch items.
  Buffer<Item> leaves_;
  static_assert(sizeof(Leaf) == kBatch * sizeof(Item));
  Buffer<Twig> twigs_;
  Buffer<MeansBox> boxes_;
  // By the first leaf after each split.
  Buffer<Split> splits_;
};

}  // namespace timewarp::profile
