#include "core/plot/plot_sample.hpp"

#include <algorithm>
#include <bit>
#include <cinttypes>
#include <compare>

#include "core/base/assert.hpp"
#include "core/base/bytes.hpp"
#include "core/base/limits.hpp"

namespace timewarp::plot {
namespace {

constexpr uint8_t kPlotSampleVersion = 1;
// More rows than any table has, yet small enough that adding a few such counts cannot overflow.
constexpr int64_t kMostRows = int64_t{1} << 53;

uint64_t hash_of(std::span<const float> values, Workspace& workspace) {
  constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
  uint64_t hash = values.size();
  in_pieces(std::ssize(values), workspace, [&](int64_t first, int64_t count) {
    for (const float value : values.subspan(first, count))
      hash = (std::rotl(hash, 29) ^ std::bit_cast<uint32_t>(value)) * kOdd;
  });
  return (hash ^ hash >> 32) * kOdd;
}

// By length, then by the bits of each item.
template <class Bits, class T>
std::strong_ordering compare_bits(std::span<const T> a, std::span<const T> b,
                                  Workspace& workspace) {
  std::strong_ordering order = a.size() <=> b.size();
  for (size_t k = 0; std::is_eq(order) && k < a.size(); ++k) {
    order = std::bit_cast<Bits>(a[k]) <=> std::bit_cast<Bits>(b[k]);
    workspace.check_interrupts(1);
  }
  return order;
}

bool starts_with_digit(std::string_view text) {
  return !text.empty() && text.front() >= '0' && text.front() <= '9';
}

// Takes a run of digits off the front, and returns it without leading zeros.
std::span<const char> take_digits(std::string_view& text, Workspace& workspace) {
  for (; text.starts_with('0'); text.remove_prefix(1)) workspace.check_interrupts(1);
  const char* first = text.data();
  for (; starts_with_digit(text); text.remove_prefix(1)) workspace.check_interrupts(1);
  return {first, text.data()};
}

// Natural order, so that "cluster 2" comes before "cluster 10". Collations are ignored.
std::strong_ordering compare_labels(const PlotSample::Label& left, const PlotSample::Label& right,
                                    Workspace& workspace) {
  if (!left || !right) return right.has_value() <=> left.has_value();
  std::string_view a = *left;
  std::string_view b = *right;
  while (!a.empty() && !b.empty()) {
    std::strong_ordering order = static_cast<uint8_t>(a[0]) <=> static_cast<uint8_t>(b[0]);
    if (starts_with_digit(a) && starts_with_digit(b)) {
      order =
          compare_bits<uint8_t>(take_digits(a, workspace), take_digits(b, workspace), workspace);
    } else {
      a.remove_prefix(1);
      b.remove_prefix(1);
    }
    if (std::is_neq(order)) return order;
    workspace.check_interrupts(1);
  }
  if (a.size() != b.size()) return a.size() <=> b.size();
  return compare_bits<uint8_t, char>(*left, *right, workspace);
}

// Finds or inserts an item in a sorted list capped at `most`. Null if it would sort past the cap.
template <class T>
T* find_among_first(std::pmr::vector<T>& items, int64_t most, auto compare, auto make) {
  const auto place = std::ranges::partition_point(
                         items, [&](const T& item) { return std::is_lt(compare(item)); }) -
                     items.begin();
  if (place < std::ssize(items) && std::is_eq(compare(items[place]))) return &items[place];
  if (place == most) return nullptr;
  if (std::ssize(items) == most) items.pop_back();
  return &*items.insert(items.begin() + place, make());
}

}  // namespace

void PlotSample::count_rows(int64_t rows, int64_t coordinates) {
  if (rows == 0) return;
  if (rows_ != 0) require_same_coordinates_in_rows(coordinates_, coordinates);
  rows_ += rows;
  coordinates_ = coordinates;
}

PlotSample::Group* PlotSample::group_for(const Label& label) {
  return find_among_first(
      groups_, kMostPanels,
      [&](const Group& group) { return compare_labels(group.label(), label, workspace_); },
      [&] {
        return Group{label.has_value(), copy_to_buffer<char>(label.value_or(""), workspace_), 0,
                     std::pmr::vector<Line>(&workspace_)};
      });
}

void PlotSample::offer(Group& group, std::span<const float> values, int64_t rows) {
  const uint64_t hash = hash_of(values, workspace_);
  Line* line = find_among_first(
      group.lines, kMostLines,
      [&](const Line& kept) {
        return kept.hash != hash ? kept.hash <=> hash
                                 : compare_bits<uint32_t>(kept.values.span(), values, workspace_);
      },
      [&] {
        return Line{hash, 0, copy_to_buffer(values, workspace_)};
      });
  if (line != nullptr) line->rows += rows;
}

void PlotSample::add(const Label& label, const Series& series) {
  TIMEWARP_ASSERT(!series.empty());
  count_rows(1, series.coordinates);
  Group* group = group_for(label);
  if (group == nullptr) return;
  ++group->rows;
  offer(*group, std::span(series.values, series.value_count()), 1);
}

void PlotSample::merge(const PlotSample& other) {
  count_rows(other.rows_, other.coordinates_);
  for (const Group& theirs : other.groups_) {
    Group* group = group_for(theirs.label());
    if (group == nullptr) return;
    group->rows += theirs.rows;
    for (const Line& line : theirs.lines) offer(*group, line.values.span(), line.rows);
  }
}

// A version byte, and then all numbers in 8 bytes: rows, coordinates and groups. A group is the
// length of its label, or -1; the label; its rows; and its lines. A line is its rows, its length
// and its values.
int64_t PlotSample::serialized_size() const {
  constexpr size_t kNumber = sizeof(int64_t);
  size_t bytes = 1 + 3 * kNumber;
  for (const Group& group : groups_) {
    bytes += 3 * kNumber + group.text.bytes();
    for (const Line& line : group.lines) bytes += 2 * kNumber + line.values.bytes();
  }
  return static_cast<int64_t>(bytes);
}

void PlotSample::serialize(char* out) const {
  ByteWriter writer(out);
  writer.put(kPlotSampleVersion);
  writer.put(rows_);
  writer.put(coordinates_);
  writer.put<int64_t>(std::ssize(groups_));
  for (const Group& group : groups_) {
    writer.put<int64_t>(group.has_label ? group.text.size() : -1);
    writer.put_all(group.text.span(), workspace_);
    writer.put(group.rows);
    writer.put<int64_t>(std::ssize(group.lines));
    for (const Line& line : group.lines) {
      writer.put(line.rows);
      writer.put(view(line).length);
      writer.put_all(line.values.span(), workspace_);
    }
  }
}

void PlotSample::merge_serialized(std::string_view bytes) {
  ByteReader reader(bytes, "aggregate state");
  const auto number = [&](int64_t least, int64_t most) {
    const auto value = reader.get<int64_t>();
    reader.require(least <= value && value <= most, "a count is out of range");
    return value;
  };
  reader.get_version(kPlotSampleVersion);
  const int64_t rows = number(1, kMostRows);
  const int64_t coordinates = number(1, kMaxCoordinates);
  count_rows(rows, coordinates);
  for (int64_t groups = number(1, kMostPanels); groups > 0; --groups) {
    const int64_t label_bytes = number(-1, std::ssize(bytes));
    Group* group = group_for(label_bytes < 0 ? Label() : reader.get_bytes(label_bytes));
    const int64_t group_rows = number(1, rows);
    if (group != nullptr) group->rows += group_rows;
    for (int64_t lines = number(1, kMostLines); lines > 0; --lines) {
      const int64_t line_rows = number(1, group_rows);
      const int64_t length = number(1, std::ssize(bytes) / coordinates / int64_t{sizeof(float)});
      Buffer<float> values(length * coordinates, workspace_);
      reader.get_all(values.span(), workspace_);
      validate({values.data(), length, coordinates}, "series", workspace_);
      if (group != nullptr) offer(*group, values.span(), line_rows);
    }
  }
  reader.require(reader.remaining() == 0, "it goes on past its end");
}

}  // namespace timewarp::plot
