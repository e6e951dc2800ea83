#include "core/gold_sharir/gold_sharir.hpp"

#include <algorithm>
#include <array>

#include "core/base/error.hpp"
#include "core/gold_sharir/solve.hpp"

namespace timewarp::gold_sharir {
namespace {

// In the benchmark, 3 is about as quick on smooth series, and slower on all others.
constexpr int kDefaultBoxSize = 2;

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
  if (box_size < 2 || box_size > kMaxBoxSize) {
    throw Error(box_size < 2 ? ErrorKind::kInvalidParameter : ErrorKind::kLimitExceeded,
                "option \"box_size\" is out of range, the limits are 2 and %d", kMaxBoxSize);
  }
}

Alignment run(const Grid& grid, int box_size, bool wants_steps, Workspace& workspace,
              Counts& counts) {
  if (box_size == 0) box_size = kDefaultBoxSize;
  require_supported(grid, box_size);
  const Problem problem{grid, box_size, find_scale(grid, workspace), wants_steps};
  const Arithmetic& narrowest =
      *std::ranges::lower_bound(kArithmetics, problem.scale.bits, {}, &Arithmetic::bits);
  const bool has_origin = std::min(grid.rows(), grid.columns()) >= grid.origin();
  Tally tally;
  Alignment result =
      has_origin ? narrowest.solve(problem, tally, workspace) : forced_alignment(grid, workspace);
  counts.cells += tally.cells;
  counts.add("box_size", box_size);
  counts.add("boxes", tally.boxes);
  counts.add("signatures", tally.signatures);
  counts.add("coordinates", tally.coordinates);
  counts.add("monge_entries", tally.monge_entries);
  counts.add("integer_bits", narrowest.bits);
  return result;
}

}  // namespace

double distance(const Grid& grid, int box_size, Workspace& workspace, Counts& counts) {
  return run(grid, box_size, false, workspace, counts).distance;
}

Alignment align(const Grid& grid, int box_size, Workspace& workspace, Counts& counts) {
  return run(grid, box_size, true, workspace, counts);
}

}  // namespace timewarp::gold_sharir
