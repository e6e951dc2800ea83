#pragma once

#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/base/error.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/arena.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/dominance_reporting.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/path_costs.hpp"
#include "core/gold_sharir/reported_boxes.hpp"
#include "core/gold_sharir/signatures.hpp"
#include "core/gold_sharir/tally.hpp"

// Section 4, "First Stage": find each box's signature, so that no path need be summed again.
namespace timewarp::gold_sharir {

// A tile that needs more memory than this is split, as if it had met the memory limit. Larger tiles
// would save little work, and freeing them would delay a cancel.
inline constexpr size_t kMostTileBytes = size_t{224} << 20;

// Splits boxes by the values in their blocks. A subclass implements `report`.
template <class Int>
class TileSearch : public SignatureSearch {
 public:
  TileSearch(const ExactGrid<Int>& grid, const Boxes& boxes, const Tile& tile, Tally& tally,
             Workspace& workspace)
      : a_(grid.terms(Side::kA, boxes.start(Side::kA, tile.a.first) + 1)),
        b_(grid.terms(Side::kB, boxes.start(Side::kB, tile.b.first) + 1)),
        terms_per_block_(int64_t{boxes.step()} * grid.layout().size()),
        tally_(tally),
        workspace_(workspace),
        most_bytes_(workspace.used_bytes() + kMostTileBytes),
        reporter_(workspace) {}

  void split(const Rectangles& boxes, const Inequality& inequality, Rectangles& yes,
             Rectangles& no) final {
    const auto coordinate = [this](Side side, const LinearForm& form) {
      // A block's share of sorting and of copying comes on top of its sum.
      const int64_t work = (form.size() + 16) * kWorkPerSum<Int>;
      return [this, side, &form, work](Block block) {
        ++tally_.coordinates;
        workspace_.check_interrupts(work);
        return form(terms(side, block));
      };
    };
    boxes.for_each([&](const Rectangle& rectangle) {
      tally_.sort_comparisons += reporter_.split(rectangle, coordinate(Side::kA, inequality.alpha),
                                                 coordinate(Side::kB, inequality.beta), yes, no);
      if (workspace_.used_bytes() > most_bytes_) {
        throw Error(ErrorKind::kMemoryLimit, "tile of boxes is too large");
      }
    });
  }

 protected:
  ~TileSearch() = default;

  [[nodiscard]] const Int* terms(Side side, Block block) const {
    return (side == Side::kA ? a_ : b_) + block * terms_per_block_;
  }

 private:
  const Int* a_;
  const Int* b_;
  int64_t terms_per_block_;
  Tally& tally_;
  Workspace& workspace_;
  size_t most_bytes_;
  DominanceReporter<Int> reporter_;
};

// The shortest paths and their costs, for each box of a tile whose boxes have one shape. Rows and
// columns count boxes from the tile's corner. Once it is built, nothing allocates.
template <class Int>
class Preprocessing final : TileSearch<Int> {
 public:
  Preprocessing(const ExactGrid<Int>& grid, const Boxes& boxes, const Tile& tile, Tally& tally,
                Workspace& workspace)
      : TileSearch<Int>(grid, boxes, tile, tally, workspace),
        shape_(boxes.shape(tile)),
        tally_(tally),
        workspace_(workspace),
        arena_(workspace),
        program_(workspace),
        scratch_(arena_.make<Int>(CostProgram::scratch_size(shape_))),
        row_(arena_.make<PathCosts<Int>>(tile.b.count)),
        signatures_(&workspace),
        reported_(tile, workspace) {
    enumerate_signatures(grid.grid(), tile, shape_, *this, workspace);
  }

  [[nodiscard]] BoxShape shape() const { return shape_; }

  // Valid until the next call.
  [[nodiscard]] std::span<const PathCosts<Int>> costs_in_row(int64_t row) const {
    const int64_t pairs = shape_.pair_count();
    PathCosts<Int>* out = row_.data();
    reported_.for_each_in_row(row, [&](int32_t signature, int32_t row_slot) {
      const Int* rows = signatures_[signature].row_costs + row_slot * pairs;
      const Int* columns = signatures_[signature].column_costs;
      return [=](Block column, Block slot) { out[column] = {rows, columns + slot * pairs}; };
    });
    return row_;
  }

  // Writes StaircasePaths::moves for each box.
  void paths_in_row(int64_t row, const Move** out) const {
    reported_.for_each_in_row(row, [&](int32_t signature, int32_t /*row_slot*/) {
      const Move* moves = signatures_[signature].moves;
      return [=](Block column, Block /*slot*/) { out[column] = moves; };
    });
  }

 private:
  // The costs are by slot, then by pair.
  struct Signature {
    const Move* moves;
    const Int* row_costs;
    const Int* column_costs;
  };

  void report(const SignAssignment& /*signs*/, const StaircasePaths& paths,
              const Rectangles& boxes) override {
    const Rectangle blocks = reported_.add(boxes);
    signatures_.push_back({arena_.copy(paths.moves()).data(),
                           costs_of(paths, Side::kA, blocks.rows),
                           costs_of(paths, Side::kB, blocks.columns)});
    ++tally_.signatures;
  }

  const Int* costs_of(const StaircasePaths& paths, Side side, std::span<const Block> blocks) {
    program_.compile(paths, side);
    Int* const costs = arena_.make<Int>(std::ssize(blocks) * shape_.pair_count()).data();
    Int* next = costs;
    for (const Block block : blocks) {
      program_.run(this->terms(side, block), scratch_.data(), next);
      next += shape_.pair_count();
      workspace_.check_interrupts(2 * program_.work() * kWorkPerSum<Int>);
    }
    tally_.path_costs += next - costs;
    return costs;
  }

  BoxShape shape_;
  Tally& tally_;
  Workspace& workspace_;
  Arena arena_;
  CostProgram program_;
  std::span<Int> scratch_;
  std::span<PathCosts<Int>> row_;
  std::pmr::vector<Signature> signatures_;
  ReportedBoxes reported_;
};

}  // namespace timewarp::gold_sharir
