#pragma once

#include <algorithm>
#include <numeric>

#include "core/base/buffer.hpp"

namespace timewarp {

// Union-find with path halving. A set is known by its least member.
class DisjointSets {
 public:
  DisjointSets(int64_t count, Workspace& workspace) : parents_(count, workspace) {
    in_pieces(count, workspace, [this](int64_t first, int64_t size) {
      std::iota(&parents_[first], &parents_[first] + size, static_cast<int32_t>(first));
    });
  }

  int32_t find(int64_t member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return static_cast<int32_t>(member);
  }
  void join(int64_t a, int64_t b) {
    const auto [least, other] = std::minmax({find(a), find(b)});
    parents_[other] = least;
  }

 private:
  Buffer<int32_t> parents_;
};

}  // namespace timewarp
