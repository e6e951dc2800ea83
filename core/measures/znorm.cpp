#include "core/measures/znorm.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <type_traits>

namespace timewarp {
namespace {

// Inlined, so that a stride of 1 gets its own vectorised loop.
template <class T>
[[gnu::always_inline]] inline void normalise(const T* in, float* out, int64_t length,
                                             int64_t stride, Workspace& workspace) {
  const auto for_each = [&](auto body) {
    in_pieces(length, workspace, [&](int64_t first, int64_t count) {
      for (int64_t i = first; i < first + count; ++i) body(i * stride);
    });
  };
  // A power of two keeps the squares of any float8 in range, and changes no digit.
  double scale = 1;
  if constexpr (std::is_same_v<T, double>) {
    double largest = DBL_MIN;
    for_each([&](int64_t at) { largest = std::max(largest, std::abs(in[at])); });
    scale = std::ldexp(1.0, -std::ilogb(largest));
  }
  // Subtracting the first value gives exact zeros for a constant series, and keeps a large offset
  // from costing the sums their precision.
  const double level = in[0] * scale;
  double sum = 0;
  for_each([&](int64_t at) { sum += in[at] * scale - level; });
  const double mean = sum / static_cast<double>(length);
  const auto centred = [&](int64_t at) { return (in[at] * scale - level) - mean; };
  double squares = 0;
  for_each([&](int64_t at) { squares += centred(at) * centred(at); });
  const double deviation = squares > 0 ? std::sqrt(squares / static_cast<double>(length)) : 1;
  for_each([&](int64_t at) { out[at] = static_cast<float>(centred(at) / deviation); });
}

}  // namespace

void znorm(const Series& series, float* out, Workspace& workspace) {
  if (series.empty()) return;
  if (series.coordinates == 1) return normalise(series.values, out, series.length, 1, workspace);
  for (int64_t c = 0; c < series.coordinates; ++c) {
    normalise(series.values + c, out + c, series.length, series.coordinates, workspace);
  }
}

void znorm(const double* values, int64_t length, int64_t coordinates, float* out,
           Workspace& workspace) {
  for (int64_t c = 0; length > 0 && c < coordinates; ++c)
    normalise(values + c, out + c, length, coordinates, workspace);
}

}  // namespace timewarp
