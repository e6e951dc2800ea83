#include "core/measures/grid.hpp"

#include "core/measures/registry.hpp"

namespace timewarp {
namespace {

// A path may leave the window through gaps. If all gaps cost the same, their order between two
// matches does not matter: one extra diagonal lets them zigzag along the window's edge, and a
// second makes ties break as in the whole grid. If gap costs vary, each order rounds differently,
// so only the whole grid reproduces the definition bit for bit.
//
// ERP is defined to keep within one diagonal of the band, which changes only how it rounds.
Window corridor_around(Window window, const Measure& measure) {
  if (!measure.has_gaps()) return window;
  if (!measure.parameters.vector.empty()) return Window::whole(window.rows, window.columns);
  window.max_slope = kInfinity;
  window.highest = std::min(window.highest + (measure.gaps_vary() ? 1 : 2), window.columns);
  if (measure.gaps_vary()) window.lowest = std::max(window.lowest - 1, -window.rows);
  return window;
}

}  // namespace

Grid::Grid(const Series& a, const Series& b, const Comparison& comparison, const Window& window,
           std::array<const char*, 2> names)
    : a_(a),
      b_(b),
      comparison_(comparison),
      window_(window),
      corridor_(corridor_around(window, comparison.measure)) {
  require_comparable(a, names[0], b, names[1], comparison);
  // A value of minus infinity would meet the infinity of a missing edge, and make a NaN.
  const double points = static_cast<double>(a.length + b.length) * (1 + 1e-6);
  if (std::ranges::min(measure().parameters.numbers) * points == -kInfinity) refuse_overflow();
}

void refuse_overflow() {
  throw Error(ErrorKind::kOutOfRange, "distance is out of range for type double precision")
      .with_hint("Use a rho nearer to zero.");
}

Ways Grid::ways_into(int64_t i, int64_t j, const Ways& before) const {
  return with_measure(measure(), [&]<class M>(M) { return ways_into<M>(i, j, before); });
}

}  // namespace timewarp
