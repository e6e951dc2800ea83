#include <algorithm>
#include <cmath>

#include "extension/executor/candidate_filter.hpp"

namespace timewarp::pg {

// NaN for a row that is left to the call.
double CandidateFilter::quick_bound(const CandidateRow& row, Workspace& workspace) {
  if (row.bound) return *row.bound;
  if (row.series.state != RowSeries::State::kValid)
    return row.series.state == RowSeries::State::kNull ? kInfinity : NAN;
  if (const std::optional<double> bound = prepared_.repeat_bound(row.series.series)) return *bound;
  try {
    return prepared_.quick_bound(row.series.series, threshold(), workspace);
  } catch (const Error&) {
    return NAN;
  }
}

void CandidateFilter::run(std::span<const CandidateRow> rows, std::pmr::vector<KeptRow>& kept,
                          PairCounts& counts, Workspace& workspace) {
  rows_ = rows;
  kept_ = &kept;

  std::pmr::vector<Candidate> survivors(kept.get_allocator());
  survivors.reserve(rows.size());
  const double farthest = threshold();
  for (int64_t place = 0; place < std::ssize(rows); ++place) {
    const CandidateRow& row = rows[place];
    workspace.check_interrupts(16 + row.series.series.length / 8);
    ++counts.seen;
    const double bound = quick_bound(row, workspace);
    if (bound > farthest) {
      ++counts.by_keogh;
    } else if (std::isnan(bound) || row.series.state == RowSeries::State::kNull ||
               (farthest == kInfinity && count() == 0)) {
      kept.push_back({place, NAN});
    } else {
      survivors.push_back({bound, row.series.series, place});
    }
  }
  // The places are saved because the cascade reorders and overwrites the survivors.
  std::pmr::vector<int64_t> places(survivors.size(), kept.get_allocator());
  std::ranges::transform(survivors, places.begin(), &Candidate::tag);
  const size_t kept_before = kept.size();
  try {
    Cascade cascade(prepared_, workspace);
    cascade.run(survivors, *this);
    std::ranges::transform(counts.by_step, cascade.ruled_out(), counts.by_step.begin(),
                           std::plus());
  } catch (const Error&) {
    // Out of memory. The rows are let through, and the query's own calls will show whether that is
    // an error.
    kept.resize(kept_before);
    for (const int64_t place : places) kept.push_back({place, NAN});
  }
}

// Only a row that passes the qual counts among the nearest. The planner asks for the k nearest only
// if that qual cannot fail for a row whose distance is known.
void CandidateFilter::take(int64_t tag, double distance) {
  if (count() > 0) {
    node_.free_evaluated();
    if (!node_.passes_qual(node_.store(*rows_[tag].row))) return node_.count_removed(1);
    nearest_.offer(distance);
  }
  kept_->push_back({tag, distance});
}

// With only a cutoff, the qual is about to compute the distance anyway.
bool CandidateFilter::take_unmeasured(int64_t tag) {
  if (count() == 0) kept_->push_back({tag, NAN});
  return count() == 0;
}

}  // namespace timewarp::pg
