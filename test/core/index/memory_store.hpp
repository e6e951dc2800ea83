#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "core/index/quantised.hpp"
#include "core/index/store.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {

// An index in memory. A row's address is its number, from 0.
class MemoryStore final : public index::Store {
 public:
  // Nothing stands for NULL.
  void add(const std::optional<OwnedSeries>& series) {
    Workspace workspace;
    std::array<uint32_t, index::kMaxQuantisedWords> words{};
    const index::Summary summary =
        series ? index::encode(series->view(), words, workspace) : index::Summary{};
    const index::Address row = rows.size();
    if (row % index::kGroupSize == 0) groups_.emplace_back();
    groups_.back().put(static_cast<int>(row % index::kGroupSize), summary, row, row);
    quantised_.emplace_back(words.begin(), words.begin() + index::quantised_words(summary.shape));
    rows.push_back(series);
  }
  void remove_summary(int64_t row) {
    groups_[row / index::kGroupSize].release(static_cast<int>(row % index::kGroupSize));
  }
  void remove_quantised(int64_t row) { quantised_[row].clear(); }

  void rewind() override { next_ = 0; }
  std::span<const index::SummaryGroup> next_groups() override {
    const size_t count = std::min<size_t>(3, groups_.size() - next_);
    next_ += count;
    return std::span(groups_).subspan(next_ - count, count);
  }
  int64_t skip_groups() override { return std::ssize(next_groups()); }
  void read_quantised(std::span<index::Entry> entries, uint32_t* words) override {
    for (index::Entry& entry : entries) {
      const std::vector<uint32_t>& quantised = quantised_[entry.quantised];
      entry.found = !quantised.empty();
      std::copy(quantised.begin(), quantised.end(), words + entry.first_word);
      ++quantised_read;
    }
  }

  std::vector<std::optional<OwnedSeries>> rows;
  int64_t quantised_read = 0;

 private:
  std::vector<index::SummaryGroup> groups_;
  std::vector<std::vector<uint32_t>> quantised_;
  size_t next_ = 0;
};

}  // namespace timewarp::test
