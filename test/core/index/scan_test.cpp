#include "core/index/scan.hpp"

#include <gtest/gtest.h>

#include <cfloat>
#include <cmath>
#include <set>

#include "core/base/simd.hpp"
#include "core/exact/textbook.hpp"
#include "core/search/top_k.hpp"
#include "test/core/faults.hpp"
#include "test/core/index/memory_store.hpp"

namespace timewarp::test {
namespace {

using index::FoundRow;

struct Search {
  MemoryStore store;
  OwnedSeries query;
  OwnedComparison comparison;

  // By the textbook. NULL and refused rows have their special bounds.
  [[nodiscard]] std::vector<double> distances() const {
    std::vector<double> found;
    Workspace workspace;
    for (const std::optional<OwnedSeries>& row : store.rows) {
      try {
        if (!row) {
          found.push_back(index::kNullBound);
          continue;
        }
        const Grid grid(row->view(), query.view(), comparison.view());
        const bool forced = row->values.empty() || query.values.empty();
        found.push_back(grid.result(forced ? forced_distance(grid, workspace)
                                           : textbook::distance(grid, workspace)));
      } catch (const Error&) {
        found.push_back(index::kRefusedBound);
      }
    }
    return found;
  }

  std::vector<FoundRow> nearest(int64_t first_round, size_t count, Workspace& workspace) {
    index::NearestScan scan(store, query.view(), comparison.view(),
                            index::SlotSet::everything(workspace), first_round, workspace);
    std::vector<FoundRow> found;
    while (found.size() < count) {
      const std::optional<FoundRow> next = scan.next();
      if (!next) break;
      found.push_back(*next);
    }
    return found;
  }

  std::multiset<index::Address> within(double max_distance) {
    Workspace workspace;
    index::ThresholdScan scan(store, query.view(), comparison.view(), 0, workspace);
    std::multiset<index::Address> found;
    while (const std::optional<FoundRow> next = scan.next_within(max_distance))
      found.insert(next->row);
    return found;
  }
};

void check_nearest(Search& search, const std::vector<double>& distances, int64_t first_round,
                   size_t memory = Workspace::kNoLimit) {
  Workspace workspace(std::pmr::new_delete_resource(), memory);
  std::set<index::Address> seen;
  double last = -kInfinity;
  for (const FoundRow& found : search.nearest(first_round, SIZE_MAX, workspace)) {
    const double distance = distances[found.row];
    ASSERT_TRUE(seen.insert(found.row).second);
    ASSERT_LE(last, found.bound);
    ASSERT_LE(found.bound, distance) << "row " << found.row;
    ASSERT_EQ(found.bound == index::kRefusedBound, distance == index::kRefusedBound);
    ASSERT_EQ(found.bound == index::kNullBound, !search.store.rows[found.row]);
    last = found.bound;
  }
  ASSERT_EQ(seen.size(), distances.size());
}

void check_within(Search& search, const std::vector<double>& distances, double max_distance) {
  const std::multiset<index::Address> found = search.within(max_distance);
  for (size_t row = 0; row < distances.size(); ++row) {
    if (!search.store.rows[row]) {
      ASSERT_EQ(found.count(row), 0);
    } else if (!(distances[row] > max_distance)) {
      ASSERT_EQ(found.count(row), 1) << "row " << row << " within " << max_distance;
    }
  }
}

// As a plan node does, it lowers the limit to the k-th distance so far.
void check_threshold_scan(Search& search, const std::vector<double>& distances, int64_t k) {
  Workspace workspace;
  index::ThresholdScan scan(search.store, search.query.view(), search.comparison.view(), k,
                            workspace);
  TopK<double> nearest(k, workspace);
  const auto limit = [&] { return nearest.full() ? nearest.worst() : kInfinity; };
  std::set<index::Address> seen;
  while (const std::optional<FoundRow> next = scan.next(limit())) {
    ASSERT_TRUE(seen.insert(next->row).second);
    if (search.store.rows[next->row] && distances[next->row] != index::kRefusedBound)
      nearest.offer(distances[next->row]);
  }
  for (size_t row = 0; row < distances.size(); ++row) {
    ASSERT_TRUE(distances[row] > limit() || seen.contains(row)) << "row " << row;
  }
}

// Rows near the query, where a bound has least room, and rows of every other kind.
class Searches {
 public:
  explicit Searches(uint64_t seed) : inputs_(seed) {}

