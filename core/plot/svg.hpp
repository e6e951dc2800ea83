#pragma once

#include <array>
#include <cstdint>
#include <memory_resource>
#include <string>
#include <string_view>
#include <utility>

#include "core/base/workspace.hpp"

namespace timewarp::plot {

// A number as text, whatever the locale.
class Numeral {
 public:
  // As the server prints a float8.
  static Numeral exact(double value);
  static Numeral rounded(double value, int digits);

  [[nodiscard]] std::string_view text() const { return {text_.data(), size_}; }

 private:
  std::array<char, 32> text_{};
  size_t size_ = 0;
};

// In pixels, from the top left corner.
struct Spot {
  double x;
  double y;
};

// The text of a picture. A user's text must go through write_escaped.
class Svg {
 public:
  explicit Svg(Workspace& workspace) : text_(&workspace) {}

  Svg& operator<<(std::string_view markup) {
    text_ += markup;
    return *this;
  }
  Svg& operator<<(const Numeral& number) { return *this << number.text(); }
  Svg& operator<<(int64_t count) { return *this << Numeral::exact(static_cast<double>(count)); }
  // To a tenth of a pixel.
  Svg& operator<<(double pixels);
  Svg& operator<<(Spot spot) { return *this << spot.x << " " << spot.y; }

  // Reads any bytes as UTF-8, and writes escaped ASCII. Text wider than `room` Latin letters is cut
  // off with an ellipsis.
  Svg& write_escaped(std::string_view text, int64_t room);

  // The caller writes the content and the closing tag.
  Svg& open_text(Spot spot, std::string_view attributes = "");
  // The caller writes the data, and then calls close_path.
  Svg& open_path(std::string_view name, std::string_view colour, std::string_view attributes = "");
  void close_path() { *this << "\"/>\n"; }

  [[nodiscard]] std::pmr::string take() && { return std::move(text_); }

 private:
  std::pmr::string text_;
};

}  // namespace timewarp::plot
