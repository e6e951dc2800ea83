#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory_resource>
#include <utility>
#include <vector>

#include "core/base/assert.hpp"
#include "core/base/workspace.hpp"

namespace timewarp {

// The k least items of those offered, in a heap. Memory grows with the items kept, not with k.
template <class Item>
class TopK {
 public:
  TopK(int64_t k, Workspace& home) : k_(k), heap_(&home) { TIMEWARP_ASSERT(k >= 0); }

  [[nodiscard]] int64_t k() const { return k_; }
  [[nodiscard]] bool full() const { return std::ssize(heap_) == k_; }
  // The greatest that is kept. There must be one.
  [[nodiscard]] const Item& worst() const {
    TIMEWARP_ASSERT(!heap_.empty());
    return heap_.front();
  }
  // With the worst first.
  [[nodiscard]] std::pmr::vector<Item>& heap() { return heap_; }
  [[nodiscard]] const std::pmr::vector<Item>& heap() const { return heap_; }

  template <class Less = std::less<>>
  void offer(Item item, Less less = {}) {
    if (full()) {
      if (k_ == 0 || !less(item, worst())) return;
      std::pop_heap(heap_.begin(), heap_.end(), less);
      heap_.pop_back();
    }
    heap_.push_back(std::move(item));
    std::push_heap(heap_.begin(), heap_.end(), less);
  }

 private:
  int64_t k_;
  std::pmr::vector<Item> heap_;
};

}  // namespace timewarp