  Search make(int64_t rows, int64_t length, int64_t coordinates, int64_t radius) {
    pattern_ = inputs_.pattern();
    exponent_ = static_cast<int>(inputs_.one_in(2) ? 0 : inputs_.integer(-150, 127));
    offset_ = inputs_.one_in(5) ? inputs_.real(-1e5, 1e5) : 0;
    Search search;
    search.query = series(inputs_.one_in(40) ? 0 : length, coordinates);
    search.comparison = comparison(coordinates, radius);
    const int64_t spread = inputs_.pick<int64_t>({0, 2, std::min<int64_t>(length / 2, 30)});
    for (int64_t row = 0; row < rows; ++row) {
      const int64_t own_length = std::max<int64_t>(length + inputs_.integer(-spread, spread), 0);
      if (inputs_.one_in(25)) {
        search.store.add(odd_row(length, coordinates));
      } else {
        search.store.add(inputs_.one_in(3) ? near(search.query) : series(own_length, coordinates));
      }
    }
    return search;
  }

  void check(Search& search) {
    const std::vector<double> distances = search.distances();
    const auto rows = std::ssize(distances);
    for (const InstructionSet set : sets_) {
      limit_instruction_set(set);
      SCOPED_TRACE(std::string(name(set)) + ' ' +
                   (Case{search.query, search.query, search.comparison}.describe()));
      check_nearest(search, distances, inputs_.pick<int64_t>({1, 3, rows + 1}));
      check_threshold_scan(search, distances, inputs_.pick<int64_t>({1, 3, rows + 1}));
      check_within(search, distances, distances[inputs_.integer(0, rows - 1)]);
    }
    check_within(search, distances, inputs_.pick<double>({NAN, kInfinity, -kInfinity, 0}));
  }

  Inputs& inputs() { return inputs_; }

 private:
  [[nodiscard]] float scaled(double value) const {
    return static_cast<float>(std::clamp<double>(std::ldexp(value, exponent_), -FLT_MAX, FLT_MAX));
  }
  OwnedSeries series(int64_t length, int64_t coordinates) {
    OwnedSeries made = inputs_.series(length, coordinates, pattern_);
    for (float& value : made.values) value = scaled(value + offset_);
    return made;
  }
  OwnedSeries near(OwnedSeries made) {
    const double shift = inputs_.pick<double>({0, 0, 0.25, -3});
    for (float& value : made.values) {
      value = std::clamp(value + scaled(shift), -FLT_MAX, FLT_MAX);
      if (inputs_.one_in(20)) value = std::nextafter(value, 0.0F);
    }
    return made;
  }
  std::optional<OwnedSeries> odd_row(int64_t length, int64_t coordinates) {
    if (inputs_.one_in(4)) return std::nullopt;
    if (inputs_.one_in(4)) return OwnedSeries{};
    return inputs_.series(length, coordinates + inputs_.integer(0, 1), inputs_.pattern());
  }
  OwnedComparison comparison(int64_t coordinates, int64_t radius) {
    OwnedComparison made = inputs_.any_comparison(coordinates, radius);
    const int power = made.metric == MetricKind::kSquaredEuclidean ? 2 : 1;
    const auto extreme = [&] {
      return inputs_.one_in(8) ? inputs_.pick<double>({1e-320, 1e-200, 1e-30, 1e10, 1e99}) : 1;
    };
    made.rho = inputs_.one_in(30) ? inputs_.pick<double>({-1e307, 1e307})
                                  : std::ldexp(made.rho, power * exponent_) * extreme();
    made.penalty = std::min(std::ldexp(made.penalty, power * exponent_) * extreme(), 1e100);
    made.diagonal_weight *= extreme();
    made.promises_nothing = inputs_.one_in(15);
    for (std::vector<double>* numbers : {&made.facets, &made.gap_slope}) {
      const double factor = extreme();
      for (double& number : *numbers) number *= factor;
    }
    return made;
  }

