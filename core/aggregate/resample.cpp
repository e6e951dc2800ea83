#include "core/aggregate/resample.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"
#include "core/base/bytes.hpp"
#include "core/base/names.hpp"

namespace timewarp {
namespace {

constexpr std::array kResamplingNames{"previous", "linear", "mean", "sum"};

// A row's key is its bin, its offset, and its values before rounding.
constexpr size_t kKeyField = 8;

Instant instant_of(const RowBuffer::Row& row) {
  return {integer_of_key(row.key()), float_of_key(row.key().substr(kKeyField))};
}

// Exact up to 2^53, and free of overflow beyond.
double bins_between(int64_t from, int64_t to) {
  return static_cast<double>(static_cast<uint64_t>(to) - static_cast<uint64_t>(from));
}

}  // namespace

Resampling parse_resampling(std::string_view text) {
  if (const auto index = find_name(kResamplingNames, text)) return static_cast<Resampling>(*index);
  throw Error(ErrorKind::kInvalidParameter, "unknown resampling method \"%.*s\"",
              quoted_length(text), text.data())
      .with_hint("Accepted methods are previous, linear, mean and sum.");
}

void require_grid_fits(double length, int64_t coordinates, size_t most_bytes) {
  const double bytes = length * static_cast<double>(coordinates * sizeof(float));
  if (bytes <= static_cast<double>(most_bytes)) return;
  throw Error(ErrorKind::kMemoryLimit,
              "a grid of %.0f points needs %.0f kB, more than timewarp.max_memory allows", length,
              std::ceil(bytes / 1024))
      .with_hint("Use a longer step or a shorter span, or look for a reading with a stray time.");
}

void add_reading(RowBuffer& buffer, const EvenGrid& grid, Instant at, std::span<const double> point,
                 bool one_point_a_row) {
  buffer.require_settings(grid.bytes());
  std::array<char, (2 + kMaxCoordinates) * kKeyField> key;
  char* end = std::ranges::copy(FixedKey::of_integer(at.bin).bytes(), key.data()).out;
  end = std::ranges::copy(FixedKey::of_float(at.offset).bytes(), end).out;
  // A point with too many coordinates is cut short here, and refused by the call below.
  for (const double value : point.first(std::min<size_t>(point.size(), kMaxCoordinates)))
    end = std::ranges::copy(FixedKey::of_float(value).bytes(), end).out;
  add_reading(buffer, {key.data(), end}, point, one_point_a_row);
}

Resampler::Resampler(const RowBuffer& buffer, size_t most_bytes)
    : buffer_(buffer), rows_(buffer.sorted()), unread_(rows_.span()) {
  ByteReader settings(buffer.settings(), "aggregate state");
  std::memcpy(&grid_, settings.get_bytes(sizeof(grid_)).data(), sizeof(grid_));
  by_bin_ = grid_.method == Resampling::kMean || grid_.method == Resampling::kSum;
  const auto bin_of = [](const RowBuffer::Row& row) { return integer_of_key(row.key()); };
  if (grid_.length == EvenGrid::kAsTheReadings) {
    grid_.first_bin = bin_of(unread_.front());
    const double length = bins_between(grid_.first_bin, bin_of(unread_.back())) + 1;
    require_grid_fits(length, buffer.coordinates(), most_bytes);
    grid_.length = static_cast<int64_t>(length);
  } else if (by_bin_) {
    unread_ = {std::ranges::lower_bound(unread_, grid_.first_bin, {}, bin_of),
               std::ranges::lower_bound(unread_, grid_.first_bin + grid_.length, {}, bin_of)};
    has_result_ = !unread_.empty() || grid_.method == Resampling::kSum || grid_.length == 0;
  }
}

void Resampler::read_knot(Knot& knot) {
  knot.exists = !unread_.empty();
  if (!knot.exists) return;
  const auto place_of = [this](const RowBuffer::Row& row) {
    return by_bin_ ? Instant{integer_of_key(row.key()), 0} : instant_of(row);
  };
  knot.at = place_of(unread_.front());
  std::ranges::fill(knot.point.span(), 0);
  double count = 0;
  do {
    const std::string_view key = unread_.front().key();
    for (int64_t c = 0; c < knot.point.size(); ++c)
      knot.point[c] += float_of_key(key.substr((2 + c) * kKeyField));
    ++count;
    unread_ = unread_.subspan(1);
    buffer_.workspace().check_interrupts(8 * knot.point.size());
  } while (!unread_.empty() && place_of(unread_.front()) == knot.at);
  if (grid_.method == Resampling::kSum) return;
  for (double& value : knot.point.span()) value /= count;
}

double Resampler::between(Instant from, Instant to) const {
  return bins_between(from.bin, to.bin) * grid_.step + (to.offset - from.offset);
}

bool Resampler::write(float* out) {
  Workspace& workspace = buffer_.workspace();
  const int64_t coordinates = buffer_.coordinates();
  Buffer<RoundingLoss> losses(coordinates, {}, workspace);
  Knot before{{}, Buffer<double>(coordinates, workspace)};
  Knot after{{}, Buffer<double>(coordinates, workspace)};
  read_knot(after);
  for (int64_t k = 0; k < grid_.length; ++k) {
    const Instant now{grid_.first_bin + k, 0};
    while (after.exists && after.at <= now) {
      std::swap(before, after);
      read_knot(after);
    }
    const bool is_on_knot = before.exists && before.at == now;
    const bool is_empty_sum = grid_.method == Resampling::kSum && !is_on_knot;
    const bool interpolates =
        grid_.method != Resampling::kPrevious && !is_on_knot && before.exists && after.exists;
    const double share = interpolates ? between(before.at, now) / between(before.at, after.at) : 0;
    for (int64_t c = 0; c < coordinates; ++c, ++out) {
      double value = is_empty_sum ? 0 : (before.exists ? before : after).point[c];
      if (interpolates && !is_empty_sum) value += (after.point[c] - value) * share;
      *out = nearest_real(value, "the sum of a bin");
      losses[c].include(value, *out - value);
    }
    workspace.check_interrupts(4 * coordinates);
  }
  return std::ranges::any_of(losses.span(), &RoundingLoss::blurs_signal);
}

}  // namespace timewarp
