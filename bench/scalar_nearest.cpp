// The baseline of the search and index benchmarks: k nearest neighbours as the best scalar
// libraries find them, over arrays in memory. LB_Keogh comes first. What it leaves goes to a DTW
// that prunes both ends of each row, and abandons early with the rest of LB_Keogh as a tail bound.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <queue>
#include <utility>
#include <vector>

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <bool kSquared>
class Searcher {
 public:
  Searcher(const float* query, int64_t length, int64_t radius)
      : length_(length),
        radius_(radius),
        query_(query, query + length),
        lower_(length),
        upper_(length),
        excess_(length),
        row_(length + 2) {
    for (int64_t i = 0; i < length; ++i) {
      const auto [least, most] = std::minmax_element(query + std::max<int64_t>(i - radius, 0),
                                                     query + std::min(i + radius + 1, length));
      lower_[i] = *least;
      upper_[i] = *most;
    }
  }

  // It stops once it passes the limit. The loop has no branch that depends on one point.
  double lb_keogh(const float* candidate, double limit) {
    constexpr int64_t kPointsBetweenChecks = 8;
    double total = 0;
    for (int64_t i = 0; i < length_ && total <= limit;) {
      for (const int64_t end = std::min(i + kPointsBetweenChecks, length_); i < end; ++i) {
        const double value = candidate[i];
        excess_[i] = cost(value, std::min(std::max(value, lower_[i]), upper_[i]));
        total += excess_[i];
      }
    }
    return total;
  }

  // Infinity if the distance is over the limit. `tail` is the whole of lb_keogh for this candidate.
  double dtw(const float* candidate, double limit, double tail) {
    const double* query = query_.data();
    double* row = row_.data() + 1;
    // In the row above, only the columns from `first` to `last` can be on a path within the limit.
    int64_t first = -1;
    int64_t last = -1;
    row[-1] = 0;
    for (int64_t i = 0; i < length_; ++i) {
      const double value = candidate[i];
      tail -= excess_[i];
      const double budget = limit - tail;
      const int64_t end = std::min(i + radius_ + 1, length_);
      const int64_t start = std::max({first, i - radius_, int64_t{0}});
      row[last + 1] = kInfinity;
      double diagonal = start > first ? row[start - 1] : kInfinity;
      double left = kInfinity;
      int64_t j = start;
      for (const int64_t below = std::min(last + 2, end); j < below; ++j) {
        const double up = row[j];
        row[j] = left = std::min(std::min(diagonal, up), left) + cost(value, query[j]);
        diagonal = up;
      }
      for (; j < end && left <= budget; ++j) row[j] = left += cost(value, query[j]);
      for (last = j - 1; last >= start && row[last] > budget;) --last;
      if (last < start) return kInfinity;
      for (first = start; row[first] > budget;) ++first;
    }
    return last == length_ - 1 ? row[last] : kInfinity;
  }

 private:
  static double cost(double x, double y) { return kSquared ? (x - y) * (x - y) : std::abs(x - y); }

  int64_t length_;
  int64_t radius_;
  std::vector<double> query_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> excess_;
  std::vector<double> row_;
};

template <bool kSquared>
int64_t nearest(const float* table, int64_t count, int64_t length, const float* query,
                int64_t radius, int64_t k, int64_t* rows, double* distances) {
  Searcher<kSquared> searcher(query, length, radius);
  std::priority_queue<std::pair<double, int64_t>> best;
  double limit = kInfinity;
  int64_t computed = 0;
  for (int64_t row = 0; row < count; ++row) {
    const float* candidate = table + row * length;
    const double bound = searcher.lb_keogh(candidate, limit);
    if (bound > limit) continue;
    ++computed;
    const double distance = searcher.dtw(candidate, limit, bound);
    if (distance >= limit) continue;
    best.emplace(distance, row);
    if (std::ssize(best) > k) best.pop();
    if (std::ssize(best) == k) limit = best.top().first;
  }
  for (; !best.empty(); best.pop()) {
    distances[best.size() - 1] = best.top().first;
    rows[best.size() - 1] = best.top().second;
  }
  return computed;
}

}  // namespace

// Of `count` series of `length` points, writes the k nearest to the query, nearest first. Rows
// count from 0. The metric is sqeuclidean if `squared`, else l1. Returns how many passed LB_Keogh.
extern "C" double scalar_nearest(const float* table, int64_t count, int64_t length,
                                 const float* query, int64_t radius, int64_t squared, int64_t k,
                                 int64_t* rows, double* distances) {
  const auto search = squared != 0 ? nearest<true> : nearest<false>;
  return static_cast<double>(search(table, count, length, query, radius, k, rows, distances));
}
