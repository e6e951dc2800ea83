#include "core/aggregate/keys.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "core/base/bytes.hpp"

namespace timewarp {
namespace {

constexpr uint64_t kSignBit = uint64_t{1} << 63;

enum DecimalClass : char { kMinusInfinity, kNegative, kNotNegative, kPlusInfinity, kNotANumber };

}  // namespace

FixedKey::FixedKey(uint64_t rank) { ByteWriter(bytes_.data()).put(rank); }

FixedKey FixedKey::of_integer(int64_t number) {
  return FixedKey(static_cast<uint64_t>(number) ^ kSignBit);
}

FixedKey FixedKey::of_float(double number) {
  if (std::isnan(number)) return FixedKey(std::numeric_limits<uint64_t>::max());
  const auto bits = std::bit_cast<uint64_t>(number);
  // Minus zero is not below zero, so it gets zero's key.
  return FixedKey(number < 0 ? ~bits : bits | kSignBit);
}

int64_t integer_of_key(std::string_view bytes) {
  return static_cast<int64_t>(ByteReader(bytes, "key").get<uint64_t>() ^ kSignBit);
}

double float_of_key(std::string_view bytes) {
  const auto rank = ByteReader(bytes, "key").get<uint64_t>();
  return std::bit_cast<double>((rank & kSignBit) != 0 ? rank ^ kSignBit : ~rank);
}

// The class, the number of whole digits, the digits, and an end mark below every digit. A negative
// number has all but the class inverted.
std::pmr::string decimal_key(std::string_view text, Workspace& workspace) {
  if (text == "NaN") return {{kNotANumber}, &workspace};
  if (text == "Infinity") return {{kPlusInfinity}, &workspace};
  if (text == "-Infinity") return {{kMinusInfinity}, &workspace};

  const bool negative = text.starts_with('-');
  text.remove_prefix(std::min(text.find_first_not_of("-0"), text.size()));
  const std::string_view whole = text.substr(0, text.find('.'));
  std::string_view fraction = text.substr(std::min(whole.size() + 1, text.size()));
  fraction = fraction.substr(0, fraction.find_last_not_of('0') + 1);

  std::pmr::string key({negative ? kNegative : kNotNegative}, &workspace);
  for (const int shift : {16, 8, 0}) key += static_cast<char>(whole.size() >> shift);
  key.append(whole).append(fraction).push_back('\0');
  if (negative) {
    for (size_t k = 1; k < key.size(); ++k) key[k] = static_cast<char>(~key[k]);
  }
  workspace.check_interrupts(std::ssize(text));
  return key;
}

std::pmr::string decimal_of_key(std::string_view bytes, Workspace& workspace) {
  ByteReader reader(bytes, "key");
  const bool negative = reader.get<char>() == kNegative;
  const auto next = [&] { return reader.get<uint8_t>() ^ (negative ? 0xFF : 0); };
  int whole_digits = 0;
  for (int k = 0; k < 3; ++k) whole_digits = whole_digits << 8 | next();
  std::pmr::string text(negative ? "-0" : "0", &workspace);
  for (int digit = next(); digit != 0; digit = next()) {
    if (whole_digits-- == 0) text += '.';
    text += static_cast<char>(digit);
  }
  workspace.check_interrupts(std::ssize(text));
  return text;
}

}  // namespace timewarp
