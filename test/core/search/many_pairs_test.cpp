// What joins and distance matrices add to a search.

#include <gtest/gtest.h>

#include <bit>
#include <cfloat>
#include <map>
#include <set>

#include "core/base/simd.hpp"
#include "core/bounds/byte_screen.hpp"
#include "core/exact/textbook.hpp"
#include "core/search/pairs.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

struct Rows {
  Rows(Inputs& inputs, int64_t count, int64_t length, int64_t coordinates, Pattern pattern,
       int exponent = 0, double offset = 0) {
    for (int64_t k = 0; k < count; ++k) {
      owned.push_back(inputs.series(length, coordinates, pattern));
      for (float& value : owned.back().values)
        value = static_cast<float>(
            std::clamp<double>(std::ldexp(value + offset, exponent), -FLT_MAX, FLT_MAX));
      views.push_back(owned.back().view());
    }
  }

  std::vector<OwnedSeries> owned;
  std::vector<Series> views;
};

TEST(ByteScreen, NeverRulesOutARowAtItsOwnDistance) {
  Inputs inputs(71);
  Workspace workspace;
  int screened = 0;
  for (int trial = 0; trial < 3500; ++trial) {
    const int64_t length = inputs.integer(1, inputs.one_in(8) ? 140 : 12);
    const int64_t coordinates = inputs.one_in(3) ? 2 : 1;
    OwnedComparison owned = inputs.any_comparison(coordinates, 2);
    const auto exponent = static_cast<int>(inputs.one_in(2) ? 0 : inputs.integer(-150, 127));
    const double offset = inputs.one_in(4) ? inputs.real(-1e5, 1e5) : 0;
    owned.rho =
        std::ldexp(owned.rho, exponent * (owned.metric == MetricKind::kSquaredEuclidean ? 2 : 1));
    const Comparison comparison = owned.view();
    const Pattern pattern = inputs.pattern();
    const Rows queries(inputs, 5, length, coordinates, pattern, exponent, offset);
    const Rows rows(inputs, 4, length, coordinates, inputs.one_in(4) ? inputs.pattern() : pattern,
                    exponent, offset);
    if (!ByteScreen::suits(queries.views[0], comparison)) continue;
    ++screened;
    for (const InstructionSet set : usable_instruction_sets()) {
      limit_instruction_set(set);
      ByteScreen screen(queries.views, comparison, workspace);
      screen.set_rows(rows.views, true);
      const int64_t query = inputs.integer(0, 4);
      for (size_t row = 0; row < rows.views.size(); ++row) {
        const Grid grid(rows.views[row], queries.views[query], comparison);
        const int32_t most = screen.most_for(grid.result(textbook::distance(grid, workspace)));
        ASSERT_LE(screen.sums(query, most)[row], most)
            << name(set) << ' ' << Case{rows.owned[row], queries.owned[query], owned}.describe();
      }
    }
  }
  EXPECT_GT(screened, 600);
}

// With no warping, LB_Keogh is the distance.
TEST(ByteScreen, RulesOutARowALittleBelowItsDistance) {
  Inputs inputs(72);
  Workspace workspace;
  const Rows queries(inputs, 3, 100, 1, Pattern::kNoise);
  const Rows rows(inputs, 20, 100, 1, Pattern::kNoise);
  for (const MetricKind metric : {MetricKind::kL1, MetricKind::kSquaredEuclidean}) {
    const Comparison comparison = OwnedComparison{.metric = metric, .radius = 0}.view();
    for (const InstructionSet set : usable_instruction_sets()) {
      limit_instruction_set(set);
      ByteScreen screen(queries.views, comparison, workspace);
      screen.set_rows(rows.views, true);
      for (size_t row = 0; row < rows.views.size(); ++row) {
        const Grid grid(rows.views[row], queries.views[1], comparison);
        const int32_t most = screen.most_for(0.9 * textbook::distance(grid, workspace));
        ASSERT_GT(screen.sums(1, most)[row], most) << name(set);
      }
      screen.set_rows(queries.views, false);
      EXPECT_EQ(screen.rough_distances(1)[1], 0);
      EXPECT_GT(screen.rough_distances(1)[2], 0);
      screen.set_rows({}, true);
      EXPECT_TRUE(screen.sums(1, 0).empty());
    }
  }
}

TEST(PairLanes, GiveTheBitsOfTheTextbook) {
  Inputs inputs(73);
  Workspace workspace;
  PairLanes lanes(workspace);
  std::map<InstructionSet, int> batches;
  std::set<std::string> kinds;
  for (int trial = 0; trial < 2000; ++trial) {
    const int64_t count = inputs.integer(1, kBatch);
    const int64_t length = inputs.integer(1, 40);
    const Rows a(inputs, count, length, 1, inputs.pattern());
    const Rows b(inputs, count, inputs.one_in(2) ? length : inputs.integer(1, 40), 1,
                 inputs.pattern());
    const OwnedComparison owned = inputs.any_comparison(1, 12);
    std::vector<SeriesPair> batch(count);
    for (int64_t k = 0; k < count; ++k) batch[k] = {a.views[k], b.views[trial % 2 * k]};
    for (const InstructionSet set : usable_instruction_sets()) {
      limit_instruction_set(set);
      if (!PairLanes::suits(batch[0], owned.view())) continue;
      ++batches[set];
      kinds.insert(owned.paths.is_relaxed() ? "relax" : owned.view().measure.type().name);
      const PerLane<double> found = lanes.distances(batch, owned.view());
      for (int64_t k = 0; k < count; ++k) {
        const Grid grid(batch[k].a, batch[k].b, owned.view());
        const double expected = grid.result(textbook::distance(grid, workspace));
        ASSERT_EQ(std::bit_cast<uint64_t>(found[k]), std::bit_cast<uint64_t>(expected))
            << name(set) << ' ' << Case{a.owned[k], b.owned[k], owned}.describe();
      }
    }
  }
  for (const InstructionSet set : usable_instruction_sets()) {
    if (set == InstructionSet::kScalar) {
      EXPECT_EQ(batches[set], 0);
    } else {
      EXPECT_GT(batches[set], 400) << name(set);
      EXPECT_EQ(kinds.size(), Measure::types().size() + 1);
    }
  }
}

}  // namespace
}  // namespace timewarp::test
