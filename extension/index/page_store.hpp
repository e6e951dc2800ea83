#pragma once

#include <array>

#include "core/index/store.hpp"
#include "extension/index/pages.hpp"

namespace timewarp::pg {

// Gives the core access to the pages of an index. It copies what it reads, so it holds no pin or
// lock between calls, nor while the core computes. The overriding methods are C++ code: they may
// throw.
class PageStore final : public index::Store {
 public:
  PageStore(Relation index, Snapshot snapshot) : index_(index), snapshot_(snapshot) {}

  void rewind() override { next_block_ = kFirstSummaryBlock; }
  std::span<const index::SummaryGroup> next_groups() override;
  int64_t skip_groups() override;
  void read_quantised(std::span<index::Entry> entries, uint32_t* words) override;

 private:
  void read_summary_page(bool wanted);
  void read_quantised_page(PageBuffer buffer, std::span<index::Entry> entries, uint32_t* words);
  void check_snapshot(Page page);

  Relation index_;
  [[maybe_unused]] Snapshot snapshot_;
  BlockNumber next_block_ = kFirstSummaryBlock;
  alignas(64) std::array<index::SummaryGroup, kGroupsPerPage> groups_;
};

}  // namespace timewarp::pg
