// The results of series_stats. They have a file of their own, in the unit that already includes
// Boost's large header.

#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

#include "core/aggregate/series_stats.hpp"

namespace timewarp {
namespace {

// The points times the sum of squares takes under 700 bits.
using WideInteger = boost::multiprecision::int1024_t;

// The float8 nearest to a quotient. Boost's own conversion rounds differently in some releases.
double nearest_quotient(const WideInteger& dividend, const WideInteger& divisor) {
  if (dividend == 0) return 0;
  constexpr int kExtraBits = 192;
  const WideInteger size = abs(dividend) << kExtraBits;
  const WideInteger quotient = size / divisor;
  const int dropped = static_cast<int>(msb(quotient)) - 63;
  const WideInteger leading = quotient >> dropped;
  // A set last bit stands for all that was dropped, so that a near tie rounds the right way.
  const uint64_t bits =
      static_cast<uint64_t>(leading) | ((leading << dropped) * divisor != size ? 1 : 0);
  return std::ldexp(static_cast<double>(bits), dropped - kExtraBits) * dividend.sign();
}

}  // namespace

SeriesStats::Summary SeriesStats::summary(int64_t coordinate) const {
  const Totals& totals = totals_[coordinate];
  WideInteger sum = 0;
  WideInteger squares = 0;
  for (auto bucket = totals.buckets.rbegin(); bucket != totals.buckets.rend(); ++bucket) {
    sum = sum * (int64_t{1} << kBucketWidth) + WideInteger(bucket->sum);
    squares = (squares << 2 * kBucketWidth) + WideInteger(bucket->squares);
  }
  const WideInteger points = points_;
  const double variance = nearest_quotient(points * squares - sum * sum, points * points);
  workspace_.check_interrupts(1024);
  // Adding zero makes the result the same whichever of -0 and 0 came first.
  return {std::ldexp(nearest_quotient(sum, points), kLeastExponent),
          std::ldexp(std::sqrt(variance), kLeastExponent), totals.minimum + 0.0,
          totals.maximum + 0.0};
}

}  // namespace timewarp
