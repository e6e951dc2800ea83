// The text form of a query. Its fields come in this order, and those in brackets may be left out:
//
//   v1 MEASURE ARGUMENTS= [radius=] [metric=] [OPTIONS=] [facets=] query=
//
// with the measure's own arguments and options in the order that it declares them. Version 2 also
// has, before the query: [normalize=true] [relax=] [max_slope=] [step_pattern=]
// Version 3 adds normalize=matched.

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "core/base/limits.hpp"
#include "core/query/query.hpp"

namespace timewarp {
namespace {

constexpr int64_t kWorkPerNumber = 32;
constexpr std::array kVersionWords{"v1", "v2", "v3"};

class Printer {
 public:
  explicit Printer(Workspace& workspace) : workspace_(workspace), text_(&workspace) {}

  Printer& word(std::string_view word) {
    text_ += word;
    return *this;
  }
  Printer& field(std::string_view name) { return word(" ").word(name).word("="); }

  // The shortest digits that read back as the same bits.
  template <class T>
  void number(T value) {
    std::array<char, 32> digits{};
    text_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
    workspace_.check_interrupts(kWorkPerNumber);
  }
  void number_unless(std::string_view name, double value, double usual) {
    if (std::bit_cast<uint64_t>(value) != std::bit_cast<uint64_t>(usual)) field(name).number(value);
  }
  template <class T>
  void vector(const T* values, int64_t count) {
    list(count, [&](int64_t i) { number(values[i]); });
  }
  template <class T>
  void matrix(const T* values, int64_t rows, int64_t columns) {
    list(rows, [&](int64_t row) { vector(values + row * columns, columns); });
  }

  std::pmr::string finish() { return std::move(text_); }

 private:
  template <class Item>
  void list(int64_t count, Item item) {
    text_ += '{';
    for (int64_t i = 0; i < count; ++i) {
      if (i != 0) text_ += ',';
      item(i);
    }
    text_ += '}';
  }

  Workspace& workspace_;
  std::pmr::string text_;
};

template <class T>
struct Array {
  Buffer<T> values;
  int64_t rows = 0;
  // 0 unless the rows are in braces of their own.
  int64_t columns = 0;
};

class Parser {
 public:
  Parser(std::string_view text, Workspace& workspace) : text_(text), workspace_(workspace) {}

  // Reports a position and does not quote the text, since errors must not reveal a series' values.
  [[noreturn]] void refuse(const char* expected) const {
    throw Error(ErrorKind::kMalformedText,
                "invalid input syntax for type warp_query: expected %s at character %zu", expected,
                at_ + 1)
        .with_hint(
            "Make one with dtw_query or ged_query. Its text is like "
            "'v1 dtw radius=2 metric=l1 query={1,2.5}'.");
  }

  bool take_word(std::string_view word) {
    if (next_word() != word) return false;
    at_ += word.size();
    return true;
  }
  bool take_field(std::string_view name) {
    if (!take_word(name)) return false;
    expect('=', "\"=\"");
    return true;
  }
  std::string_view word() {
    const std::string_view word = next_word();
    at_ += word.size();
    return word;
  }
  void expect_end() {
    skip_spaces();
    if (at_ != text_.size()) refuse("the end");
  }

  template <class T>
  T number() {
    const std::string_view digits = next_word();
    const char* end = digits.data() + digits.size();
    T value{};
    const std::from_chars_result result = std::from_chars(digits.data(), end, value);
    if (result.ec == std::errc::result_out_of_range) refuse("a number in range");
    if (result.ec != std::errc() || result.ptr != end) refuse("a number");
    at_ += digits.size();
    workspace_.check_interrupts(kWorkPerNumber);
    return value;
  }
  double number_or(std::string_view name, double usual) {
    return take_field(name) ? number<double>() : usual;
  }

  // A dry run measures the array, so that it is allocated once.
  template <class T>
  Array<T> array() {
    Array<T> array;
    const size_t start = at_;
    int64_t count = 0;
    scan(array, [&] {
      if (word().empty()) refuse("a number");
      ++count;
    });
    if (count == 0) return array;
    at_ = start;
    array.values = Buffer<T>(count, workspace_);
    T* out = array.values.data();
    scan(array, [&] { *out++ = number<T>(); });
    return array;
  }

