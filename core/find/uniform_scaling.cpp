#include "core/find/uniform_scaling.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/base/buffer.hpp"

namespace timewarp::find {

std::pmr::vector<int64_t> window_lengths(Stretch stretch, int64_t points, int64_t longest,
                                         Workspace& workspace) {
  std::pmr::vector<int64_t> lengths(&workspace);
  if (!stretch.is_given()) {
    if (0 < points && points <= longest) lengths.push_back(points);
    return lengths;
  }
  if (points == 0) return lengths;
  const auto times = [points](double factor) {
    return std::llround(std::min(factor * static_cast<double>(points), 0x1p40));
  };
  const int64_t least = times(stretch.low);
  const int64_t most = times(stretch.high);
  const auto step = [](int64_t length) { return (length + 19) / 20; };
  lengths = {least, most};
  for (int64_t length = points; length <= most; length += step(length)) lengths.push_back(length);
  for (int64_t length = points; length > 1; length -= step(length)) lengths.push_back(length);
  std::erase_if(lengths, [&](int64_t length) {
    return length < std::max<int64_t>(least, 2) || length > std::min(most, longest);
  });
  std::ranges::sort(lengths);
  lengths.erase(std::unique(lengths.begin(), lengths.end()), lengths.end());
  return lengths;
}

WindowSum::WindowSum(const UniformScaling& scaling, Workspace& workspace) : terms_(&workspace) {
  const auto [length, points] = scaling;
  if (scaling.is_identity()) {
    terms_ = {{0, -1}, {length, 1}};
    return;
  }
  // How often each point of the window is picked
  Buffer<int32_t> picks(length, 0, workspace);
  int32_t most_picks = 0;
  for (int64_t i = 0; i < points; ++i) {
    most_picks = std::max(most_picks, ++picks[scaling.offset(i)]);
    workspace.check_interrupts(8);
  }
  const auto for_each_term = [&](int64_t lag, auto visit) {
    const auto at = [&](int64_t t) { return 0 <= t && t < picks.size() ? picks[t] : 0; };
    for (int64_t t = 0; t < picks.size() + lag; ++t) {
      if (at(t - lag) != at(t)) visit(Term{t, static_cast<double>(at(t - lag) - at(t))});
      workspace.check_interrupts(1);
    }
  };
  // A lag that spans q picks costs 2q terms at the window's ends, so only small q can win.
  int64_t fewest = INT64_MAX;
  for (int64_t q = 1; q < points && q * q <= 4 * points && q <= 256; ++q) {
    const int64_t lag = std::max<int64_t>(scaling.offset(q), 1);
    int64_t count = 0;
    for_each_term(lag, [&](const Term&) { ++count; });
    if (count < fewest) std::tie(fewest, lag_) = std::pair(count, lag);
  }
  double magnitude = 0;
  for_each_term(lag_, [&](const Term& term) {
    terms_.push_back(term);
    magnitude += std::abs(term.factor);
  });
  error_growth_ = std::sqrt(most_picks) * (1 + magnitude * static_cast<double>(terms_.size()) /
                                                   static_cast<double>(points));
}

}  // namespace timewarp::find
