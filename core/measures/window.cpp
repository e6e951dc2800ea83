#include "core/measures/window.hpp"

namespace timewarp {
namespace {

// Both sides of the grid are stretched to one length, so the parallelogram is the same for either
// order of the series. It always holds the cells nearest to the straight line, and so a path.
class Parallelogram {
 public:
  explicit Parallelogram(const Window& window)
      : row_(window.columns - 1),
        column_(window.rows - 1),
        side_(row_ * column_),
        slope_(window.max_slope),
        // At equal lengths, tslearn rounds the edges to hundredths of a cell.
        leeway_(0.005 * static_cast<double>(std::max(row_, column_))) {}

  [[nodiscard]] bool is_right_of(int64_t i, int64_t j) const {
    return is_ahead((j - 1) * column_, (i - 1) * row_);
  }
  [[nodiscard]] bool is_left_of(int64_t i, int64_t j) const {
    return is_ahead((i - 1) * row_, (j - 1) * column_);
  }

  // The columns of row i, accurate to a column or two. The grid must have several rows.
  [[nodiscard]] Columns roughly(int64_t i) const {
    const auto down = static_cast<double>((i - 1) * row_);
    const auto side = static_cast<double>(side_);
    const double half = static_cast<double>(std::max(row_, column_)) / 2;
    const double first =
        std::max((down - leeway_) / slope_, side - slope_ * (side - down) - leeway_);
    const double last = std::min(down * slope_ + leeway_, side - (side - down - leeway_) / slope_);
    const auto column_of = [&](double across) {
      return 1 + static_cast<int64_t>(std::clamp(across, 0.0, side) / static_cast<double>(column_));
    };
    return {column_of(std::min(first, down - half)), column_of(std::max(last, down + half))};
  }

 private:
  [[nodiscard]] bool is_ahead(int64_t one, int64_t other) const {
    const auto is_steep = [this](int64_t more, int64_t less) {
      return static_cast<double>(more) > slope_ * static_cast<double>(less) + leeway_;
    };
    return 2 * (one - other) > std::max(row_, column_) &&
           (is_steep(one, other) || is_steep(side_ - other, side_ - one));
  }

  // In stretched units: the size of one row, of one column, and of a whole side of the grid.
  int64_t row_;
  int64_t column_;
  int64_t side_;
  double slope_;
  double leeway_;
};

}  // namespace

bool Window::is_within_slope(int64_t i, int64_t j) const {
  const Parallelogram shape(*this);
  return !shape.is_left_of(i, j) && !shape.is_right_of(i, j);
}

Columns Window::within_slope(int64_t i) const {
  if (rows <= 1 || columns <= 1) return {1, columns};
  const Parallelogram shape(*this);
  auto [first, last] = shape.roughly(i);
  while (first > 1 && !shape.is_left_of(i, first - 1)) --first;
  while (shape.is_left_of(i, first)) ++first;
  while (last < columns && !shape.is_right_of(i, last + 1)) ++last;
  while (shape.is_right_of(i, last)) --last;
  return {first, last};
}

int64_t Window::cell_count() const {
  const auto triangle = [](int64_t side) { return side > 0 ? side * (side + 1) / 2 : 0; };
  return rows * columns - triangle(rows - 1 + lowest) - triangle(columns - 1 - highest);
}

}  // namespace timewarp
