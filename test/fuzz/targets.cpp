#include <algorithm>
#include <array>
#include <cmath>

#include "core/aggregate/readings.hpp"
#include "core/barycenter/barycenter.hpp"
#include "core/exact/methods.hpp"
#include "core/query/query.hpp"
#include "core/search/neighbors.hpp"
#include "test/fuzz/target.hpp"

#include "core/measures/registry.hpp"
#include "extension/arguments/comparison_reader.hpp"

extern "C" {
#include <mb/pg_wchar.h>
#include <utils/builtins.h>
}

namespace timewarp::fuzz {
namespace {

using Seeds = std::vector<std::string>;

constexpr std::array<float, 6> kValues{0.5F, -2, 3e38F, 1e-45F, 7, 0};

// Whatever was accepted must be fit to compute with.
void check_distance(const Series& query, const Comparison& comparison, Workspace& workspace) {
  std::vector<float> values(3 * query.coordinates);
  for (size_t i = 0; i < values.size(); ++i) values[i] = kValues[i % kValues.size()];
  const Grid grid({values.data(), 3, query.coordinates}, query, comparison);
  Counts counts;
  require(distance(grid, workspace) == distance(grid, {MethodKind::kTextbook}, workspace, counts),
          "the distance is the textbook's, and not NaN");
}

// The first byte chooses the measure, the metric and the number of coordinates.
Seeds options_seeds() {
  return {"0{}",
          R"(0{"penalty": 0.5, "diagonal_weight": 2e0})",
          R"(1{"gap_slope": [-1.5]})",
          R"(0{"box_size": 3})",
          R"(0{"step_pattern": "symmetricP1", "relax": [1, 0, 2, 9]})",
          R"(0{"normalize": "matched", "relax": [0, 2, 0, 9]})",
          R"(1{"normalize": true, "max_slope": 1.5})",
          R"(7{"facets": [[1, 0], [0, 1], [1, -1]], "gap_slope": [1, 2]})"};
}

void check_options(std::string_view input, Workspace& workspace) {
  const char choice = input.empty() ? '0' : input[0];
  const std::string json(input.substr(input.empty() ? 0 : 1));
  const Datum options = pg::call_server([&] {
    pg_verifymbstr(json.data(), static_cast<int>(json.size()), false);
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(json.c_str()));
  });
  const Datum metric =
      pg::call_server([&] { return CStringGetTextDatum((choice & 2) != 0 ? "polyhedral" : "l1"); });
  const pg::CommonArguments arguments{
      *Measure::types()[((choice & 1) + (choice >> 2 & 2)) % Measure::types().size()],
      {1},
      kInfinity,
      metric,
      options};
  pg::Call call;
  Method method{MethodKind::kGoldSharir};
  const Comparison comparison =
      pg::ComparisonReader(CurrentMemoryContext).read(call, arguments, method);
  check_distance({kValues.data(), 3, (choice & 4) != 0 ? 2 : 1}, comparison, workspace);
}

std::string encoded(const Query& query, Workspace& workspace) {
  std::string bytes(encoded_size(query), '\0');
  encode(query, bytes.data(), workspace);
  return bytes;
}

void check_query(const Query& query, Workspace& workspace) {
  const std::string bytes = encoded(query, workspace);
  try {
    require(encoded(decode_query(bytes, workspace), workspace) == bytes &&
                encoded(parse_query(format_query(query, workspace), workspace), workspace) == bytes,
            "a query survives both of its forms");
  } catch (const Error& error) {
    require(error.kind() == ErrorKind::kMemoryLimit, "a query's own forms are accepted");
  }
  check_distance(query.series, query.comparison, workspace);
}

template <bool kText>
Seeds query_seeds() {
  constexpr std::array<double, 4> kNumbers{1, 0.25, -1e100, 3};
  const Measure ged(Ged::kType, {{-2}, std::span(kNumbers).first(2)});
  Workspace workspace;
  Seeds seeds;
  for (const Query& query :
       {Query{{}, {}}, Query{{kValues.data(), 6, 1}, {{Dtw::kType, {{1, 2}}}, {}, 3}},
        Query{{kValues.data(), 6, 1},
              {{}, {}, 2, {.relax = {1, 0, 2, 9}, .step_pattern = StepPattern::kAsymmetric}, true}},
        Query{{kValues.data(), 6, 1},
              {{}, {}, 2, {.relax = {0, 1, 0, 9}, .normalizes_each_end = true}, true}},
        Query{{kValues.data(), 3, 2},
              {{Twe::kType, {{1, 2}}}, {MetricKind::kCosine}, kNoRadius, {.max_slope = 2}}},
        Query{{kValues.data(), 3, 2}, {ged, {MetricKind::kPolyhedral, kNumbers, 2}}}}) {
    seeds.push_back(kText ? std::string(format_query(query, workspace))
                          : encoded(query, workspace));
  }
  return seeds;
}

std::string serialized(const RowBuffer& buffer) {
  std::string bytes(buffer.serialized_size(), '\0');
  buffer.serialize(bytes.data());
  return bytes;
}

Seeds bag_seeds() {
  Workspace workspace;
  RowBuffer readings(workspace);
  add_reading(readings, "12345678", std::array{1.0, 2.0}, true);
  add_reading(readings, "1234", std::array{-0.0, 9.0}, true);
  RowBuffer members(workspace);
  add_member(members, {kValues.data(), 2, 1}, 1, false);
  add_member(members, {kValues.data() + 3, 3, 1}, 1, false);
  return {serialized(RowBuffer(workspace)), serialized(readings), serialized(members)};
}

// Either final function may be given the state, and may refuse it.
void check_bag(std::string_view input, Workspace& workspace) {
  RowBuffer buffer(workspace);
  buffer.merge_serialized(input);
  require(serialized(buffer) == input, "a state is written as it was read");
  try {
    std::vector<float> values(buffer.point_count() * buffer.coordinates());
    write_readings(buffer, values.data());
    if (buffer.point_count() < 100) barycenter(buffer);
  } catch (const Error&) {
    return;
  }
}

std::string encoded(const Neighbors& neighbors, Workspace& workspace) {
  std::string bytes(neighbors.encoded_size(), '\0');
  neighbors.encode(bytes.data(), workspace);
  return bytes;
}

Seeds neighbors_seeds() {
  Workspace workspace;
  Seeds seeds;
  for (const auto& [kind, size] :
       {std::pair{IdKind::kInteger, 8}, {IdKind::kText, 3}, {IdKind::kUuid, 16}}) {
    Neighbors neighbors(kind, 3, workspace);
    neighbors.offer(std::string(size, 'a'), 1.5, IdOrder(), workspace);
    neighbors.offer(std::string(size, 'b'), kInfinity, IdOrder(), workspace);
    seeds.push_back(encoded(neighbors, workspace));
  }
  return seeds;
}

void check_neighbors(std::string_view input, Workspace& workspace) {
  const Neighbors state = Neighbors::decode(input, workspace);
  Neighbors merged(state.kind(), state.k(), workspace);
  merged.merge(state, IdOrder(), workspace);
  merged.merge(state, IdOrder(), workspace);
  const auto rows = merged.sorted(IdOrder(), workspace);
  require(std::ssize(rows) <= state.k(), "at most k rows are kept");
  require(std::is_sorted(rows.begin(), rows.end(),
                         [](const auto* a, const auto* b) { return a->distance < b->distance; }),
          "the nearest comes first");
}

}  // namespace

const Target kOptions{"options", options_seeds, check_options};
const Target kQueryText{"query_text", query_seeds<true>, [](auto input, Workspace& workspace) {
                          check_query(parse_query(input, workspace), workspace);
                        }};
const Target kQueryBinary{"query_binary", query_seeds<false>, [](auto input, Workspace& workspace) {
                            check_query(decode_query(input, workspace), workspace);
                          }};
const Target kBagState{"bag_state", bag_seeds, check_bag};
const Target kNeighborsState{"neighbors_state", neighbors_seeds, check_neighbors};

}  // namespace timewarp::fuzz
