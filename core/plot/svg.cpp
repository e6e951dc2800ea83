#include "core/plot/svg.hpp"

#include <charconv>
#include <cmath>

namespace timewarp::plot {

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

Svg& Svg::open_text(Spot spot, std::string_view attributes) {
  return *this << "<text x=\"" << spot.x << "\" y=\"" << spot.y << "\""
               << (attributes.empty() ? "" : " ") << attributes << ">";
}

Svg& Svg::open_path(std::string_view name, std::string_view colour, std::string_view attributes) {
  return *this << "<path class=\"" << name << R"(" fill="none" stroke=")" << colour << "\""
               << (attributes.empty() ? "" : " ") << attributes << " d=\"";
}

}  // namespace timewarp::plot
