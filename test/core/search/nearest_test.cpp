#include "core/search/nearest.hpp"

#include "test/core/faults.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

using Ranking = std::vector<std::pair<double, std::string>>;

const IdOrder kByBytes;

Ranking ranking(const Neighbors& neighbors, Workspace& workspace) {
  Ranking rows;
  for (const Neighbor* row : neighbors.sorted(kByBytes, workspace)) {
    rows.emplace_back(row->distance, row->id);
  }
  return rows;
}

std::string state_bytes(const Neighbors& neighbors) {
  Workspace workspace;
  std::string bytes(neighbors.encoded_size(), '\0');
  neighbors.encode(bytes.data(), workspace);
  return bytes;
}

std::shared_ptr<PreparedQuery> prepare(const Case& input, Workspace& workspace) {
  // The comparison's vectors and the series outlive the case that they came from.
  struct Owner : Case, PreparedQuery {
    Owner(const Case& input, Workspace& home)
        : Case(input), PreparedQuery({b.view(), comparison.view()}, home) {}
  };
  return std::make_shared<Owner>(input, workspace);
}

// As the aggregate does it.
void feed(Nearest& nearest, const std::string& id, const Series& series, Workspace& workspace) {
  const std::optional<double> bound = nearest.prepared()->repeat_bound(series);
  if (!bound) return nearest.add(id, series, workspace);
  if (*bound <= nearest.threshold()) nearest.add_bounded(id, series, *bound, workspace);
}

using NearestRows = OnEachInstructionSet;

// Two searches share their queries and take turns, and are merged as parallel workers' are.
TEST_P(NearestRows, AreThoseOfBruteForce) {
  Workspace batch_memory;
  for (int round = 0; round < 60; ++round) {
    const int64_t coordinates = inputs_.pick({1, 1, 1, 2});
    const Pattern pattern = inputs_.pattern();
    const float size = scale();
    const int64_t k = inputs_.pick({1, 3, 10, 25, 500});
    const int64_t odd_length_every = inputs_.pick({1, 30, 1000});
    const int64_t length = inputs_.integer(1, 36);
    std::array searches{Nearest({IdKind::kText, k, workspace_}, kByBytes),
                        Nearest({IdKind::kText, k, workspace_}, kByBytes)};
    Case input;
    Ranking expected;
    for (int row = 0; row < 300; ++row) {
      if (row == 0 || inputs_.one_in(600)) {
        input.b =
            series(inputs_.one_in(2) ? length : inputs_.integer(0, 36), coordinates, pattern, size);
        input.comparison = comparison(coordinates, 6);
        const auto query = prepare(input, workspace_);
        for (Nearest& search : searches) search.set_query(query, batch_memory, workspace_);
      }
      // Now and then the same series again, for a tie.
      if (row == 0 || !inputs_.one_in(5)) {
        input.a = series(inputs_.one_in(odd_length_every) ? inputs_.integer(0, 36) : length,
                         coordinates, pattern, size);
      }
      const std::string id = std::to_string(inputs_.integer(0, 999));
      expected.emplace_back(reference(input.grid()), id);
      feed(searches.at(inputs_.one_in(4) ? 1 : 0), id, input.a.view(), workspace_);
      if (inputs_.one_in(200)) searches[0].neighbors(workspace_);
    }
    std::ranges::sort(expected);
    expected.resize(std::min<size_t>(k, expected.size()));
    Neighbors& found = searches[0].neighbors(workspace_);
    found.merge(Neighbors::decode(state_bytes(searches[1].neighbors(workspace_)), workspace_),
                kByBytes, workspace_);
    ASSERT_EQ(ranking(found, workspace_), expected) << input.describe();
  }
  EXPECT_GT(batch_memory.peak_bytes(), 0);
  EXPECT_EQ(workspace_.used_bytes(), 0);
}

INSTANTIATE_TEST_SUITE_P(Each, NearestRows, on_each_instruction_set(), instruction_set_name);

TEST(NearestFaults, LeaveNothingBehind) {
  expect_clean_faults(
      [](Workspace& workspace) {
        Inputs inputs(44);
        const Case input{{}, inputs.series(20, 1, Pattern::kNoise), {.radius = 3}};
        Nearest nearest({IdKind::kText, 3, workspace}, kByBytes);
        nearest.set_query(prepare(input, workspace), workspace, workspace);
        for (int row = 0; row < 50; ++row) {
          feed(nearest, std::string(20, static_cast<char>('A' + row)),
               inputs.series(20, 1, Pattern::kNoise).view(), workspace);
        }
        std::vector<double> distances;
        const Neighbors copy =
            Neighbors::decode(state_bytes(nearest.neighbors(workspace)), workspace);
        for (const auto& row : ranking(copy, workspace)) distances.push_back(row.first);
        return distances;
      },
      256);
}

TEST(NeighborsState, RefusesMalformedBytes) {
  Workspace workspace;
  Neighbors neighbors(IdKind::kInteger, 2, workspace);
  neighbors.offer("12345678", 1, kByBytes, workspace);
  neighbors.offer("abcdefgh", kInfinity, kByBytes, workspace);
  const std::string bytes = state_bytes(neighbors);
  EXPECT_EQ(ranking(Neighbors::decode(bytes, workspace), workspace), ranking(neighbors, workspace));

  EXPECT_THROW(Neighbors::decode(bytes + '\0', workspace), Error);
  for (size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THROW(Neighbors::decode(bytes.substr(0, size), workspace), Error);
  }
  // The version, the kind twice, k three times, the count, a NaN, the order and an id's length.
  for (const auto& [at, value] : std::initializer_list<std::pair<int, int>>{
           {0, 2}, {1, 3}, {1, 2}, {2, 1}, {5, 0}, {5, 1}, {6, 255}, {17, 1}, {10, 0}, {18, 255}}) {
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(value);
    EXPECT_THROW(Neighbors::decode(damaged, workspace), Error) << at;
  }
}

TEST(NeighborsState, MergesOnlyWithItsLike) {
  Workspace workspace;
  Neighbors neighbors(IdKind::kText, 2, workspace);
  EXPECT_THROW(neighbors.merge({IdKind::kText, 3, workspace}, kByBytes, workspace), Error);
  EXPECT_THROW(neighbors.merge({IdKind::kUuid, 2, workspace}, kByBytes, workspace), Error);
}

}  // namespace
}  // namespace timewarp::test
