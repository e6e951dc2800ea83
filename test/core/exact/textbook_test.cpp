#include <gtest/gtest.h>

#include <algorithm>

#include "core/exact/methods.hpp"
#include "test/core/inputs.hpp"
#include "test/core/listing.hpp"

namespace timewarp::test {
namespace {

constexpr Method kTextbook{MethodKind::kTextbook};

TEST(Textbook, FindsTheLeastOfAllPaths) {
  Inputs inputs(1);
  for (int round = 0; round < 4000; ++round) {
    const int64_t n = inputs.integer(0, 5);
    const int64_t m = inputs.integer(0, 5);
    const Case input = inputs.any_pair(n, m, inputs.integer(1, 3));
    SCOPED_TRACE(input.describe());
    const Listing listing(input);
    Workspace workspace;
    Counts counts;
    const double found = distance(input.grid(), kTextbook, workspace, counts);
    // Under a radius, ERP leaves out orders of gaps, which may round differently.
    if (input.comparison.other == &Erp::kType && input.comparison.radius != kNoRadius) {
      ASSERT_DOUBLE_EQ(found, listing.distance);
    } else {
      ASSERT_EQ(found, listing.distance);
    }
    const Alignment alignment = align(input.grid(), kTextbook, workspace, counts);
    ASSERT_EQ(alignment.distance, found);
    double total = 0;
    for (const Step& step : alignment.steps.span())
      total = extended(input.comparison, total, step.cost);
    if (alignment.steps.size() > 0) {
      const Step& end = alignment.steps.span().back();
      total = input.grid().end_value(total, end.i, end.j);
    }
    ASSERT_EQ(std::isfinite(found) ? input.grid().result(total) : total,
              std::isfinite(found) ? found : 0);
  }
}

TEST(Parallelogram, IsSymmetricHoldsAPathAndKeepsToItsSlope) {
  for (const double slope : {1.0, 1.25, 2.0, 2.37, 1e100}) {
    const Comparison comparison{.paths = {.max_slope = slope}};
    for (int64_t cells = 0; cells < int64_t{24} * 24; ++cells) {
      const int64_t n = 1 + cells / 24;
      const int64_t m = 1 + cells % 24;
      const Window window = comparison.window(n, m);
      Columns above{1, 0};
      for (int64_t i = 1; i <= n; ++i) {
        const Columns row = window.columns_in(i);
        ASSERT_TRUE(!row.empty() && above.first <= row.first && row.first <= above.last + 1 &&
                    above.last <= row.last);
        above = row;
        for (int64_t j = 1; j <= m; ++j) {
          ASSERT_EQ(window.contains(i, j), row.contains(j));
          ASSERT_EQ(window.contains(i, j), comparison.window(m, n).contains(j, i));
          const auto keeps = [=](int64_t x, int64_t y) {
            return static_cast<double>(std::max(x, y)) <=
                   slope * static_cast<double>(std::min(x, y));
          };
          ASSERT_TRUE(n != m ||
                      window.contains(i, j) == (keeps(i - 1, j - 1) && keeps(n - i, n - j)));
        }
      }
      ASSERT_EQ(above.last, m);
    }
  }
}

TEST(Textbook, BreaksTiesByTheDiagonalThenAThenB) {
  Inputs inputs(2);
  for (int round = 0; round < 2500; ++round) {
    const int64_t coordinates = inputs.integer(1, 2);
    Case input{inputs.series(inputs.integer(0, 6), coordinates, Pattern::kFewValues),
               inputs.series(inputs.integer(0, 6), coordinates, Pattern::kFewValues),
               inputs.any_comparison(coordinates, 1, true)};
    // Under a maximum, a best path need not be best for each of its beginnings.
    input.comparison.frechet = false;
    if (input.comparison.other == &Erp::kType) input.comparison.radius = kNoRadius;
    SCOPED_TRACE(input.describe());
    Workspace workspace;
    Counts counts;
    const Alignment alignment = align(input.grid(), kTextbook, workspace, counts);
    ASSERT_TRUE(std::ranges::equal(alignment.steps.span(), Listing(input).steps));
  }
}

}  // namespace
}  // namespace timewarp::test
