#include "core/measures/znorm.hpp"

#include <gtest/gtest.h>

#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

std::vector<float> normalised(const OwnedSeries& series) {
  Workspace workspace;
  std::vector<float> out(series.values.size());
  znorm(series.view(), out.data(), workspace);
  return out;
}

TEST(Znorm, TreatsEachCoordinateByItself) {
  EXPECT_EQ(normalised({{1, 7, -3e38F, 3, 7, 3e38F}, 3}), (std::vector<float>{-1, 0, -1, 1, 0, 1}));
}

TEST(Znorm, KeepsSmallWigglesOnALargeLevel) {
  EXPECT_EQ(normalised({{16777214, 16777215, 16777214, 16777215}}),
            (std::vector<float>{-1, 1, -1, 1}));
  EXPECT_EQ(normalised({std::vector<float>(999, 0.1F)}), std::vector<float>(999, 0));
}

TEST(Znorm, AgreesWithTheDefinitionInLongDouble) {
  Inputs inputs(4);
  for (int round = 0; round < 200; ++round) {
    const OwnedSeries series = inputs.series(inputs.integer(1, 200), 1, inputs.pattern());
    const auto count = static_cast<long double>(series.values.size());
    long double sum = 0;
    for (const float value : series.values) sum += value;
    long double squares = 0;
    for (const float value : series.values)
      squares += (value - sum / count) * (value - sum / count);
    const std::vector<float> found = normalised(series);
    for (size_t i = 0; i < found.size(); ++i) {
      const long double expected =
          squares == 0 ? 0 : (series.values[i] - sum / count) / std::sqrt(squares / count);
      ASSERT_NEAR(found[i], static_cast<double>(expected), 1e-6);
    }
  }
}

}  // namespace
}  // namespace timewarp::test
