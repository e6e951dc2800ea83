// A serialised state is a version byte, the points and the coordinates in network byte order, and
// then each coordinate's Totals as they lie in memory.

#include "core/aggregate/series_stats.hpp"

#include <bit>

#include "core/base/bytes.hpp"
#include "core/base/limits.hpp"

namespace timewarp {
namespace {

constexpr uint8_t kStatsVersion = 1;
constexpr int64_t kMostStatsPoints = int64_t{1} << 50;

}  // namespace

void SeriesStats::add_points(int64_t points, int64_t coordinates) {
  if (points_ == 0) totals_ = Buffer<Totals>(coordinates, {{}, kInfinity, -kInfinity}, workspace_);
  require_same_coordinates_in_rows(totals_.size(), coordinates);
  points_ += points;
}

void SeriesStats::add(const Series& series) {
  if (series.empty()) return;
  add_points(series.length, series.coordinates);
  in_pieces<1024>(series.length, workspace_, [&](int64_t first, int64_t count) {
    for (int64_t c = 0; c < series.coordinates; ++c) {
      Totals& totals = totals_[c];
      const float* value = series.point(first) + c;
      float least = *value;
      float most = *value;
      for (int64_t k = 0; k < count; ++k, value += series.coordinates) {
        const auto bits = std::bit_cast<uint32_t>(*value);
        // A subnormal has no leading bit, and the exponent of the least normal number.
        const uint32_t biased = bits >> 23 & 0xFF;
        const uint32_t exponent = std::max(biased, 1U);
        const int64_t digits = (bits & 0x7FFFFF) | (biased != 0 ? 0x800000 : 0);
        const int64_t size = digits << (exponent % kBucketWidth);
        const int64_t units = bits >> 31 != 0 ? -size : size;
        Bucket& bucket = totals.buckets[exponent / kBucketWidth];
        bucket.sum += units;
        bucket.squares += static_cast<__uint128_t>(__int128_t{units} * units);
        least = std::min(least, *value);
        most = std::max(most, *value);
      }
      totals.minimum = std::min<double>(totals.minimum, least);
      totals.maximum = std::max<double>(totals.maximum, most);
      workspace_.check_interrupts(count);
    }
  });
}

void SeriesStats::merge_totals(int64_t coordinate, const Totals& more) {
  Totals& totals = totals_[coordinate];
  for (size_t b = 0; b < totals.buckets.size(); ++b) {
    totals.buckets.at(b).sum += more.buckets.at(b).sum;
    totals.buckets.at(b).squares += more.buckets.at(b).squares;
  }
  totals.minimum = std::min(totals.minimum, more.minimum);
  totals.maximum = std::max(totals.maximum, more.maximum);
  workspace_.check_interrupts(32);
}

void SeriesStats::merge(const SeriesStats& other) {
  if (other.points_ == 0) return;
  add_points(other.points_, other.coordinates());
  for (int64_t c = 0; c < coordinates(); ++c) merge_totals(c, other.totals_[c]);
}

int64_t SeriesStats::serialized_size() const {
  return static_cast<int64_t>(sizeof(kStatsVersion) + 2 * sizeof(int64_t) + totals_.bytes());
}

void SeriesStats::serialize(char* out) const {
  ByteWriter writer(out);
  writer.put(kStatsVersion);
  writer.put(points_);
  writer.put(coordinates());
  for (const Totals& totals : totals_.span()) writer.put_bytes(bytes_of(totals));
}

void SeriesStats::merge_serialized(std::string_view bytes) {
  ByteReader reader(bytes, "series_stats state");
  reader.get_version(kStatsVersion);
  const auto points = reader.get<int64_t>();
  const auto count = reader.get<int64_t>();
  reader.require(points >= 0 && points <= kMostStatsPoints && count >= 0 &&
                     count <= kMaxCoordinates && (points == 0) == (count == 0) &&
                     reader.remaining() == count * sizeof(Totals),
                 "its counts are impossible");
  if (points > 0) add_points(points, count);
  for (int64_t c = 0; c < count; ++c) merge_totals(c, reader.get_struct<Totals>());
}

}  // namespace timewarp
