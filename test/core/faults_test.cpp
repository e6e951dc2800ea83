// Each allocation fails in turn, and a cancel comes at each check. Gold-Sharir, nearest neighbours,
// the index, the aggregates and the plots have such tests beside their others.

#include "test/core/faults.hpp"

#include <gtest/gtest.h>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"
#include "core/aggregate/recording.hpp"
#include "core/aggregate/resample.hpp"
#include "core/aggregate/series_stats.hpp"
#include "core/exact/methods.hpp"
#include "core/exact/sweep.hpp"
#include "core/find/find.hpp"
#include "core/find/search.hpp"
#include "core/measures/znorm.hpp"
#include "core/query/query.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

using Numbers = std::vector<double>;

Numbers flatten(const Alignment& alignment) {
  Numbers numbers{alignment.distance};
  for (const Step& step : alignment.steps.span()) {
    numbers.insert(numbers.end(), {1.0 * step.i, 1.0 * step.j, step.cost});
  }
  return numbers;
}

// Tries some work on seeded pairs, with every kind of option.
void try_pairs(int count, int64_t longest,
               const std::function<Numbers(const Grid&, Workspace&)>& work) {
  Inputs inputs(71);
  for (int trial = 0; trial < count; ++trial) {
    const int64_t n = inputs.integer(2, longest);
    const int64_t m = inputs.one_in(2) ? n : inputs.integer(2, longest);
    const Case input = inputs.any_pair(n, m, inputs.pick<int64_t>({1, 1, 3}));
    SCOPED_TRACE(input.describe());
    expect_clean_faults([&](Workspace& workspace) {
      validate(input.a.view(), "a", workspace);
      validate(input.comparison.view().metric, workspace);
      return work(input.grid(), workspace);
    });
  }
}

TEST(Faults, DistancesAndPaths) {
  for (const MethodKind kind : {MethodKind::kTextbook, MethodKind::kWavefront, MethodKind::kAuto}) {
    try_pairs(16, 40, [kind](const Grid& grid, Workspace& workspace) {
      Counts counts;
      Numbers numbers = flatten(align(grid, {kind}, workspace, counts));
      numbers.push_back(distance(grid, {kind}, workspace, counts));
      return numbers;
    });
  }
}

TEST(Faults, PruningAndCheckpoints) {
  try_pairs(8, 90, [](const Grid& grid, Workspace& workspace) {
    const sweep::Tuning tuning{.straight_bound_from = 4,
                               .coarse_bound_from = 8,
                               .coarsening = 4,
                               .long_shot_share = 2,
                               .checkpoint_bytes = 0,
                               .checkpoint_rows = 2,
                               .diagonal_rows = 8};
    Counts counts;
    Numbers numbers = flatten(sweep::align(grid, tuning, workspace, counts));
    numbers.push_back(sweep::distance(grid, tuning, workspace, counts));
    return numbers;
  });
}

TEST(Faults, Thresholds) {
  try_pairs(10, 40, [](const Grid& grid, Workspace& workspace) {
    const double found = distance(grid, workspace);
    return Numbers{distance_within(grid, found, workspace).value_or(kInfinity),
                   distance_within(grid, found - 1, workspace).value_or(kInfinity)};
  });
}

TEST(Faults, SearchInsideASeries) {
  try_pairs(6, 60, [](const Grid& grid, Workspace& workspace) {
    const Series query = grid.b().slice(0, std::min<int64_t>(grid.columns(), 9));
    const Comparison free{dtw_measure(), grid.metric()};
    const Comparison banded{dtw_measure(), grid.metric(), 2};
    const find::Wanted wanted(3, kInfinity);
    Numbers numbers;
    const auto note = [&](const find::Matches& matches) {
      for (const find::Match& match : matches.in_order()) {
        numbers.insert(numbers.end(), {1.0 * match.first, 1.0 * match.last, match.distance});
      }
    };
    note(find::find_spans(grid.a(), query, free, wanted, workspace));
    note(find::find_windows(grid.a(), query, banded, true, wanted, workspace));
    note(find::find_windows(grid.a(), query, free, false, wanted, workspace));
    note(find::find_windows(grid.a(), query, banded, true, {2, 9, true}, workspace, {1, 1.2}));
    return numbers;
  });
}

TEST(Faults, RowsOfReadings) {
  try_pairs(3, 30, [](const Grid& grid, Workspace& workspace) {
    RowBuffer searched(workspace);
    RowBuffer resampled(workspace);
    for (int64_t i = 0; i < grid.rows(); ++i) {
      std::vector<double> point(grid.a().point(i), grid.a().point(i + 1));
      add_reading(resampled, {i * i / 9, 0}, point, false);
      point[0] += 1e9;
      add_reading(searched, FixedKey::of_integer(i).bytes(), point, false, true);
    }
    const std::vector<double> periods(grid.coordinates(), 1.5);
    std::vector<float> values(40 * grid.coordinates());
    resample(resampled.sorted().span(), grid.coordinates(), {0, 40, 1},
             {Resampling::kTimeWeighted, 2, 0, periods}, values.data(), workspace);
    Numbers numbers(values.begin(), values.end());
    const Recording recording(searched, 2);
    const std::array part_ends{grid.rows() / 2, grid.rows()};
    for (const find::Match& match : find::search(recording.series(), part_ends,
                                                 {grid.b().slice(0, 2), {}}, {.k = 2}, workspace))
      numbers.push_back(match.distance);
    return numbers;
  });
}

TEST(Faults, SeriesStats) {
  try_pairs(2, 30, [](const Grid& grid, Workspace& workspace) {
    SeriesStats part(workspace);
    part.add(grid.a());
    std::string bytes(part.serialized_size(), '\0');
    part.serialize(bytes.data());
    SeriesStats all(workspace);
    all.add(grid.b());
    all.merge_serialized(bytes);
    return Numbers{all.summary(0).mean, all.summary(0).deviation};
  });
}

TEST(Faults, Znorm) {
  try_pairs(4, 70, [](const Grid& grid, Workspace& workspace) {
    std::vector<float> values(grid.a().value_count());
    znorm(grid.a(), values.data(), workspace);
    return Numbers(values.begin(), values.end());
  });
}

TEST(Faults, QueryForms) {
  try_pairs(8, 10, [](const Grid& grid, Workspace& workspace) {
    const Query query{grid.b(), grid.comparison()};
    const OwnedQuery parsed = parse_query(format_query(query, workspace), workspace);
    std::string bytes(encoded_size(parsed), '\0');
    encode(parsed, bytes.data(), workspace);
    return Numbers{distance(decode_query(bytes, workspace).grid(grid.a()), workspace)};
  });
}

}  // namespace
}  // namespace timewarp::test
