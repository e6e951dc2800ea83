#pragma once

#include <algorithm>
#include <cstdint>
#include <memory_resource>
#include <span>
#include <type_traits>
#include <vector>

#include "core/base/workspace.hpp"

// Chan's dominance reporting (Lemma 3.1): which blue points lie under which red ones in every
// coordinate, here one coordinate at a time. Blocks of a are blue and blocks of b red, so a pair is
// a box. A set of pairs is never listed: it stays a union of rectangles.
namespace timewarp::gold_sharir {

// Counts from the first block of a tile.
using Block = uint16_t;
inline constexpr int64_t kMaxBlocks = 1 << 15;

// Every pair of one of the rows with one of the columns.
struct Rectangle {
  std::span<const Block> rows;
  std::span<const Block> columns;
};

// Disjoint rectangles, none of them empty.
class Rectangles {
 public:
  explicit Rectangles(std::pmr::memory_resource* memory) : data_(memory) {}

  [[nodiscard]] bool empty() const { return data_.empty(); }

  void add(const Rectangle& rectangle);

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::span<const Block> rest = data_; !rest.empty();) {
      const Rectangle rectangle{rest.subspan(2, rest[0]), rest.subspan(2 + rest[0], rest[1])};
      visit(rectangle);
      rest = rest.subspan(2 + rest[0] + rest[1]);
    }
  }

 private:
  // For each rectangle: the two counts, the rows, then the columns.
  std::pmr::vector<Block> data_;
};

// Points of one colour, sorted by a coordinate. A run has no point of the other colour inside it.
struct Runs {
  explicit Runs(std::pmr::memory_resource* memory) : blocks(memory), starts(memory) {}

  std::pmr::vector<Block> blocks;
  // One more than there are runs.
  std::pmr::vector<int> starts;
};

// Chan's median split, where blue run 0 comes first, then red run 0, blue run 1, and so on. Only
// the first blue run and the last red run may be empty.
void split_at_medians(const Runs& blue, const Runs& red, Rectangles& blue_first,
                      Rectangles& red_first);

template <class Int>
class DominanceReporter {
 public:
  explicit DominanceReporter(Workspace& workspace)
      : workspace_(workspace),
        blue_(&workspace),
        red_(&workspace),
        blue_runs_(&workspace),
        red_runs_(&workspace) {}

  // Adds each pair (i, j) of the rectangle to `yes` if alpha(i) <= beta(j), and else to `no`. It
  // calls each function once a block, and returns the comparisons that it took to order the blocks.
  template <class Alpha, class Beta>
  int64_t split(const Rectangle& rectangle, Alpha alpha, Beta beta, Rectangles& yes,
                Rectangles& no) {
    const auto blue = place(rectangle.rows, alpha, blue_);
    const auto red = place(rectangle.columns, beta, red_);
    if (blue.max <= red.min || blue.min > red.max) {
      (blue.max <= red.min ? yes : no).add(rectangle);
      return 0;
    }
    const int64_t comparisons = find_runs();
    split_at_medians(blue_runs_, red_runs_, yes, no);
    return comparisons;
  }

 private:
  struct Point {
    Int coordinate;
    Block block;
  };

  template <class Coordinate>
  static auto place(std::span<const Block> blocks, Coordinate coordinate,
                    std::pmr::vector<Point>& points) {
    points.clear();
    for (const Block block : blocks) points.push_back({coordinate(block), block});
    std::ranges::minmax_result<Int> extent{points[0].coordinate, points[0].coordinate};
    for (const Point& point : points) {
      extent.min = std::min(extent.min, point.coordinate);
      extent.max = std::max(extent.max, point.coordinate);
    }
    return extent;
  }

  int64_t sort(std::pmr::vector<Point>& points, Runs& runs) {
    int64_t comparisons = 0;
    std::sort(points.begin(), points.end(), [&](const Point& x, const Point& y) {
      ++comparisons;
      // Built-in integers sort within a few milliseconds.
      if constexpr (std::is_class_v<Int>) workspace_.check_interrupts(sizeof(Int) / 8);
      return x.coordinate < y.coordinate;
    });
    runs.blocks.resize(points.size());
    std::ranges::transform(points, runs.blocks.begin(), &Point::block);
    runs.starts.assign(1, 0);
    return comparisons;
  }

  // Among equal coordinates blue comes first. That replaces the perturbation of Section 4.2.
  int64_t find_runs() {
    const int64_t comparisons = sort(blue_, blue_runs_) + sort(red_, red_runs_);
    const auto blues = static_cast<int>(blue_.size());
    const auto reds = static_cast<int>(red_.size());
    for (int i = 0, j = 0; i < blues || j < reds;) {
      while (i < blues && (j == reds || blue_[i].coordinate <= red_[j].coordinate)) ++i;
      while (j < reds && (i == blues || red_[j].coordinate < blue_[i].coordinate)) ++j;
      blue_runs_.starts.push_back(i);
      red_runs_.starts.push_back(j);
    }
    // The merge takes one for each point.
    return comparisons + blues + reds;
  }

  Workspace& workspace_;
  std::pmr::vector<Point> blue_;
  std::pmr::vector<Point> red_;
  Runs blue_runs_;
  Runs red_runs_;
};

}  // namespace timewarp::gold_sharir
