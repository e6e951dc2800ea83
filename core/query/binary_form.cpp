// The binary form of a query, in network byte order:
//
//   uint8    version, measure (in the registry's order), metric (in the order of MetricKind)
//   float8   radius, and the measure's two numbers; if absent, the first is 0 and the second is 1
//   uint32   rows and columns of the facets, the measure's vector and the series; 0s if absent
//   from version 2, which is used only for a query that needs one of these options:
//     uint8    normalize (2 for "matched", which is all that version 3 adds), and the step pattern
//              (in the order of StepPattern)
//     float8   max_slope
//     int32    the four values of relax
//   float8   the facets, then the measure's vector
//   float4   the series

#include "core/query/query.hpp"

#include "core/base/bytes.hpp"
#include "core/base/limits.hpp"

namespace timewarp {
namespace {

constexpr size_t kPathRuleBytes = 2 * sizeof(uint8_t) + sizeof(double) + 4 * sizeof(int32_t);
constexpr size_t kQueryHeaderBytes =
    3 * sizeof(uint8_t) + 3 * sizeof(double) + 6 * sizeof(uint32_t);
constexpr Numbers<double> kAbsentNumbers{0, 1};
constexpr uint8_t kMatched = 2;

struct Dimensions {
  int64_t rows;
  int64_t columns;

