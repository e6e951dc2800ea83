#include "core/measures/grid.hpp"

namespace timewarp {
namespace {

// A matching may leave the band through gaps. When all gaps cost the same, their order between two
// matches does not matter: one more diagonal lets them zigzag, and a second keeps the choice among
// ties that the whole grid would make. With a slope, each order of gaps rounds differently, so
// only the whole grid gives the recurrence's own bits.
Diagonals corridor_around(Diagonals band, const Measure& measure, int64_t n, int64_t m) {
  if (measure.side_steps_pair) return band;
  if (!measure.side_slope.empty()) return {-n, m};
  return {band.lowest, std::min(band.highest + 2, m)};
}

}  // namespace

Grid::Grid(const Series& a, const Series& b, const Comparison& comparison)
    : a_(a),
      b_(b),
      comparison_(comparison),
      band_(sakoe_chiba_band(a.length, b.length, comparison.radius)),
      corridor_(corridor_around(band_, comparison.measure, a.length, b.length)) {
  require_comparable(a, "a", b, "b", comparison);
  // A value of minus infinity would meet the infinity of a missing edge, and make a NaN.
  constexpr double kRoundingMargin = 1 + 1e-6;
  const auto points = static_cast<double>(a.length + b.length);
  if (measure().side_cost * points * kRoundingMargin == -kInfinity) refuse_overflow();
}

void refuse_overflow() {
  throw Error(ErrorKind::kOutOfRange, "distance is out of range for type double precision")
      .with_hint("Use a rho nearer to zero.");
}

int64_t Grid::corridor_cells() const {
  const auto triangle = [](int64_t side) { return side > 0 ? side * (side + 1) / 2 : 0; };
  return rows() * columns() - triangle(rows() - 1 + corridor_.lowest) -
         triangle(columns() - 1 - corridor_.highest);
}

}  // namespace timewarp
