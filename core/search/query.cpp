// The binary form of a query, in network byte order:
//
//   uint8    version, measure (0 for DTW, 1 for GED), metric (in the order of MetricKind)
//   float8   radius, penalty or rho, diagonal_weight
//   uint32   rows and columns of the facets, of the gap slope and of the series; 0 and 0 if absent
//   float8   the facets, then the gap slope
//   float4   the series

#include "core/search/query.hpp"

#include "core/base/limits.hpp"
#include "core/measures/dtw.hpp"
#include "core/measures/ged.hpp"
#include "core/search/bytes.hpp"

namespace timewarp {
namespace {

constexpr uint8_t kVersion = 1;
constexpr size_t kHeaderBytes = 3 * sizeof(uint8_t) + 3 * sizeof(double) + 6 * sizeof(uint32_t);

struct Shape {
  int64_t rows;
  int64_t columns;

  [[nodiscard]] int64_t count() const { return rows * columns; }
};

void put_shape(ByteWriter& writer, int64_t rows, size_t count) {
  writer.put(static_cast<uint32_t>(count == 0 ? 0 : rows));
  writer.put(static_cast<uint32_t>(count == 0 ? 0 : count / rows));
}

Shape get_shape(ByteReader& reader) {
  const Shape shape{reader.get<uint32_t>(), reader.get<uint32_t>()};
  reader.require((shape.rows == 0) == (shape.columns == 0) && shape.columns <= kMaxCoordinates,
                 "an array has impossible dimensions");
  return shape;
}

template <class T>
Buffer<T> get_array(ByteReader& reader, Shape shape, Workspace& workspace) {
  if (shape.count() == 0) return {};
  reader.require(shape.count() * sizeof(T) <= reader.remaining(), "it ends too soon");
  Buffer<T> array(shape.count(), workspace);
  reader.get_all(array.span(), workspace);
  return array;
}

std::span<const float> values_of(const Series& series) {
  return {series.values, static_cast<size_t>(series.value_count())};
}

}  // namespace

void validate(const Query& query, Workspace& workspace) {
  validate(query.comparison.metric, workspace);
  validate(query.series, "query", workspace);
  if (!query.series.empty()) require_coordinates(query.comparison, query.series.coordinates);
}

size_t encoded_size(const Query& query) {
  return kHeaderBytes + query.comparison.metric.facets.size_bytes() +
         query.comparison.measure.side_slope.size_bytes() + values_of(query.series).size_bytes();
}

char* encode_head(const Query& query, char* out, Workspace& workspace) {
  const auto& [measure, metric, radius] = query.comparison;
  ByteWriter writer(out);
  writer.put(kVersion);
  writer.put<uint8_t>(measure.side_steps_pair ? 0 : 1);
  writer.put(static_cast<uint8_t>(metric.kind));
  writer.put(radius == kNoRadius ? kInfinity : static_cast<double>(radius));
  writer.put(measure.side_cost);
  writer.put(measure.diagonal_weight);
  put_shape(writer, metric.facet_count, metric.facets.size());
  put_shape(writer, 1, measure.side_slope.size());
  put_shape(writer, query.series.length, query.series.value_count());
  writer.put_all(metric.facets, workspace);
  writer.put_all(measure.side_slope, workspace);
  return writer.end();
}

void encode_values(const Series& series, char* out, Workspace& workspace) {
  ByteWriter(out).put_all(values_of(series), workspace);
}

OwnedQuery decode_query(std::string_view bytes, Workspace& workspace) {
  ByteReader reader(bytes, "warp_query");
  reader.require_version(kVersion);
  const auto measure = reader.get<uint8_t>();
  reader.require(measure <= 1, "its measure is unknown");
  const auto metric = reader.get<uint8_t>();
  reader.require(metric <= static_cast<uint8_t>(MetricKind::kPolyhedral), "its metric is unknown");
  const auto radius = reader.get<double>();
  const auto side_cost = reader.get<double>();
  const auto diagonal_weight = reader.get<double>();
  const Shape facets = get_shape(reader);
  const Shape slope = get_shape(reader);
  const Shape series = get_shape(reader);
  const bool dtw = measure == 0;
  reader.require(dtw ? slope.rows == 0 : slope.rows <= 1 && diagonal_weight == 1,
                 "an option does not fit its measure");

  OwnedQuery query;
  query.facets = get_array<double>(reader, facets, workspace);
  query.gap_slope = get_array<double>(reader, slope, workspace);
  query.values = get_array<float>(reader, series, workspace);
  reader.require(reader.remaining() == 0, "bytes follow its end");
  if (series.rows != 0) query.series = {query.values.data(), series.rows, series.columns};
  query.comparison = {dtw ? dtw_measure(side_cost, diagonal_weight)
                          : ged_measure(side_cost, query.gap_slope.span()),
                      {static_cast<MetricKind>(metric), query.facets.span(), facets.rows},
                      parse_radius(radius)};
  validate(query, workspace);
  return query;
}

}  // namespace timewarp
