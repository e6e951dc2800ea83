#include "core/gold_sharir/dominance_reporting.hpp"

namespace timewarp::gold_sharir {
namespace {

// The pairs of a point in low run r with a point in high run r or later. They have a corner for
// each r.
struct OrderedPairs {
  const Block* low;
  const int* low_starts;
  const Block* high;
  const int* high_starts;
  bool low_is_blue;

  // Cuts at the corner that holds the median point. Cutting at the point itself would separate
  // equal points, and leave more and smaller rectangles for the coordinates that follow.
  void cover(int first, int end, Rectangles& out) const {  // Recurses to logarithmic depth.
    if (first >= end) return;
    const auto points_before = [this](int run) { return low_starts[run] + high_starts[run]; };
    const int median = (points_before(first) + points_before(end)) / 2;
    int corner = first;
    while (points_before(corner + 1) <= median) ++corner;
    const std::span lows(low + low_starts[first], low + low_starts[corner + 1]);
    const std::span highs(high + high_starts[corner], high + high_starts[end]);
    out.add(low_is_blue ? Rectangle{lows, highs} : Rectangle{highs, lows});
    cover(first, corner, out);
    cover(corner + 1, end, out);
  }
};

}  // namespace

void Rectangles::add(const Rectangle& rectangle) {
  const size_t size = data_.size();
  data_.resize(size + 2 + rectangle.rows.size() + rectangle.columns.size());
  Block* out = &data_[size];
  *out++ = static_cast<Block>(rectangle.rows.size());
  *out++ = static_cast<Block>(rectangle.columns.size());
  std::ranges::copy(rectangle.columns, std::ranges::copy(rectangle.rows, out).out);
}

void split_at_medians(const Runs& blue, const Runs& red, Rectangles& blue_first,
                      Rectangles& red_first) {
  const auto runs = static_cast<int>(blue.starts.size()) - 1;
  const bool starts_red = blue.starts[1] == 0;
  const bool ends_blue = red.starts[runs - 1] == red.starts[runs];
  OrderedPairs{blue.blocks.data(), blue.starts.data(), red.blocks.data(), red.starts.data(), true}
      .cover(starts_red ? 1 : 0, ends_blue ? runs - 1 : runs, blue_first);
  OrderedPairs{red.blocks.data(), red.starts.data(), blue.blocks.data(), &blue.starts[1], false}
      .cover(0, runs - 1, red_first);
}

}  // namespace timewarp::gold_sharir
