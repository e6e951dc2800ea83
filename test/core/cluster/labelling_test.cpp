#include "core/cluster/labelling.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "test/core/faults.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

Items items_of(const std::vector<OwnedSeries>& rows, const Comparison& comparison, ItemRows& all,
               Workspace& workspace) {
  for (int64_t row = 0; row < std::ssize(rows); ++row)
    all.add(row, copy_to_buffer<float>(rows[row].values, workspace), rows[row].coordinates);
  return all.finish(comparison);
}

// Each test checks a definition against the textbook distances of some items.
class Labelling : public OnEachInstructionSet {
 protected:
  // Calls `check` for many sets of items, some with duplicates and ties.
  void try_items(auto check) {
    for (int round = 0; round < 60; ++round) {
      const int64_t coordinates = inputs_.pick({1, 1, 2});
      const OwnedComparison owned = inputs_.any_comparison(coordinates, 4);
      const Comparison comparison = owned.view();
      if (comparison != comparison.transposed() || owned.rho < 0 || !owned.gap_slope.empty())
        continue;
      const Pattern pattern = inputs_.pick({Pattern::kFewValues, Pattern::kWalk, Pattern::kNoise});
      const int64_t shortest = inputs_.integer(1, 12);
      const int64_t longest = shortest + inputs_.pick({0, 0, 3});
      std::vector<OwnedSeries> rows;
      for (int64_t left = inputs_.integer(1, round % 20 == 0 ? 90 : 30); left > 0; --left) {
        rows.push_back(inputs_.series(inputs_.integer(shortest, longest), coordinates, pattern));
        if (inputs_.one_in(5)) rows.push_back(rows.back());
      }
      SCOPED_TRACE((Case{rows.front(), rows.back(), owned}.describe()));
      ItemRows all(workspace_);
      items_ = items_of(rows, comparison, all, workspace_);
      count_ = items_.count();
      matrix_.assign(count_, std::vector<double>(count_, 0));
      is_finite_ = true;
      for (int64_t a = 0; a < count_; ++a) {
        for (int64_t b = 0; b < a; ++b) {
          matrix_[a][b] = matrix_[b][a] =
              reference({items_.series[a], items_.series[b], comparison});
          is_finite_ = is_finite_ && matrix_[a][b] < kInfinity;
        }
      }
      ASSERT_NO_FATAL_FAILURE(check());
    }
  }

  [[nodiscard]] double weight(int64_t item) const {
    return static_cast<double>(items_.weights[item]);
  }

  // The same groups, and the largest first.
  void expect_groups(const Labels& found, const std::vector<int64_t>& expected) const {
    std::map<int32_t, double> sizes;
    for (int64_t a = 0; a < count_; ++a) {
      ASSERT_EQ(found[a] == kNoCluster, expected[a] < 0);
      for (int64_t b = 0; b < a; ++b) ASSERT_EQ(found[a] == found[b], expected[a] == expected[b]);
      if (found[a] != kNoCluster) sizes[found[a]] += weight(a);
    }
    for (int32_t label = 1; label < std::ssize(sizes); ++label)
      ASSERT_GE(sizes.at(label), sizes.at(label + 1));
  }

  // Merges the two nearest clusters until k are left. There is no result if that meets a tie.
  [[nodiscard]] std::optional<std::vector<int64_t>> merge_naively(Linkage linkage,
                                                                  int64_t k) const {
    std::vector<int64_t> labels(count_);
    std::iota(labels.begin(), labels.end(), 0);
    for (int64_t left = count_; left > k; --left) {
      std::map<std::pair<int64_t, int64_t>, std::array<double, 4>> between;
      for (int64_t cell = 0; cell < count_ * count_; ++cell) {
        const int64_t a = cell / count_;
        const int64_t b = cell % count_;
        if (labels[a] >= labels[b]) continue;
        auto& [least, most, sum, pairs] =
            between.try_emplace({labels[a], labels[b]}, std::array{kInfinity, 0.0, 0.0, 0.0})
                .first->second;
        least = std::min(least, matrix_[a][b]);
        most = std::max(most, matrix_[a][b]);
        sum += weight(a) * weight(b) * matrix_[a][b];
        pairs += weight(a) * weight(b);
      }
      std::multimap<double, std::pair<int64_t, int64_t>> ranked;
      for (const auto& [pair, of] : between)
        ranked.emplace(std::array{of[0], of[1], of[2] / of[3]}.at(static_cast<size_t>(linkage)),
                       pair);
      const auto [distance, pair] = *ranked.begin();
      if (ranked.size() > 1 && std::next(ranked.begin())->first <= distance * (1 + 1e-12))
        return std::nullopt;
      std::ranges::replace(labels, pair.second, pair.first);
    }
    return labels;
  }

