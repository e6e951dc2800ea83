#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <vector>

#include "core/gold_sharir/long_smawk.hpp"
#include "core/gold_sharir/minimal_pairs.hpp"
#include "core/gold_sharir/preprocessing.hpp"
#include "core/gold_sharir/smawk.hpp"
#include "test/core/gold_sharir/cases.hpp"

// The parts of the two stages, each against brute force.
namespace timewarp::gold_sharir {
namespace {

using test::Case;
using test::Inputs;

template <class Visit>
void for_each_box(const Rectangles& rectangles, Visit visit) {
  rectangles.for_each([&](const Rectangle& rectangle) {
    EXPECT_FALSE(rectangle.rows.empty() || rectangle.columns.empty());
    for (const Block i : rectangle.rows) {
      for (const Block j : rectangle.columns) visit(i, j);
    }
  });
}

using Points = std::vector<std::vector<int64_t>>;

Points random_points(Inputs& inputs, int64_t count, int64_t dimensions, int64_t spread) {
  Points points(count, std::vector<int64_t>(dimensions));
  for (auto& point : points) {
    for (int64_t& coordinate : point) coordinate = inputs.integer(-spread, spread);
  }
  return points;
}

// Calls `visit(i, j, dominated)` as the pairs are settled, and returns the coordinates it read.
template <class Visit>
int64_t report_dominance(const Points& blue, const Points& red, Visit visit) {
  Workspace workspace;
  std::vector<Block> blocks(std::max(blue.size(), red.size()));
  std::iota(blocks.begin(), blocks.end(), 0);
  Rectangles left(&workspace);
  left.add({std::span(blocks).first(blue.size()), std::span(blocks).first(red.size())});
  DominanceReporter<int64_t> reporter(workspace);
  int64_t read = 0;
  for (size_t k = 0; k < blue[0].size(); ++k) {
    const auto of = [&](const Points& points) {
      return [&](Block block) { return ++read, points[block][k]; };
    };
    Rectangles yes(&workspace);
    Rectangles no(&workspace);
    left.for_each([&](const Rectangle& part) { reporter.split(part, of(blue), of(red), yes, no); });
    for_each_box(no, [&](Block i, Block j) { visit(i, j, false); });
    left = std::move(yes);
  }
  for_each_box(left, [&](Block i, Block j) { visit(i, j, true); });
  return read;
}

TEST(DominanceReporting, SettlesEachPairOnceAndRightly) {
  Inputs inputs(1);
  for (int round = 0; round < 300; ++round) {
    const int64_t dimensions = inputs.integer(1, 5);
    const int64_t spread = inputs.pick({0, 1, 3, 1000});
    const Points blue = random_points(inputs, inputs.integer(1, 60), dimensions, spread);
    const Points red = random_points(inputs, inputs.integer(1, 60), dimensions, spread);
    std::vector<int> times(blue.size() * red.size());
    report_dominance(blue, red, [&](Block i, Block j, bool dominated) {
      ++times[i * red.size() + j];
      ASSERT_EQ(dominated, std::ranges::equal(blue[i], red[j], std::less_equal()));
    });
    ASSERT_EQ(std::ranges::count(times, 1), std::ssize(times));
  }
}

TEST(DominanceReporting, ReadsFarFewerCoordinatesThanThereArePairs) {
  constexpr int64_t kCount = 2048;
  Inputs inputs(2);
  const auto read_with = [&](int64_t spread) {
    const Points blue = random_points(inputs, kCount, 2, spread);
    return report_dominance(blue, random_points(inputs, kCount, 2, spread), [](auto...) {});
  };
  // Each point once for the first coordinate, and once for each level of medians for the second.
  EXPECT_LE(read_with(1 << 30), 2 * kCount * (1 + 11));
  EXPECT_EQ(read_with(0), 2 * kCount * 2);
}

// One box, by listing its paths. The inputs are such that float8 does not round.
class BruteForceBox {
 public:
  struct Path {
    double cost = kInfinity;
    std::vector<Move> backwards;
  };

  BruteForceBox(const Grid& grid, int64_t row, int64_t column)
      : grid_(grid), row_(row), column_(column) {}