 private:
  static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

  void skip_spaces() {
    for (; at_ < text_.size() && is_space(text_[at_]); ++at_) workspace_.check_interrupts(1);
  }
  std::string_view next_word() {
    constexpr size_t kLongest = 1024;
    skip_spaces();
    const std::string_view rest = text_.substr(at_, kLongest);
    const size_t length =
        std::ranges::find_if(
            rest,
            [](char c) { return is_space(c) || c == ',' || c == '{' || c == '}' || c == '='; }) -
        rest.begin();
    if (length == kLongest) refuse("a shorter word");
    workspace_.check_interrupts(static_cast<int64_t>(length));
    return rest.substr(0, length);
  }
  bool next_is(char c) {
    skip_spaces();
    return at_ < text_.size() && text_[at_] == c;
  }
  bool take(char c) {
    if (!next_is(c)) return false;
    ++at_;
    return true;
  }
  void expect(char c, const char* expected) {
    if (!take(c)) refuse(expected);
  }

  // Reads one or more items and the closing brace, and counts the items.
  template <class Item>
  int64_t items(Item item) {
    int64_t count = 0;
    do {
      item();
      ++count;
    } while (take(','));
    expect('}', R"("," or "}")");
    return count;
  }

  template <class T, class Element>
  void scan(Array<T>& array, Element element) {
    expect('{', "\"{\"");
    if (take('}')) return;
    if (!next_is('{')) {
      array.rows = items(element);
      return;
    }
    array.rows = items([&] {
      expect('{', "\"{\"");
      const int64_t columns = items(element);
      if (array.columns != 0 && columns != array.columns) refuse("rows of one length");
      array.columns = columns;
    });
  }

  std::string_view text_;
  Workspace& workspace_;
  size_t at_ = 0;
};

// For a message: "one", "two" or "three".
std::string quoted_measure_names() {
  std::string names;
  for (const MeasureType* type : Measure::types()) {
    if (!names.empty()) names += type == Measure::types().back() ? " or " : ", ";
    names.append("\"").append(type->name).append("\"");
  }
  return names;
}

int parse_version(Parser& parser) {
  for (int k = 0; k < std::ssize(kVersionWords); ++k) {
    if (parser.take_word(kVersionWords.at(k))) return k + 1;
  }
  parser.refuse(R"(the version "v1", "v2" or "v3")");
}

const MeasureType& parse_measure_type(Parser& parser) {
  for (const MeasureType* type : Measure::types()) {
    if (parser.take_word(type->name)) return *type;
  }
  parser.refuse(quoted_measure_names().c_str());
}

Buffer<double> parse_vector(Parser& parser, const char* name) {
  if (name == nullptr || !parser.take_field(name)) return {};
  Array<double> vector = parser.array<double>();
  if (vector.rows == 0 || vector.rows > kMaxCoordinates || vector.columns != 0) {
    parser.refuse(
        std::string("a ").append(name).append(" with a number for each coordinate").c_str());
  }
  return std::move(vector.values);
}

Array<double> parse_facets(Parser& parser) {
  if (!parser.take_field("facets")) return {};
  Array<double> facets = parser.array<double>();
  if (facets.columns == 0) parser.refuse("facets with one vector a row");
  return facets;
}

void parse_path_rules(Parser& parser, int version, Comparison& comparison) {
  bool is_matched = false;
  if (parser.take_field("normalize")) {
    is_matched = version >= 3 && parser.take_word("matched");
    comparison.normalize = is_matched || parser.take_word("true");
    if (!comparison.normalize && !parser.take_word("false")) parser.refuse(R"("true" or "false")");
  }
  PathRules& paths = comparison.paths;
  if (parser.take_field("relax")) {
    const Array<double> relax = parser.array<double>();
    if (relax.rows != std::ssize(paths.relax) || relax.columns != 0) parser.refuse("four numbers");
    std::ranges::transform(relax.values.span(), paths.relax.begin(), parse_relax);
  }
  const MeasureType& type = comparison.measure.type();
  if (is_matched) normalize_by_matched_points(type, paths);
  paths.max_slope = parser.number_or("max_slope", kInfinity);
  if (!parser.take_field("step_pattern")) return;
  Parameters parameters = comparison.measure.parameters;
  const bool has_weight =
      comparison.measure.properties.linear.value_or(LinearCosts()).diagonal_weight != 1;
  set_step_pattern(parser.word(), type, has_weight, parameters, paths);
  comparison.measure = Measure(type, parameters);
}

}  // namespace

