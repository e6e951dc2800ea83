#include "core/gold_sharir/gold_sharir.hpp"

#include <algorithm>
#include <array>

#include "core/base/error.hpp"
#include "core/gold_sharir/solve.hpp"

namespace timewarp::gold_sharir {
namespace {

// Which of several optimal paths is returned depends on the boxes. This size matches release 1.0.
constexpr int kDefaultPathBoxSize = 2;

struct Arithmetic {
  int bits;
  Alignment (*solve)(const Problem&, Tally&, Workspace&);
};

constexpr std::array<Arithmetic, 4> kArithmetics{{
    {64, solve<int64_t>},
    {128, solve<Int128>},
    {kMiddlingBits, solve_in_multiprecision<kMiddlingBits>},
    {kMostBits, solve_in_multiprecision<kMostBits>},
}};

void require_supported(const Grid& grid, int box_size) {
  if (!grid.measure().properties.linear) {
    throw Error(ErrorKind::kNotSupported, "method gold_sharir does not support measure %s",
                grid.measure().type().name)
        .with_hint("Use another method.");
  }
  const MetricKind metric = grid.metric().kind;
  if (metric == MetricKind::kL2 || metric == MetricKind::kSquaredEuclidean ||
      is_spherical(metric)) {
    throw Error(ErrorKind::kNotSupported, "method gold_sharir does not support metric %s",
                name(metric))
        .with_hint("Use metric l1, linf or polyhedral, or another method.");
  }
  if (grid.comparison().radius != kNoRadius) {
    throw Error(ErrorKind::kNotSupported, "method gold_sharir does not support a radius")
        .with_hint("Leave the radius out, or use another method.");
  }
  if (box_size != kGrowingBoxes && (box_size < 2 || box_size > kMaxBoxSize)) {
    throw Error(box_size < 2 ? ErrorKind::kInvalidParameter : ErrorKind::kLimitExceeded,
                "option \"box_size\" is out of range, the limits are 2 and %d", kMaxBoxSize);
  }
}

Alignment run(const Grid& grid, int box_size, const Tuning& tuning, bool wants_steps,
              Workspace& workspace, Counts& counts) {
  if (box_size == 0) box_size = wants_steps ? kDefaultPathBoxSize : kGrowingBoxes;
  require_supported(grid, box_size);
  const Problem problem{grid, box_size, tuning, find_scale(grid, workspace), wants_steps};
  const bool slides = box_size == kGrowingBoxes && !is_plain_dtw(grid);
  const int bits = problem.scale.bits + (slides ? kSlidingMinimaBits : 0);
  const Arithmetic& narrowest =
      *std::ranges::lower_bound(kArithmetics, bits, {}, &Arithmetic::bits);
  const bool has_origin = std::min(grid.rows(), grid.columns()) >= grid.origin();
  Tally tally;
  tally.box_size = std::max(tally.box_size, box_size);
  Alignment result =
      has_origin ? narrowest.solve(problem, tally, workspace) : forced_alignment(grid, workspace);
  counts.cells += tally.cells;
  counts.add("box_size", tally.box_size);
  counts.add("boxes", tally.boxes);
  counts.add("constant_boxes", tally.constant_boxes);
  counts.add("one_sign_boxes", tally.one_sign_boxes);
  counts.add("gap_boxes", tally.gap_boxes);
  counts.add("single_cells", tally.single_cells);
  counts.add("signatures", tally.signatures);
  counts.add("coordinates", tally.coordinates);
  counts.add("sort_comparisons", tally.sort_comparisons);
  counts.add("path_costs", tally.path_costs);
  counts.add("monge_entries", tally.monge_entries);
  counts.add("integer_bits", narrowest.bits);
  return result;
}

}  // namespace

double distance(const Grid& grid, int box_size, Workspace& workspace, Counts& counts,
                const Tuning& tuning) {
  return run(grid, box_size, tuning, false, workspace, counts).distance;
}

Alignment align(const Grid& grid, int box_size, Workspace& workspace, Counts& counts,
                const Tuning& tuning) {
  return run(grid, box_size, tuning, true, workspace, counts);
}

}  // namespace timewarp::gold_sharir