  Inputs inputs_;
  std::vector<InstructionSet> sets_ = usable_instruction_sets();
  Pattern pattern_ = Pattern::kNoise;
  int exponent_ = 0;
  double offset_ = 0;
};

TEST(IndexScan, BoundsHoldForEveryMeasureOptionAndMagnitude) {
  Searches searches(52);
  for (int trial = 0; trial < 800 && !HasFailure(); ++trial) {
    Inputs& inputs = searches.inputs();
    const int64_t length = inputs.integer(1, inputs.one_in(6) ? 70 : 20);
    const int64_t coordinates = inputs.one_in(2) ? 1 : inputs.integer(2, 3);
    Search search = searches.make(inputs.integer(1, 40), length, coordinates, length);
    searches.check(search);
  }
}

TEST(IndexScan, BoundsHoldForCoarseCopiesAndDroppedCoordinates) {
  Searches searches(53);
  for (int trial = 0; trial < 42 && !HasFailure(); ++trial) {
    const int64_t coordinates = std::array{1, 4, 4, 40, 40, 260}[trial % 6];
    Search search = searches.make(4, 6500 / coordinates - trial % 5 * 5, coordinates, 6);
    // Wide grids and many facets would take too long.
    OwnedComparison& comparison = search.comparison;
    comparison.radius = std::min<int64_t>(comparison.radius, 20);
    if (coordinates < 40) comparison.gap_slope = {};
    if (coordinates > 4 && comparison.metric == MetricKind::kPolyhedral) {
      comparison.facet_count = 2;
      comparison.facets.resize(2 * coordinates);
    }
    searches.check(search);
  }
}

Search walks(int64_t rows, int64_t length, int64_t coordinates, OwnedComparison comparison) {
  Inputs inputs(54);
  Search search;
  for (int64_t row = 0; row < rows; ++row) {
    search.store.add(inputs.series(length, coordinates, Pattern::kWalk));
  }
  search.query = inputs.series(length, coordinates, Pattern::kWalk);
  search.comparison = std::move(comparison);
  return search;
}

// A bound of zero would pass every test above.
TEST(IndexScan, BoundsAreTight) {
  const std::vector<std::pair<int64_t, OwnedComparison>> kinds{
      {1, {.radius = 5}},
      {1, {.metric = MetricKind::kSquaredEuclidean}},
      {1, {.penalty = 0.5, .diagonal_weight = 2, .radius = 5}},
      {1, {.ged = true, .rho = 1, .radius = 0}},
      {1, {.ged = true, .rho = 1, .gap_slope = {0.5}, .radius = 5}},
      {1, {.radius = 5, .frechet = true}},
      {2, {.metric = MetricKind::kL2, .radius = 5}},
      {2, {.ged = true, .rho = 1, .metric = MetricKind::kLinf}},
      {2, {.metric = MetricKind::kPolyhedral, .facets = {1, 1, 1, -1}, .facet_count = 2}},
  };
  for (const auto& [coordinates, comparison] : kinds) {
    Search search = walks(30, 50, coordinates, comparison);
    const std::vector<double> distances = search.distances();
    Workspace workspace;
    for (const FoundRow& found : search.nearest(30, 30, workspace)) {
      ASSERT_NEAR(found.bound, distances[found.row], 1 + 0.02 * std::abs(distances[found.row]))
          << Case{search.query, search.query, comparison}.describe();
    }
  }
}

// With no warping, LB_Keogh is the distance.
TEST(IndexScan, KeoghOfAQuantisedSeriesIsJustUnderTheDistanceAtRadiusZero) {
  Inputs inputs(55);
  Workspace workspace;
  for (int trial = 0; trial < 60; ++trial) {
    const int64_t length = inputs.integer(1, 50);
    const int64_t coordinates = inputs.pick({2, 3, 12, 17});
    const Case input{inputs.series(length, coordinates, Pattern::kWalk),
                     inputs.series(length, coordinates, Pattern::kNoise),
                     {.metric = static_cast<MetricKind>(trial % 4), .radius = 0}};
    std::array<uint32_t, index::kMaxQuantisedWords> words{};
    const index::Shape shape = index::encode(input.a.view(), words, workspace).shape;
    const ScaledQuery query(input.b.view(), input.comparison.view(), workspace);
    ASSERT_TRUE(index::QuantisedKeogh::suits(query, shape, workspace));
    const index::QuantisedKeogh keogh(query, length, workspace);
    const double distance = textbook::distance(input.grid(), workspace);
    for (const InstructionSet set : usable_instruction_sets()) {
      limit_instruction_set(set);
      const double bound = keogh.margin().bound(keogh.sum(words.data(), HUGE_VALF));
      ASSERT_LE(bound, distance) << input.describe();
      ASSERT_GT(bound, 0.97 * distance) << input.describe();
    }
  }
  limit_instruction_set(InstructionSet::kAvx512);
}

TEST(IndexScan, CoarseCopiesStillRankRows) {
  Search search = walks(8, 7000, 1, {.radius = 20});
  const std::vector<double> distances = search.distances();
  Workspace workspace;
  for (const FoundRow& found : search.nearest(8, 8, workspace)) {
    EXPECT_GT(found.bound, 0.6 * distances[found.row]);
  }
}

TEST(IndexScan, SummariesSpareMostCopiesAndMemoryDoesNotFollowTheRows) {
  for (const bool ged : {false, true}) {
    std::vector<size_t> peaks;
    for (const int64_t rows : {2000, 8000}) {
      Search search = walks(rows, 48, 1, {.ged = ged, .rho = 1, .radius = 2});
      Workspace workspace;
      search.nearest(16, 10, workspace);
      EXPECT_LT(search.store.quantised_read, rows / 3);
      peaks.push_back(workspace.peak_bytes());
    }
    EXPECT_LT(peaks[1], peaks[0] + 100'000);
  }
}

TEST(IndexScan, ReadsEveryRowInLittleMemory) {
  Search search = walks(12000, 8, 1, {});
  check_nearest(search, search.distances(), 32, 400'000);
}

TEST(IndexScan, AThresholdScanOfManyGroupsMissesNoRow) {
  Search search = walks(6000, 20, 1, {.radius = 2});
  for (const int64_t k : {1, 10, 3000}) check_threshold_scan(search, search.distances(), k);
}

// A cursor may stay open while timewarp.simd changes.
TEST(IndexScan, OutlastsAChangeOfInstructionSet) {
  Search search = walks(900, 40, 1, {.radius = 3});
  const std::vector<InstructionSet> sets = usable_instruction_sets();
  const std::vector<double> distances = search.distances();
  Workspace workspace;
  index::NearestScan scan(search.store, search.query.view(), search.comparison.view(),
                          index::SlotSet::everything(workspace), 4, workspace);
  size_t rows = 0;
  for (; const std::optional<FoundRow> next = scan.next(); ++rows) {
    ASSERT_LE(next->bound, distances[next->row]);
    limit_instruction_set(rows < 30 ? sets.front() : sets[rows % sets.size()]);
  }
  EXPECT_EQ(rows, 900);
  limit_instruction_set(sets.back());
}

TEST(IndexScan, FailsCleanly) {
  Search search = walks(12, 9, 2, {.ged = true, .rho = 1, .radius = 3});
  expect_clean_faults(
      [&](Workspace& workspace) {
        std::vector<double> rows;
        for (const FoundRow& found : search.nearest(4, 6, workspace)) rows.push_back(found.row);
        return rows;
      },
      64);
}

TEST(IndexScan, RowsThatVanishMeanwhileDisturbNoOthers) {
  Search search = walks(600, 20, 1, {.radius = 3});
  Workspace workspace;
  index::NearestScan scan(search.store, search.query.view(), search.comparison.view(),
                          index::SlotSet::everything(workspace), 4, workspace);
  std::multiset<index::Address> found{scan.next()->row};
  for (int64_t row = 0; row < 600; row += 3) {
    search.store.remove_summary(row);
    search.store.remove_quantised(row + 1);
  }
  while (const std::optional<FoundRow> next = scan.next()) found.insert(next->row);
  for (int64_t row = 2; row < 600; row += 3) ASSERT_EQ(found.count(row), 1);
  EXPECT_LE(found.size(), 200 + 4);
}

}  // namespace
}  // namespace timewarp::test