  // As SignAssignment numbers them.
  [[nodiscard]] std::vector<int> facets(Position cell) const {
    const float* p = grid_.a().point(row_ + cell.row - 1);
    const float* q = grid_.b().point(column_ + cell.column - 1);
    std::vector<double> along(grid_.coordinates());
    std::transform(p, p + along.size(), q, along.begin(), std::minus());
    if (const Metric& metric = grid_.metric(); metric.facet_count != 0) {
      std::vector<double> dots(metric.facet_count);
      for (size_t f = 0; f < dots.size(); ++f) {
        dots[f] =
            std::inner_product(along.begin(), along.end(), &metric.facets[f * along.size()], 0.0);
      }
      along = dots;
    }
    std::vector<int> all(along.size());
    for (int axis = 0; axis < std::ssize(along); ++axis) {
      all[axis] = 2 * axis + (along[axis] < 0 ? 1 : 0);
    }
    if (grid_.metric().kind == MetricKind::kL1) return all;
    return {*std::ranges::max_element(all, {}, [&](int f) { return std::abs(along[f / 2]); })};
  }

  // Among equals, the first in the order of their moves from the end.
  [[nodiscard]] Path shortest(Position start, Position end) const {
    Path best;
    Path partial{0, {}};
    extend(start, end, partial, best);
    return best;
  }

 private:
  void extend(Position start, Position at, Path& partial, Path& best) const {
    if (at.on_l()) {
      if (at == start && partial.cost < best.cost) best = partial;
      return;
    }
    const Ways weights = grid_.ways_into(row_ + at.row, column_ + at.column, {0, 0, 0});
    for (const Move move : kMoves) {
      partial.cost += weights[move];
      partial.backwards.push_back(move);
      extend(start, at.before(move), partial, best);
      partial.backwards.pop_back();
      partial.cost -= weights[move];
    }
  }

  const Grid& grid_;
  int64_t row_;
  int64_t column_;
};

// A seeded grid with few distinct values, and one of its tiles whose boxes have a single shape.
struct TiledCase {
  explicit TiledCase(Inputs& inputs)
      : box_size(static_cast<int>(inputs.integer(2, 5))),
        input(make(inputs, box_size)),
        grid(input.grid()),
        boxes(Region::whole(grid), box_size),
        tile{pick(inputs, boxes.whole().a), pick(inputs, boxes.whole().b)},
        shape(boxes.shape(tile)),
        exact(grid, find_scale(grid, workspace), workspace) {}

  static Case make(Inputs& inputs, int box_size) {
    const int64_t coordinates = inputs.pick({1, 1, 2, 4});
    const test::Pattern values = inputs.pick({test::Pattern::kFewValues, test::Pattern::kPlateaus});
    return {inputs.series(inputs.integer(2 * box_size, 24), coordinates, values),
            inputs.series(inputs.integer(2 * box_size, 24), coordinates, values),
            test::polyhedral_comparison(inputs, coordinates, true)};
  }
  static Blocks pick(Inputs& inputs, Blocks all) {
    return inputs.one_in(5) ? Blocks{all.count - 1, 1} : Blocks{0, all.count - 1};
  }
  [[nodiscard]] BruteForceBox box(int64_t i, int64_t j) const {
    return {grid, boxes.start(Side::kA, tile.a.first + i), boxes.start(Side::kB, tile.b.first + j)};
  }

  Workspace workspace;
  Tally tally;
  int box_size;
  Case input;
  Grid grid;
  Boxes boxes;
  Tile tile;
  BoxShape shape;
  ExactGrid<int64_t> exact;
};

class CheckedSearch final : public TileSearch<int64_t> {
 public:
  explicit CheckedSearch(TiledCase& tiled)
      : TileSearch(tiled.exact, tiled.boxes, tiled.tile, tiled.tally, tiled.workspace),
        times_reported(tiled.tile.box_count()),
        tiled_(tiled) {}

  void report(const SignAssignment& signs, const StaircasePaths& paths,
              const Rectangles& boxes) override {
    std::vector<int> signature(signs.choice_count());
    for (int choice = 0; choice < signs.choice_count(); ++choice) {
      signature[choice] = signs.facet(choice);
    }
    for_each_box(boxes, [&](Block i, Block j) {
      ++times_reported[i * tiled_.tile.b.count + j];
      check(tiled_.box(i, j), signature, paths);
    });
    for (const Move move : paths.moves()) signature.push_back(static_cast<int>(move));
    EXPECT_TRUE(seen_.insert(signature).second) << "a signature came twice";
  }

  std::vector<int> times_reported;

 private:
  void check(const BruteForceBox& box, const std::vector<int>& facets,
             const StaircasePaths& paths) const {
    const BoxShape shape = tiled_.shape;
    std::vector<int> expected;
    for (int cell = 0; cell < shape.cell_count(); ++cell) {
      for (const int facet : box.facets(shape.position(cell))) expected.push_back(facet);
    }
    ASSERT_EQ(facets, expected);
    for (int w = 0; w < shape.r_size(); ++w) {
      for (int v = shape.first_admissible(w); v <= shape.last_admissible(w); ++v) {
        std::vector<Move> backwards;
        for (Position at = shape.r_position(w); !at.on_l(); at = at.before(backwards.back())) {
          backwards.push_back(paths.move(v, at));
        }
        ASSERT_TRUE(backwards == box.shortest(shape.l_position(v), shape.r_position(w)).backwards);
      }
    }
  }