  [[nodiscard]] double total_of(const std::vector<int64_t>& medoids) const {
    double total = 0;
    for (int64_t item = 0; item < count_; ++item) {
      double least = kInfinity;
      for (const int64_t medoid : medoids) least = std::min(least, matrix_[item][medoid]);
      total += weight(item) * least;
    }
    return total;
  }

  // Whether two medoids give these labels, and no swap improves them.
  [[nodiscard]] bool explains(const Labels& labels, int64_t first, int64_t second) const {
    const double total = total_of({first, second}) * (1 - 1e-12);
    for (int64_t item = 0; item < count_; ++item) {
      const double gain = matrix_[item][second] - matrix_[item][first];
      if (labels[item] == labels[first] ? gain < 0 : gain > 0) return false;
      if (total_of({item, second}) < total || total_of({first, item}) < total) return false;
    }
    return labels[first] != labels[second];
  }

  Items items_;
  int64_t count_ = 0;
  std::vector<std::vector<double>> matrix_;
  bool is_finite_ = true;
};

TEST_P(Labelling, DbscanMatchesItsDefinition) {
  try_items([&] {
    std::vector<double> some = matrix_.front();
    std::ranges::sort(some);
    const Density density(some[inputs_.integer(0, count_ / 3)], inputs_.integer(1, 6));
    std::vector<int64_t> labels(count_, -1);
    std::vector<int64_t> cores;
    for (int64_t a = 0; a < count_; ++a) {
      int64_t near = 0;
      for (int64_t b = 0; b < count_; ++b)
        near += matrix_[a][b] <= density.max_distance ? items_.weights[b] : 0;
      if (near >= density.min_rows) cores.push_back(labels[a] = a);
    }
    for (const int64_t a : cores) {
      for (const int64_t b : cores) {
        if (matrix_[a][b] <= density.max_distance)
          std::ranges::replace(labels, +labels[b], +labels[a]);
      }
    }
    for (int64_t a = 0; a < count_ && !cores.empty(); ++a) {
      const int64_t core = std::ranges::min(cores, {}, [&](int64_t b) { return matrix_[a][b]; });
      if (labels[a] < 0 && matrix_[a][core] <= density.max_distance) labels[a] = labels[core];
    }
    expect_groups(dbscan(items_, density, workspace_), labels);
  });
}

TEST_P(Labelling, LinkagesMatchTheirDefinitions) {
  int compared = 0;
  try_items([&] {
    for (const Linkage linkage : {Linkage::kSingle, Linkage::kComplete, Linkage::kAverage}) {
      const int64_t k = inputs_.integer(1, count_ + 1);
      const Labels found = agglomerate(items_, k, linkage, workspace_);
      ASSERT_EQ(std::ranges::max(found.span()), std::min(k, count_));
      if (const auto expected = merge_naively(linkage, k)) {
        expect_groups(found, *expected);
        ++compared;
      }
    }
  });
  EXPECT_GT(compared, 40);
}

TEST_P(Labelling, NoSwapImprovesTheMedoids) {
  try_items([&] {
    if (!is_finite_ || count_ < 2) return;
    const Labels labels = kmedoids(items_, 2, workspace_);
    bool is_explained = false;
    for (int64_t cell = 0; cell < count_ * count_ && !is_explained; ++cell)
      is_explained = explains(labels, cell / count_, cell % count_);
    ASSERT_TRUE(is_explained);
    ASSERT_EQ(std::ranges::max(kmedoids(items_, 7, workspace_).span()),
              std::min<int64_t>(7, count_));
  });
}

INSTANTIATE_TEST_SUITE_P(Each, Labelling, on_each_instruction_set(), instruction_set_name);

TEST(Faults, Labelling) {
  Inputs inputs(23);
  std::vector<OwnedSeries> rows(12);
  std::ranges::generate(rows, [&] { return inputs.series(6, 1, Pattern::kWalk); });
  expect_clean_faults(
      [&](Workspace& workspace) {
        ItemRows all(workspace);
        const Items items = items_of(rows, OwnedComparison{.radius = 1}.view(), all, workspace);
        std::vector<double> numbers;
        const auto note = [&](const auto& each) {
          std::ranges::copy(each.span(), std::back_inserter(numbers));
        };
        note(dbscan(items, {4, 2}, workspace));
        note(agglomerate(items, 3, Linkage::kSingle, workspace));
        return numbers;
      },
      64);
}

}  // namespace
}  // namespace timewarp::test
