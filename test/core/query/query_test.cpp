#include "core/query/query.hpp"

#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

template <class T>
bool same_bits(std::span<const T> a, std::span<const T> b) {
  return std::ranges::equal(std::as_bytes(a), std::as_bytes(b));
}

void expect_same(const Query& found, const Query& expected) {
  const auto values = [](const Series& series) {
    return std::span(series.values, static_cast<size_t>(series.value_count()));
  };
  const auto numbers = [](const Query& query) {
    const auto& [measure, metric, radius, paths, normalize] = query.comparison;
    return std::vector<double>{
        static_cast<double>(measure.number()),   measure.parameters.numbers[0],
        measure.parameters.numbers[1],           static_cast<double>(metric.kind),
        static_cast<double>(metric.facet_count), static_cast<double>(radius),
        static_cast<double>(query.series.length)};
  };
  EXPECT_TRUE(found.comparison == expected.comparison);
  EXPECT_TRUE(same_bits(values(found.series), values(expected.series)));
  EXPECT_TRUE(same_bits<double>(numbers(found), numbers(expected)));
  EXPECT_TRUE(same_bits(found.comparison.metric.facets, expected.comparison.metric.facets));
  EXPECT_TRUE(same_bits(found.comparison.measure.parameters.vector,
                        expected.comparison.measure.parameters.vector));
}

Case random_query(Inputs& inputs) {
  const int64_t coordinates = inputs.integer(1, 3);
  return {{},
          inputs.series(inputs.integer(0, 6), coordinates, inputs.pattern()),
          inputs.any_comparison(coordinates, 1'000'000'000)};
}

TEST(QueryForms, KeepEveryBit) {
  Inputs inputs(41);
  Workspace workspace;
  for (int round = 0; round < 1000; ++round) {
    const Case input = random_query(inputs);
    const Query query{input.b.view(), input.comparison.view()};
    const std::pmr::string text = format_query(query, workspace);
    SCOPED_TRACE(text);
    expect_same(parse_query(text, workspace), query);
    expect_same(decode_query(encoded(query), workspace), query);
  }
}

TEST(QueryForms, KeepExtremeNumbers) {
  constexpr std::string_view kText =
      "v1 ged rho=-1.7976931348623157e+308 metric=l1 gap_slope={5e-324} "
      "query={-0,1e-45,3.4028235e+38,1.1754944e-38}";
  Workspace workspace;
  EXPECT_EQ(format_query(parse_query(kText, workspace), workspace), kText);
}

TEST(QueryForms, TextMayBeSpacedAndLeaveOutDefaults) {
  Workspace workspace;
  EXPECT_EQ(
      format_query(parse_query(" v1\tdtw radius = Infinity query = { {1} , {2} }\n", workspace),
                   workspace),
      "v1 dtw metric=l1 query={1,2}");
}

TEST(QueryForms, RefuseMalformedText) {
  Workspace workspace;
  for (const char* text : {"",
                           "v4 dtw query={}",
                           "v2 dtw normalize=matched relax={0,0,0,1} query={}",
                           "v3 dtw normalize=matched relax={1,0,0,1} query={}",
                           "v1 dtw normalize=true query={}",
                           "v2 dtw relax={1} query={}",
                           "v2 dtw relax={1,1,1,-1} query={}",
                           "v2 dtw max_slope=nan query={}",
                           "v2 frechet normalize=true query={}",
                           "v2 dtw diagonal_weight=3 step_pattern=symmetricP1 query={}",
                           "v2 ged rho=1 step_pattern=asymmetric query={}",
                           "v1 msm cost=1 query={{1,2}}",
                           "v1 lcss query={}",
                           "v1 dtw",
                           "v1 ged query={}",
                           "v1 dtw query={1} x",
                           "v1 dtw query={1,}",
                           "v1 dtw query={1 2}",
                           "v1 dtw query={1",
                           "v1 dtw query={{1},2}",
                           "v1 dtw query={{1},{2,3}}",
                           "v1 dtw query={{}}",
                           "v1 dtw query={{{1}}}",
                           "v1 dtw query={1e39}",
                           "v1 dtw query={nan}",
                           "v1 dtw query={NULL}",
                           "v1 dtw query={1x}",
                           "v1 dtw radius=0.5 query={}",
                           "v1 dtw radius=nan query={}",
                           "v1 dtw penalty=-1 query={}",
                           "v1 ged rho=inf query={}",
                           "v1 dtw gap_slope={1} query={}",
                           "v1 ged rho=1 gap_slope={} query={}",
                           "v1 ged rho=1 gap_slope={1,2} query={1}",
                           "v1 dtw metric=polyhedral query={}",
                           "v1 dtw metric=polyhedral facets={1} query={}",
                           "v1 dtw facets={{1}} query={}",
                           "v1 dtw metric=polyhedral facets={{1,1},{2,2}} query={}",
                           "v1 dtw metric=l1 radius=1 query={}"}) {
    EXPECT_THROW(parse_query(text, workspace), Error) << text;
  }
}

TEST(QueryForms, RefuseBytesThatAreCutOrExtended) {
  Inputs inputs(42);
  Workspace workspace;
  for (int round = 0; round < 10; ++round) {
    const Case input = random_query(inputs);
    const std::string bytes = encoded({input.b.view(), input.comparison.view()});
    EXPECT_THROW(decode_query(bytes + '\0', workspace), Error);
    for (size_t size = 0; size < bytes.size(); ++size) {
      EXPECT_THROW(decode_query(bytes.substr(0, size), workspace), Error);
    }
  }
}

TEST(QueryForms, DamagedBytesAreRefusedOrMakeAValidQuery) {
  Inputs inputs(43);
  Workspace workspace;
  int refused = 0;
  for (int round = 0; round < 2000; ++round) {
    const Case input = random_query(inputs);
    std::string bytes = encoded({input.b.view(), input.comparison.view()});
    bytes[inputs.integer(0, std::ssize(bytes) - 1)] = static_cast<char>(inputs.integer(0, 255));
    OwnedQuery query;
    try {
      query = decode_query(bytes, workspace);
    } catch (const Error&) {
      ++refused;
      continue;
    }
    expect_same(parse_query(format_query(query, workspace), workspace), query);
  }
  EXPECT_GT(refused, 500);
  EXPECT_LT(workspace.peak_bytes(), 1 << 14);
}

}  // namespace
}  // namespace timewarp::test
