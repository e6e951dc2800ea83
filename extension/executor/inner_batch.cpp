#include <algorithm>

#include "extension/executor/inner_batch.hpp"

namespace timewarp::pg {
namespace {

// Enough that the survivors of one query fill the lanes.
constexpr size_t kRowsAtOnce = 512;
constexpr size_t kUsualBytes = 1 << 20;
// Fewer queries than this do not repay quantising each row to bytes.
constexpr size_t kFewestScreened = 12;

bool same_shape(const Series& a, const Series& b) {
  return a.length == b.length && a.coordinates == b.coordinates;
}

}  // namespace

InnerBatch::InnerBatch(PlanNode& node, const PlanArguments& arguments, MemoryContext context)
    : node_(node),
      arguments_(arguments),
      rows_context_(new_row_context(context, kUsualBytes)),
      memory_(context),
      rows_(&memory_.workspace()),
      picked_(&memory_.workspace()),
      screen_places_(&memory_.workspace()) {}

// A screen takes one shape and one comparison. It uses those of a query from the middle, since
// usually all queries share them.
void InnerBatch::screen_for(std::span<const Query* const> queries) {
  const auto usual =
      std::find_if(queries.begin() + std::ssize(queries) / 2, queries.end(), [](const Query* each) {
        return each != nullptr && ByteScreen::suits(each->series, each->comparison);
      });
  if (usual == queries.end()) return;
  const auto& [series, comparison] = **usual;
  std::pmr::vector<Series> screened(&memory_.workspace());
  for (const Query* each : queries) {
    const bool fits =
        each != nullptr && same_shape(each->series, series) && each->comparison == comparison;
    screen_places_.push_back(fits ? std::ssize(screened) : -1);
    if (fits) screened.push_back(each->series);
  }
  screened_shape_ = {nullptr, series.length, series.coordinates};
  if (screened.size() >= kFewestScreened)
    screen_.emplace(screened, comparison, memory_.workspace());
}

bool InnerBatch::read(bool for_likely) {
  rows_.clear();
  MemoryContextReset(rows_context_);
  while (!child_has_ended_ && rows_.size() < kRowsAtOnce &&
         (rows_.empty() || MemoryContextMemAllocated(rows_context_, false) <= work_memory() / 4)) {
    TupleTableSlot* slot = node_.next_child_row();
    child_has_ended_ = slot == nullptr;
    if (child_has_ended_) break;
    HeldRow* row = node_.hold(slot, rows_context_);
    const RowSeries series =
        arguments_.hold_series(kPlanSeries, arguments_.series_value(kPlanSeries, slot), *row,
                               rows_context_, memory_.workspace());
    rows_.push_back({row, series, {}, rows_.size()});
  }
  if (rows_.empty()) {
    node_.rescan_child();
    return child_has_ended_ = false;
  }
  // Rows of one length go together, since a query makes a new envelope when the length changes.
  const auto is_screened = [this](const CandidateRow& row) {
    return screen_ && same_shape(row.series.series, screened_shape_);
  };
  const auto rank = [&](const CandidateRow& row) {
    return is_screened(row) ? -1 : row.series.series.length;
  };
  if (!std::ranges::is_sorted(rows_, {}, rank)) std::ranges::sort(rows_, {}, rank);
  std::pmr::vector<Series> screened(&memory_.workspace());
  for (const CandidateRow& row : rows_) {
    if (is_screened(row)) screened.push_back(row.series.series);
  }
  if (screen_) screen_->set_rows(screened, !for_likely);
  return true;
}

bool InnerBatch::passes_filters(const CandidateRow& row) {
  if (!arguments_.has_filters()) return true;
  node_.free_evaluated();
  memory_.workspace().check_interrupts(16);
  return arguments_.passes_filters(node_.store(*row.row));
}

// The screen costs less than any filter, so it comes first. But a filter that can fail must still
// be evaluated for every pair.
std::span<const CandidateRow> InnerBatch::pick(int64_t query, double threshold,
                                               PairCounts& counts) {
  const int32_t most = screens(query) ? screen_->most_for(threshold) : INT32_MAX;
  std::span<const int32_t> sums;
  if (most < INT32_MAX) sums = screen_->sums(screen_places_[query], most);
  if (sums.empty() && !arguments_.has_filters()) return rows_;
  picked_.clear();
  const bool filters_all = static_cast<BlockUse>(node_.setting(kPlanBlockUse)) != BlockUse::kAlways;
  int64_t ruled_out = 0;
  for (size_t place = 0; place < rows_.size(); ++place) {
    if (place < sums.size() && sums[place] > most) {
      ruled_out += !filters_all || passes_filters(rows_[place]) ? 1 : 0;
    } else if (passes_filters(rows_[place])) {
      picked_.push_back(rows_[place]);
    }
  }
  counts.seen += ruled_out;
  counts.by_bytes += ruled_out;
  return picked_;
}

std::span<const CandidateRow> InnerBatch::pick_likely(int64_t query, TopK<int32_t>& likeliest) {
  const std::span<const int32_t> rough_distances = screen_->rough_distances(screen_places_[query]);
  const auto worst = [&] { return likeliest.full() ? likeliest.worst() : INT32_MAX; };
  picked_.clear();
  int32_t most = worst();
  for (size_t place = 0; place < rough_distances.size(); ++place) {
    if (rough_distances[place] >= most || !passes_filters(rows_[place])) continue;
    picked_.push_back(rows_[place]);
    picked_.back().arrival = place;
    likeliest.offer(rough_distances[place]);
    most = worst();
  }
  std::erase_if(picked_,
                [&](const CandidateRow& row) { return rough_distances[row.arrival] > most; });
  return picked_;
}

}  // namespace timewarp::pg
