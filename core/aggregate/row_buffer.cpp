#include "core/aggregate/row_buffer.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/base/bytes.hpp"
#include "core/base/limits.hpp"

namespace timewarp {
namespace {

// A record is this header, then the key, then the values.
struct RecordHeader {
  uint32_t key_bytes;
  uint32_t value_count;

  [[nodiscard]] int64_t record_bytes() const {
    return static_cast<int64_t>(sizeof(RecordHeader) + key_bytes + value_count * sizeof(float));
  }
};

// A serialised buffer is this header, then the records, the losses and the settings, in native byte
// order. A machine of the other byte order sees an unknown version.
struct StateHeader {
  uint32_t version;
  uint16_t coordinates;
  uint16_t one_point_a_row;
  int64_t rows;
  uint32_t losses;
  uint32_t settings_bytes;
};

constexpr uint32_t kVersion = 2;

template <class Header>
Header read_header(const char* bytes) {
  Header header{};
  std::memcpy(&header, bytes, sizeof(header));
  return header;
}

// Returns the end of the copy.
char* copy_bytes(const void* from, int64_t count, char* to, Workspace& workspace) {
  in_pieces<1 << 18>(count, workspace, [=](int64_t first, int64_t piece) {
    std::memcpy(to + first, static_cast<const char*>(from) + first, piece);
  });
  return to + count;
}

// An integer that sorts like the float, and is distinct for every bit pattern.
uint32_t rank_of(float value) {
  const auto bits = std::bit_cast<uint32_t>(value);
  return bits >> 31 != 0 ? ~bits : bits | 1U << 31;
}

bool comes_before(const RowBuffer::Row& left, const RowBuffer::Row& right, Workspace& workspace) {
  workspace.check_interrupts(std::ssize(left.key()));
  if (const int order = left.key().compare(right.key()); order != 0) return order < 0;
  const Series a = left.points(1);
  const Series b = right.points(1);
  if (a.length != b.length) return a.length < b.length;
  for (int64_t k = 0; k < a.length; ++k) {
    const uint32_t in_a = rank_of(a.values[k]);
    const uint32_t in_b = rank_of(b.values[k]);
    if (in_a != in_b) return in_a < in_b;
    workspace.check_interrupts(1);
  }
  return false;
}

// Eight bytes from `first` on, as a number that orders like them.
uint64_t excerpt_of(std::string_view key, size_t first) {
  uint64_t excerpt = 0;
  if (first + sizeof(excerpt) <= key.size())
    return ByteReader(key.substr(first), "key").get<uint64_t>();
  for (size_t k = first; k < first + sizeof(excerpt); ++k) {
    excerpt = excerpt << 8 | (k < key.size() ? static_cast<uint8_t>(key[k]) : 0U);
  }
  return excerpt;
}

void require_well_formed(bool condition) {
  if (!condition) throw Error(ErrorKind::kMalformedBinary, "aggregate state is malformed");
}

}  // namespace

std::string_view RowBuffer::Row::key() const {
  return {record_ + sizeof(RecordHeader), read_header<RecordHeader>(record_).key_bytes};
}

Series RowBuffer::Row::points(int64_t coordinates) const {
  const auto header = read_header<RecordHeader>(record_);
  return {reinterpret_cast<const float*>(record_ + sizeof(header) + header.key_bytes),
          header.value_count / coordinates, coordinates};
}

RowBuffer::Totals RowBuffer::totals_with(const Totals& more) const {
  Totals sum = totals_;
  sum.rows += more.rows;
  sum.bytes += more.bytes;
  if (more.points == 0) return sum;
  if (sum.points != 0) require_same_coordinates_in_rows(sum.coordinates, more.coordinates);
  sum.points += more.points;
  sum.coordinates = more.coordinates;
  sum.one_point_a_row = sum.one_point_a_row || more.one_point_a_row;
  return sum;
}

char* RowBuffer::extend(int64_t bytes) {
  if (chunks_.empty() || chunks_.back().used + bytes > chunks_.back().bytes.size()) {
    constexpr int64_t kSmallest = 512;
    constexpr int64_t kLargest = 1 << 20;
    const int64_t size = std::max(bytes, std::clamp(totals_.bytes, kSmallest, kLargest));
    chunks_.push_back({Buffer<char>(size, workspace_)});
  }
  Chunk& chunk = chunks_.back();
  chunk.used += bytes;
  return chunk.bytes.data() + chunk.used - bytes;
}

void RowBuffer::add(std::string_view key, const Series& points, bool one_point_a_row) {
  const RecordHeader header{static_cast<uint32_t>((key.size() + 3) / 4 * 4),
                            static_cast<uint32_t>(points.value_count())};
  const Totals totals =
      totals_with({1, points.length, header.record_bytes(), points.coordinates, one_point_a_row});
  char* out = extend(header.record_bytes());
  std::memcpy(out, &header, sizeof(header));
  out += sizeof(header);
  if (key.size() % 8 == 0 && key.size() <= 32 && points.value_count() <= 3) {
    // A reading is too short for calls of memcpy to pay.
    for (size_t k = 0; k < key.size(); k += 8, out += 8) std::memcpy(out, &key[k], 8);
    for (int64_t k = 0; k < points.value_count(); ++k, out += sizeof(float))
      std::memcpy(out, points.values + k, sizeof(float));
    workspace_.check_interrupts(8);
  } else {
    out = copy_bytes(key.data(), std::ssize(key), out, workspace_);
    out = std::fill_n(out, header.key_bytes - key.size(), '\0');
    copy_bytes(points.values, points.value_count() * int64_t{sizeof(float)}, out, workspace_);
  }
  totals_ = totals;
}

void RowBuffer::adopt_settings(std::string_view settings) {
  if (settings.empty()) return;
  if (!settings_.empty()) {
    throw Error(ErrorKind::kInvalidParameter,
                "arguments other than the reading must be the same for all rows of a group")
        .with_hint("Add those that vary to GROUP BY.");
  }
  settings_ = settings;
}

void RowBuffer::merge(const RowBuffer& other) {
  const Totals totals = totals_with(other.totals_);
  require_settings(other.settings_);
  const std::span<RoundingLoss> losses = losses_to_update(std::ssize(other.losses_));
  for (size_t c = 0; c < other.losses_.size(); ++c) losses[c].include(other.losses_[c]);
  for (const Chunk& chunk : other.chunks_) {
    copy_bytes(chunk.bytes.data(), chunk.used, extend(chunk.used), workspace_);
  }
  totals_ = totals;
}

Buffer<RowBuffer::Row> RowBuffer::sorted() const {
  Buffer<Row> rows(totals_.rows, workspace_);
  Row* end = rows.data();
  // The bytes that every key starts with.
  std::string_view shared;
  for (const Chunk& chunk : chunks_) {
    const char* records = chunk.bytes.data();
    for (int64_t at = 0; at < chunk.used;
         at += read_header<RecordHeader>(records + at).record_bytes()) {
      *end = Row(records + at);
      const std::string_view key = end->key();
      if (end++ == rows.data()) shared = key;
      if (!key.starts_with(shared))
        shared = {shared.begin(), std::ranges::mismatch(shared, key).in1};
      workspace_.check_interrupts(4 + std::ssize(shared));
    }
  }
  for (Row& row : rows.span()) {
    row.excerpt_ = excerpt_of(row.key(), shared.size());
    workspace_.check_interrupts(4);
  }
  const auto less = [&workspace = workspace_](const Row& left, const Row& right) {
    workspace.check_interrupts(2);
    if (left.excerpt_ != right.excerpt_) return left.excerpt_ < right.excerpt_;
    return comes_before(left, right, workspace);
  };
  // Readings mostly come in order of time.
  if (!std::is_sorted(rows.data(), end, less)) std::sort(rows.data(), end, less);
  return rows;
}

int64_t RowBuffer::serialized_size() const {
  return static_cast<int64_t>(sizeof(StateHeader) + losses().size_bytes() + settings_.size()) +
         totals_.bytes;
}

void RowBuffer::serialize(char* out) const {
  const StateHeader header{kVersion,
                           static_cast<uint16_t>(totals_.coordinates),
                           static_cast<uint16_t>(totals_.one_point_a_row),
                           totals_.rows,
                           static_cast<uint32_t>(losses_.size()),
                           static_cast<uint32_t>(settings_.size())};
  out = copy_bytes(&header, sizeof(header), out, workspace_);
  for (const Chunk& chunk : chunks_) {
    out = copy_bytes(chunk.bytes.data(), chunk.used, out, workspace_);
  }
  out = copy_bytes(losses_.data(), static_cast<int64_t>(losses().size_bytes()), out, workspace_);
  copy_bytes(settings_.data(), std::ssize(settings_), out, workspace_);
}

void RowBuffer::merge_serialized(std::string_view bytes) {
  require_well_formed(bytes.size() >= sizeof(StateHeader));
  const auto state = read_header<StateHeader>(bytes.data());
  if (state.version != kVersion) {
    throw Error(ErrorKind::kMalformedBinary, "aggregate state has version %u, expected %u",
                state.version, kVersion);
  }
  require_well_formed(state.coordinates >= 1 && state.coordinates <= kMaxCoordinates &&
                      state.one_point_a_row <= 1);

  const size_t trailer = state.losses * sizeof(RoundingLoss) + state.settings_bytes;
  require_well_formed((state.losses == 0 || state.losses == state.coordinates) &&
                      sizeof(state) + trailer <= bytes.size());

  const std::string_view records =
      bytes.substr(sizeof(state), bytes.size() - sizeof(state) - trailer);
  Totals found{0, 0, std::ssize(records), state.coordinates, state.one_point_a_row != 0};
  for (std::string_view rest = records; !rest.empty(); ++found.rows) {
    require_well_formed(rest.size() >= sizeof(RecordHeader));
    const auto header = read_header<RecordHeader>(rest.data());
    require_well_formed(header.record_bytes() <= std::ssize(rest) && header.key_bytes % 4 == 0 &&
                        header.value_count % found.coordinates == 0);
    found.points += header.value_count / found.coordinates;
    rest.remove_prefix(header.record_bytes());
    workspace_.check_interrupts(4);
  }
  require_well_formed(found.rows == state.rows &&
                      (found.points > 0 || (found.coordinates == 1 && !found.one_point_a_row)));

  const Totals totals = totals_with(found);
  require_settings(bytes.substr(bytes.size() - state.settings_bytes));
  for (size_t c = 0; c < state.losses; ++c) {
    const auto loss =
        read_header<RoundingLoss>(records.data() + records.size() + c * sizeof(RoundingLoss));
    if (c < losses_.size()) {
      losses_[c].include(loss);
    } else {
      losses_.push_back(loss);
    }
  }
  copy_bytes(records.data(), found.bytes, extend(found.bytes), workspace_);
  totals_ = totals;
}

}  // namespace timewarp
