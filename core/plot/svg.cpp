#include "core/plot/svg.hpp"

#include <bit>
#include <charconv>
#include <cmath>

namespace timewarp::plot {
namespace {

constexpr char32_t kReplacement = 0xFFFD;

// Takes one character off the front. What is malformed, or what XML forbids or no font shows,
// becomes the replacement character.
char32_t take_character(std::string_view& text) {
  constexpr std::array<char32_t, 5> kLeastOfLength{0, 0, 0x80, 0x800, 0x10000};
  const auto first = static_cast<uint8_t>(text.front());
  const int length = std::countl_one(first);
  text.remove_prefix(1);
  if (length == 1 || length > 4) return kReplacement;
  char32_t code = first & (0x7F >> length);
  for (int k = 1; k < length; ++k, text.remove_prefix(1)) {
    if (text.empty() || (text.front() & 0xC0) != 0x80) return kReplacement;
    code = code << 6 | (text.front() & 0x3F);
  }
  if (code < kLeastOfLength.at(length)) return kReplacement;
  if (code == '\t' || code == '\n' || code == '\r') return ' ';
  const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return control || surrogate || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF ? kReplacement
                                                                                     : code;
}

// The rough width, in quarters of a Latin letter. East Asian scripts and emoji are about double.
int64_t width_of(char32_t code) {
  if (code >= 0x1100 || code == 'M' || code == 'W' || code == 'm' || code == 'w' || code == '@')
    return 7;
  return (code >= 'A' && code <= 'Z') || code >= 0x370 ? 5 : 4;
}

}  // namespace

Numeral Numeral::exact(double value) {
  Numeral number;
  if (std::isinf(value)) {
    const std::string_view word = value > 0 ? "Infinity" : "-Infinity";
    number.size_ = word.copy(number.text_.data(), word.size());
    return number;
  }
  const bool plain = value == 0 || (std::abs(value) >= 1e-4 && std::abs(value) < 1e15);
  char* first = number.text_.data();
  // Adding zero drops the sign of -0.
  const auto written =
      std::to_chars(first, first + number.text_.size(), value + 0.0,
                    plain ? std::chars_format::fixed : std::chars_format::scientific);
  number.size_ = written.ptr - first;
  return number;
}

Numeral Numeral::rounded(double value, int digits) {
  std::array<char, 32> text{};
  const auto written = std::to_chars(text.data(), text.data() + text.size(), value,
                                     std::chars_format::scientific, digits - 1);
  // A value that would round past the largest float8 stays as it is.
  std::from_chars(text.data(), written.ptr, value);
  return exact(value);
}

Svg& Svg::operator<<(double pixels) {
  return *this << Numeral::exact(std::round(pixels * 10) / 10);
}

Svg& Svg::write_escaped(std::string_view text, int64_t room) {
  for (int64_t width = 0; !text.empty();) {
    const char32_t code = take_character(text);
    width += width_of(code);
    if (width > 4 * (room - 2) && !text.empty()) return *this << "&#8230;";
    if (code < 0x80 &&
        std::string_view("<>&\"'").find(static_cast<char>(code)) == std::string_view::npos) {
      text_ += static_cast<char>(code);
    } else {
      *this << "&#" << int64_t{code} << ";";
    }
  }
  return *this;
}

Svg& Svg::open_text(Spot spot, std::string_view attributes) {
  return *this << "<text x=\"" << spot.x << "\" y=\"" << spot.y << "\""
               << (attributes.empty() ? "" : " ") << attributes << ">";
}

Svg& Svg::open_path(std::string_view name, std::string_view colour, std::string_view attributes) {
  return *this << "<path class=\"" << name << R"(" fill="none" stroke=")" << colour << "\""
               << (attributes.empty() ? "" : " ") << attributes << " d=\"";
}

}  // namespace timewarp::plot