std::pmr::string format_query(const Query& query, Workspace& workspace) {
  const auto& [measure, metric, radius, paths, normalize] = query.comparison;
  const MeasureType& type = measure.type();
  const auto& [numbers, vector] = measure.parameters;
  Printer printer(workspace);
  printer.word(kVersionWords.at(version_of(query.comparison) - 1)).word(" ").word(type.name);
  int k = 0;
  for (; k < type.argument_count(); ++k) printer.field(type.numbers[k].name).number(numbers.at(k));
  if (radius != kNoRadius) printer.field("radius").number(radius);
  printer.field("metric").word(name(metric.kind));
  for (; k < std::ssize(type.numbers); ++k) {
    printer.number_unless(type.numbers[k].name, numbers.at(k), type.numbers[k].usual);
  }
  if (!vector.empty()) printer.field(type.vector_option).vector(vector.data(), std::ssize(vector));
  if (metric.facet_count != 0) {
    printer.field("facets").matrix(metric.facets.data(), metric.facet_count,
                                   metric.facet_coordinates());
  }
  if (normalize) printer.field("normalize").word(paths.normalizes_each_end ? "matched" : "true");
  if (paths.is_relaxed())
    printer.field("relax").vector(paths.relax.data(), std::ssize(paths.relax));
  printer.number_unless("max_slope", paths.max_slope, kInfinity);
  if (paths.step_pattern != StepPattern::kSymmetric1)
    printer.field("step_pattern").word(name(paths.step_pattern));
  const Series& series = query.series;
  printer.field("query");
  if (series.coordinates == 1) {
    printer.vector(series.values, series.length);
  } else {
    printer.matrix(series.values, series.length, series.coordinates);
  }
  return printer.finish();
}

OwnedQuery parse_query(std::string_view text, Workspace& workspace) {
  Parser parser(text, workspace);
  const int version = parse_version(parser);
  const MeasureType& type = parse_measure_type(parser);
  Numbers<double> numbers{};
  int k = 0;
  for (; k < type.argument_count(); ++k) {
    const char* name = type.numbers[k].name;
    if (!parser.take_field(name))
      parser.refuse(std::string("\"").append(name).append("\"").c_str());
    numbers.at(k) = parser.number<double>();
  }

  OwnedQuery query;
  auto& [measure, metric, radius, paths, normalize] = query.comparison;
  radius = parse_radius(parser.number_or("radius", kInfinity));
  if (parser.take_field("metric")) metric.kind = parse_metric(parser.word());
  for (; k < std::ssize(type.numbers); ++k) {
    numbers.at(k) = parser.number_or(type.numbers[k].name, type.numbers[k].usual);
  }
  query.vector = parse_vector(parser, type.vector_option);
  measure = Measure(type, {numbers, query.vector.span()});
  Array<double> facets = parse_facets(parser);
  query.facets = std::move(facets.values);
  metric.facets = query.facets.span();
  metric.facet_count = facets.rows;
  if (version >= 2) parse_path_rules(parser, version, query.comparison);

  if (!parser.take_field("query")) parser.refuse("\"query\"");
  Array<float> series = parser.array<float>();
  parser.expect_end();
  query.values = std::move(series.values);
  query.series = {query.values.data(), series.rows, std::max<int64_t>(series.columns, 1)};
  validate(query, workspace);
  return query;
}

}  // namespace timewarp