  [[nodiscard]] int64_t count() const { return rows * columns; }
};

void put_dimensions(ByteWriter& writer, int64_t rows, size_t count) {
  writer.put(static_cast<uint32_t>(count == 0 ? 0 : rows));
  writer.put(static_cast<uint32_t>(count == 0 ? 0 : count / rows));
}

Dimensions get_dimensions(ByteReader& reader) {
  const Dimensions size{reader.get<uint32_t>(), reader.get<uint32_t>()};
  reader.require((size.rows == 0) == (size.columns == 0) && size.columns <= kMaxCoordinates,
                 "an array has impossible dimensions");
  return size;
}

template <class T>
Buffer<T> get_array(ByteReader& reader, Dimensions size, Workspace& workspace) {
  if (size.count() == 0) return {};
  reader.require(size.count() * sizeof(T) <= reader.remaining(), "it ends too soon");
  Buffer<T> array(size.count(), workspace);
  reader.get_all(array.span(), workspace);
  return array;
}

void put_path_rules(ByteWriter& writer, const Comparison& comparison) {
  writer.put(comparison.paths.normalizes_each_end ? kMatched
                                                  : static_cast<uint8_t>(comparison.normalize));
  writer.put(static_cast<uint8_t>(comparison.paths.step_pattern));
  writer.put(comparison.paths.max_slope);
  for (const int32_t points : comparison.paths.relax) writer.put(points);
}

void get_path_rules(ByteReader& reader, uint8_t version, const MeasureType& type,
                    Comparison& comparison) {
  const auto normalize = reader.get<uint8_t>();
  const auto pattern = static_cast<StepPattern>(reader.get<uint8_t>());
  comparison.normalize = normalize != 0;
  comparison.paths = {.max_slope = reader.get<double>(), .step_pattern = pattern};
  for (int32_t& points : comparison.paths.relax) points = parse_relax(reader.get<int32_t>());
  reader.require(
      normalize <= (version == 2 ? 1 : kMatched) && pattern < StepPattern::kAsymmetricTransposed,
      "an option is unknown");
  if (normalize == kMatched) normalize_by_matched_points(type, comparison.paths);
  reader.require(version_of(comparison) == version, "it has none of the options of its version");
}

std::span<const float> values_of(const Series& series) {
  return {series.values, static_cast<size_t>(series.value_count())};
}

}  // namespace

OwnedQuery OwnedQuery::copy_of(const Query& query, Workspace& home) {
  const auto copy = [&]<class T>(std::span<const T> from, Buffer<T>& to) {
    return (to = copy_to_buffer(from, home)).span();
  };
  OwnedQuery owned{query, {}, {}, {}};
  Measure& measure = owned.comparison.measure;
  Metric& metric = owned.comparison.metric;
  owned.series.values = copy(values_of(query.series), owned.values).data();
  metric.facets = copy(metric.facets, owned.facets);
  measure = Measure(measure.type(),
                    {measure.parameters.numbers, copy(measure.parameters.vector, owned.vector)});
  return owned;
}

void validate(const Query& query, Workspace& workspace) {
  validate(query.comparison.metric, workspace);
  validate(query.comparison);
  validate(query.series, "query", workspace);
  require_suitable(query.comparison, query.series, "query");
}

size_t encoded_size(const Query& query) {
  return kQueryHeaderBytes + (version_of(query.comparison) >= 2 ? kPathRuleBytes : 0) +
         query.comparison.metric.facets.size_bytes() +
         query.comparison.measure.parameters.vector.size_bytes() +
         values_of(query.series).size_bytes();
}

char* encode_head(const Query& query, char* out, Workspace& workspace) {
  const auto& [measure, metric, radius, paths, normalize] = query.comparison;
  ByteWriter writer(out);
  writer.put(version_of(query.comparison));
  writer.put(static_cast<uint8_t>(measure.number()));
  writer.put(static_cast<uint8_t>(metric.kind));
  writer.put(radius == kNoRadius ? kInfinity : static_cast<double>(radius));
  for (size_t k = 0; k < kMaxNumbers; ++k) {
    writer.put(
        (k < measure.type().numbers.size() ? measure.parameters.numbers : kAbsentNumbers).at(k));
  }
  put_dimensions(writer, metric.facet_count, metric.facets.size());
  put_dimensions(writer, 1, measure.parameters.vector.size());
  put_dimensions(writer, query.series.length, query.series.value_count());
  if (version_of(query.comparison) >= 2) put_path_rules(writer, query.comparison);
  writer.put_all(metric.facets, workspace);
  writer.put_all(measure.parameters.vector, workspace);
  return writer.end();
}

void encode_values(const Series& series, char* out, Workspace& workspace) {
  ByteWriter(out).put_all(values_of(series), workspace);
}

OwnedQuery decode_query(std::string_view bytes, Workspace& workspace) {
  ByteReader reader(bytes, "warp_query");
  const uint8_t version = reader.get_version(3);
  const auto measure = reader.get<uint8_t>();
  reader.require(measure < Measure::types().size(), "its measure is unknown");
  const MeasureType& type = *Measure::types()[measure];
  const auto metric = reader.get<uint8_t>();
  reader.require(metric < kMetricCount, "its metric is unknown");
  const auto radius = reader.get<double>();
  Numbers<double> numbers{};
  bool fits = true;
  for (size_t k = 0; k < kMaxNumbers; ++k) {
    const auto number = reader.get<double>();
    if (k < type.numbers.size()) numbers.at(k) = number;
    fits = fits && (k < type.numbers.size() || number == kAbsentNumbers.at(k));
  }
  const Dimensions facets = get_dimensions(reader);
  const Dimensions vector = get_dimensions(reader);
  const Dimensions series = get_dimensions(reader);
  reader.require(fits && vector.rows <= (type.vector_option != nullptr ? 1 : 0),
                 "an option does not fit its measure");

  OwnedQuery query;
  if (version >= 2) get_path_rules(reader, version, type, query.comparison);
  query.facets = get_array<double>(reader, facets, workspace);
  query.vector = get_array<double>(reader, vector, workspace);
  query.values = get_array<float>(reader, series, workspace);
  reader.require(reader.remaining() == 0, "bytes follow its end");
  if (series.rows != 0) query.series = {query.values.data(), series.rows, series.columns};
  query.comparison = {Measure(type, {numbers, query.vector.span()}),
                      {static_cast<MetricKind>(metric), query.facets.span(), facets.rows},
                      parse_radius(radius),
                      query.comparison.paths,
                      query.comparison.normalize};
  validate(query, workspace);
  return query;
}

}  // namespace timewarp