  const TiledCase& tiled_;
  std::set<std::vector<int>> seen_;
};

TEST(Signatures, EachBoxIsReportedOnceWithTheSignatureThatBruteForceFinds) {
  Inputs inputs(3);
  for (int round = 0; round < 150 && !HasFailure(); ++round) {
    TiledCase tiled(inputs);
    SCOPED_TRACE(tiled.input.describe());
    CheckedSearch search(tiled);
    enumerate_signatures(tiled.grid, tiled.tile, tiled.shape, search, tiled.workspace);
    EXPECT_EQ(std::ranges::count(search.times_reported, 1), tiled.tile.box_count());
  }
}

TEST(PathCosts, OneSubtractionGivesTheCostOfEachAdmissiblePair) {
  Inputs inputs(4);
  for (int round = 0; round < 60; ++round) {
    TiledCase tiled(inputs);
    const BoxShape shape = tiled.shape;
    Preprocessing<int64_t> preprocessing(tiled.exact, tiled.boxes, tiled.tile, tiled.tally,
                                         tiled.workspace);
    for (int64_t box = 0; box < tiled.tile.box_count(); ++box) {
      const auto [i, j] = std::div(box, tiled.tile.b.count);
      const PathCosts<int64_t> costs = preprocessing.costs_in_row(i)[j];
      for (int w = 0; w < shape.r_size(); ++w) {
        for (int v = 0; v < shape.l_size(); ++v) {
          const bool admissible = shape.first_admissible(w) <= v && v <= shape.last_admissible(w);
          ASSERT_EQ(admissible ? tiled.exact.round(costs[shape.pair(v, w)]) : kInfinity,
                    tiled.box(i, j).shortest(shape.l_position(v), shape.r_position(w)).cost)
              << tiled.input.describe();
        }
      }
    }
  }
}

// The paper's O(g log g) search: the median column by a scan, then the two halves on either side.
template <class Matrix>
void divide_and_conquer(Matrix& matrix, int first_column, int end_column, int first_row,
                        int last_row, std::vector<int>& rows) {
  if (first_column == end_column) return;
  const int column = (first_column + end_column) / 2;
  int best = std::max(first_row, matrix.first_row(column));
  for (int row = best + 1; row <= std::min(last_row, matrix.last_row(column)); ++row) {
    if (matrix.entry(row, column) < matrix.entry(best, column)) best = row;
  }
  rows[column] = best;
  divide_and_conquer(matrix, first_column, column, first_row, best, rows);
  divide_and_conquer(matrix, column + 1, end_column, best, last_row, rows);
}

template <class Matrix>
void expect_first_minima(Matrix matrix) {
  std::array<Minimum<int64_t>, Matrix::kMostColumns> minima{};
  smawk(matrix, minima.data());
  EXPECT_LE(matrix.evaluated, 4 * (matrix.rows() + matrix.columns()));
  Workspace workspace;
  std::vector<int64_t> long_minima(matrix.columns());
  LongSmawk(workspace).solve(matrix, long_minima.data());
  std::vector<int> by_halves(matrix.columns());
  divide_and_conquer(matrix, 0, matrix.columns(), 0, matrix.rows() - 1, by_halves);
  for (int column = 0; column < matrix.columns(); ++column) {
    std::pair least{std::numeric_limits<int64_t>::max(), 0};
    for (int row = matrix.first_row(column); row <= matrix.last_row(column); ++row) {
      least = std::min(least, {matrix.entry(row, column), row});
    }
    ASSERT_EQ(std::pair(minima[column].value, minima[column].row), least);
    ASSERT_EQ(long_minima[column], least.first);
    ASSERT_EQ(by_halves[column], least.second);
  }
}

// Any Monge matrix is a double sum of a density, plus a number for each row and each column.
struct RandomMatrix {
  using Value = int64_t;
  static constexpr int kMostColumns = 64;

