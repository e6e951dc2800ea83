#include "core/cluster/kmeans.hpp"

#include "core/barycenter/update.hpp"
#include "core/search/group_sweep.hpp"
#include "test/core/faults.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

struct Table {
  std::vector<OwnedSeries> rows;
  int64_t k = 1;
  int64_t radius = kNoRadius;

  [[nodiscard]] RowBuffer buffer(Workspace& workspace) const {
    RowBuffer made(workspace);
    for (const OwnedSeries& row : rows) add_member(made, row.view(), radius, false, k);
    return made;
  }

  // The size, the inertia and the center of each cluster.
  std::vector<double> flattened(Workspace& workspace) const {
    std::vector<double> numbers;
    for (const Cluster& cluster : kmeans(buffer(workspace))) {
      numbers.insert(numbers.end(), {static_cast<double>(cluster.size), cluster.inertia});
      numbers.insert(numbers.end(), cluster.center.span().begin(), cluster.center.span().end());
    }
    return numbers;
  }

  // From a row to each center, by the textbook.
  [[nodiscard]] std::vector<double> distances(const Series& row, const auto& centers,
                                              auto values_of) const {
    Workspace workspace;
    std::vector<double> found;
    for (const auto& each : centers) {
      const Buffer<float>& center = std::invoke(values_of, each);
      found.push_back(
          textbook::distance({row,
                              {center.data(), center.size() / row.coordinates, row.coordinates},
                              {dtw_measure(), {MetricKind::kSquaredEuclidean}, radius}},
                             workspace));
    }
    return found;
  }
};

// Short series of few values make many ties.
Table random_table(Inputs& inputs, int64_t most_rows) {
  Table table{{}, inputs.integer(1, 7), inputs.pick<int64_t>({0, 2, kNoRadius})};
  const int64_t coordinates = inputs.pick({1, 1, 2});
  const Pattern pattern = inputs.one_in(3) ? Pattern::kFewValues : inputs.pattern();
  const int64_t longest = inputs.pick({1, 2, 3, 12});
  const int64_t shortest = inputs.one_in(2) ? 1 : longest;
  for (int64_t count = inputs.integer(1, most_rows); count > 0; --count)
    table.rows.push_back(inputs.series(inputs.integer(shortest, longest), coordinates, pattern));
  return table;
}

// Returns how many rows were tied.
int expect_brute_force(const Table& table, std::span<const Series> rows, const Clusters& clusters) {
  std::vector<int64_t> sizes(clusters.size());
  std::vector<double> inertias(clusters.size());
  int tied = 0;
  for (const Series& row : rows) {
    const std::vector<double> distances = table.distances(row, clusters, &Cluster::center);
    const auto nearest = std::ranges::min_element(distances);
    ++sizes[nearest - distances.begin()];
    inertias[nearest - distances.begin()] += *nearest;
    tied += std::ranges::count(distances, *nearest) > 1 ? 1 : 0;
  }
  for (size_t k = 0; k < clusters.size(); ++k) {
    EXPECT_EQ(clusters[k].size, sizes[k]);
    EXPECT_EQ(clusters[k].inertia, inertias[k]);
  }
  EXPECT_TRUE(std::ranges::is_sorted(sizes, std::greater()));
  EXPECT_GT(sizes.back(), 0);
  EXPECT_TRUE(std::ssize(clusters) == table.k ||
              (std::ssize(clusters) < table.k && std::ranges::max(inertias) == 0));
  return tied;
}

TEST(KMeans, AssignsAsBruteForceDoes) {
  Inputs inputs(1);
  for (int trial = 0; trial < 300 && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    // Now and then there are more rows than the sample takes.
    const Table table = random_table(inputs, trial % 30 == 0 ? 900 : 50);
    Workspace workspace;
    const RowBuffer buffer = table.buffer(workspace);
    expect_brute_force(table, read_members(buffer).series.span(), kmeans(buffer));
  }
}

// Means are seldom tied, so these centers are arbitrary ones.
TEST(KMeans, GivesATiedRowToTheLargerCluster) {
  Inputs inputs(2);
  int tied = 0;
  for (int trial = 0; trial < 300 && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const Table table = random_table(inputs, 30);
    Workspace workspace;
    const RowBuffer buffer = table.buffer(workspace);
    const Members members = read_members(buffer);
    Clustering clustering(members.series.span(),
                          plain_dtw(MetricKind::kSquaredEuclidean, table.radius), workspace);
    for (int64_t k = 0; k < table.k; ++k) {
      const OwnedSeries center = inputs.series(2, buffer.coordinates(), Pattern::kFewValues);
      clustering.add_center(copy_values(center.view(), workspace));
    }
    tied += expect_brute_force(table, members.series.span(),
                               std::move(clustering).take_clusters(table.k));
  }
  EXPECT_GT(tied, 100);
}

TEST(KMeans, NoRoundRaisesTheInertia) {
  Inputs inputs(3);
  int falls = 0;
  for (int trial = 0; trial < 150; ++trial) {
    const Table table = random_table(inputs, 80);
    Workspace workspace;
    const RowBuffer buffer = table.buffer(workspace);
    const Members members = read_members(buffer);
    Clustering clustering(members.series.span(),
                          plain_dtw(MetricKind::kSquaredEuclidean, table.radius), workspace);
    clustering.add_center(copy_values(members.series[0], workspace));
    clustering.fill_to(table.k);
    for (int round = 0; round < 8; ++round) {
      const double before = clustering.inertia();
      clustering.move_centers();
      ASSERT_LE(clustering.inertia(), before) << "trial " << trial;
      falls += clustering.inertia() < before ? 1 : 0;
    }
    const std::vector<double> kept(clustering.distances().begin(), clustering.distances().end());
    const Centers centers = std::move(clustering).take_centers();
    for (int64_t row = 0; row < members.series.size(); ++row) {
      ASSERT_EQ(kept[row],
                std::ranges::min(table.distances(members.series[row], centers, std::identity())))
          << "trial " << trial;
    }
  }
  EXPECT_GT(falls, 150);
}

TEST(KMeans, IgnoresTheOrderOfRowsAndTheInstructionSet) {
  Inputs inputs(4);
  Workspace workspace;
  for (int trial = 0; trial < 40; ++trial) {
    Table table = random_table(inputs, trial % 20 == 0 ? 900 : 60);
    const std::vector<double> expected = table.flattened(workspace);
    for (const InstructionSet set : usable_instruction_sets()) {
      limit_instruction_set(set);
      std::ranges::shuffle(table.rows, std::mt19937_64(trial));
      ASSERT_EQ(table.flattened(workspace), expected) << "trial " << trial << " on " << name(set);
    }
  }
}

TEST(KMeans, FindsARareSeriesThatTheSampleMisses) {
  Table table{std::vector<OwnedSeries>(20000, {{1, 2}}), 5};
  table.rows[77] = {{9, 9}};
  Workspace workspace;
  EXPECT_EQ(table.flattened(workspace), (std::vector<double>{19999, 0, 1, 2, 1, 0, 9, 9}));
}

TEST(KMeans, SurvivesEveryFault) {
  Inputs inputs(5);
  Table table{{}, 2, 1};
  for (int k = 0; k < 10; ++k) table.rows.push_back(inputs.series(2, 1, Pattern::kFewValues));
  expect_clean_faults([&](Workspace& workspace) { return table.flattened(workspace); }, 200);
}

}  // namespace
}  // namespace timewarp::test
