#pragma once

#include <cstdint>
#include <memory_resource>
#include <vector>

#include "core/base/workspace.hpp"
#include "core/index/summary.hpp"

namespace timewarp::index {

// A set of slots, by position, in at most one bit each.
class SlotSet {
 public:
  static SlotSet everything(Workspace& workspace) { return {kAllSlots, workspace}; }
  static SlotSet nothing(Workspace& workspace) { return {0, workspace}; }

  [[nodiscard]] SlotMask in_group(int64_t group) const {
    return group < std::ssize(masks_) ? masks_[group] : beyond_;
  }
  [[nodiscard]] bool contains(int64_t position) const {
    return (in_group(position / kGroupSize) & bit(position)) != 0;
  }
  void add(int64_t position) { mask_at(position) |= bit(position); }
  void remove(int64_t position) { mask_at(position) &= ~bit(position); }

 private:
  SlotSet(uint16_t beyond, Workspace& workspace) : masks_(&workspace), beyond_(beyond) {}

  static uint16_t bit(int64_t position) { return 1U << (position % kGroupSize); }
  uint16_t& mask_at(int64_t position) {
    const int64_t group = position / kGroupSize;
    if (group >= std::ssize(masks_)) masks_.resize(group + 1, beyond_);
    return masks_[group];
  }

  std::pmr::vector<uint16_t> masks_;
  uint16_t beyond_;
};

}  // namespace timewarp::index