  explicit RandomMatrix(Inputs& inputs) {
    const int64_t width = inputs.integer(1, kMostColumns);
    const int64_t height = std::clamp<int64_t>(width + inputs.integer(-2, 2), 1, 64);
    const int64_t sparsity = inputs.pick({1, 10, 100});
    const int64_t spread = inputs.pick({0, 2, 50});
    std::vector<int64_t> sums(width);
    for (int64_t row = 0; row < height; ++row) {
      const int64_t offset = inputs.integer(0, spread) - sums[width * row / height];
      entries.push_back(sums);
      for (int64_t& entry : entries.back()) entry += offset;
      int64_t density = 0;
      for (int64_t& sum : sums) sum -= density += inputs.one_in(sparsity) ? 1 : 0;
    }
    for (int64_t column = 0; column < width; ++column) {
      const int64_t x = inputs.integer(0, height - 1);
      const int64_t y = inputs.integer(0, height - 1);
      firsts.push_back(static_cast<int>(sparsity == 1 ? 0 : std::min(x, y)));
      lasts.push_back(static_cast<int>(sparsity == 1 ? height - 1 : std::max(x, y)));
    }
    std::ranges::sort(firsts);
    std::ranges::sort(lasts);
  }

  [[nodiscard]] int rows() const { return static_cast<int>(entries.size()); }
  [[nodiscard]] int columns() const { return static_cast<int>(firsts.size()); }
  [[nodiscard]] int first_row(int column) const { return firsts.at(column); }
  [[nodiscard]] int last_row(int column) const { return lasts.at(column); }
  int64_t entry(int row, int column) {
    if (row < first_row(column) || row > last_row(column)) throw std::out_of_range("no entry");
    ++evaluated;
    return entries[row][column];
  }

  Points entries;
  std::vector<int> firsts;
  std::vector<int> lasts;
  int64_t evaluated = 0;
};

TEST(Smawk, FindsTheFirstMinimaOfMongeMatricesWithTiesAndMissingEntries) {
  Inputs inputs(5);
  for (int round = 0; round < 2000 && !HasFailure(); ++round) {
    expect_first_minima(RandomMatrix(inputs));
  }
}

// Its minima lie on the diagonal, so each level of a search by halves scans every row.
struct SquaredDifferences {
  using Value = int64_t;
  static constexpr int kMostColumns = 64;

  [[nodiscard]] int rows() const { return side; }
  [[nodiscard]] int columns() const { return side; }
  [[nodiscard]] static int first_row(int /*column*/) { return 0; }
  [[nodiscard]] int last_row(int /*column*/) const { return side - 1; }
  int64_t entry(int row, int column) {
    read.insert({row, column});
    ++evaluated;
    return int64_t{row - column} * (row - column);
  }

  int side;
  int64_t evaluated = 0;
  std::set<std::pair<int, int>> read = {};
};

// It is charged once for an entry that it reads twice.
int64_t entries_read_by_halves(int side) {
  SquaredDifferences matrix{side};
  std::vector<int> rows(side);
  divide_and_conquer(matrix, 0, side, 0, side - 1, rows);
  return std::ssize(matrix.read);
}

TEST(Smawk, EvaluatesLinearlyManyEntriesWhereASearchByHalvesDoesNot) {
  SquaredDifferences small{SquaredDifferences::kMostColumns};
  std::array<Minimum<int64_t>, SquaredDifferences::kMostColumns> small_minima{};
  smawk(small, small_minima.data());
  EXPECT_LE(std::ssize(small.read), 6 * small.side);
  EXPECT_GT(entries_read_by_halves(small.side), 6 * small.side);

  Workspace workspace;
  for (const int side : {1000, 10000}) {
    SquaredDifferences matrix{side};
    std::vector<int64_t> minima(side, -1);
    LongSmawk(workspace).solve(matrix, minima.data());
    EXPECT_EQ(minima, std::vector<int64_t>(side, 0));
    EXPECT_LE(matrix.evaluated, 7 * side);
    EXPECT_GT(entries_read_by_halves(side), 10 * side);
  }
}

TEST(Smawk, FindsTheMinimalPairsOfBoxesFullOfTies) {
  Inputs inputs(6);
  for (int round = 0; round < 300 && !HasFailure(); ++round) {
    TiledCase tiled(inputs);
    Preprocessing<int64_t> preprocessing(tiled.exact, tiled.boxes, tiled.tile, tiled.tally,
                                         tiled.workspace);
    for (int64_t i = 0; i < tiled.tile.a.count; ++i) {
      for (const PathCosts<int64_t>& costs : preprocessing.costs_in_row(i)) {
        const std::vector<int64_t> l_values =
            random_points(inputs, 1, tiled.shape.l_size(), inputs.pick({0, 2, 30}))[0];
        expect_first_minima(MongeMatrix<int64_t>{tiled.shape, l_values.data(), costs});
        if (tiled.box_size != 3) continue;
        expect_first_minima(
            MongeMatrix<int64_t, BoxShape{2, 2}>{tiled.shape, l_values.data(), costs});
      }
    }
  }
}

}  // namespace
}  // namespace timewarp::gold_sharir
