#include <algorithm>

#include "extension/executor/block.hpp"

namespace timewarp::pg {
namespace {

// Enough that the survivors of one query fill the lanes, and few enough to stay in the cache.
constexpr size_t kRowsAtOnce = 512;

}  // namespace

SearchBlock::SearchBlock(PlanNode& node, PlanArguments& arguments, const ReadAhead& outer,
                         int64_t most, PairCounts& counts, MemoryContext context)
    : node_(node),
      arguments_(arguments),
      outer_(outer),
      first_(outer.current_number()),
      context_(context),
      rows_context_(call_server([context] {
        return AllocSetContextCreateInternal(context, "timewarp inner rows",
                                             ALLOCSET_DEFAULT_SIZES);
      })),
      memory_(context),
      searches_(&memory_.workspace()),
      rows_(&memory_.workspace()),
      copies_(&memory_.workspace()),
      kept_(&memory_.workspace()) {
  prepare(std::min(most, outer.rows_left()));
  size_t peak = 1;
  while (!searches_.empty() && read_rows()) {
    Call call;
    for (int64_t ahead = 0; ahead < size(); ++ahead) {
      outer_.set_parameters(ahead);
      if (searches_[ahead]->sifter) search(*searches_[ahead], counts, call.workspace());
      while (!searches_.empty() && bytes() > work_memory()) {
        for (const Match& match : searches_.back()->matches) release(match.row);
        std::pmr::polymorphic_allocator<>(&memory_.workspace()).delete_object(searches_.back());
        searches_.pop_back();
      }
    }
    for (HeldRow* copy : copies_) {
      if (copy != nullptr) release(copy);
    }
    peak = std::max(peak, bytes());
  }
  outer_.set_parameters(0);
  MemoryContextDelete(rows_context_);
  // The partitions of a table each have a block, and only one of them is being made.
  for (Search* each : searches_) each->sifter.reset();
  capacity_ =
      std::max<int64_t>(static_cast<int64_t>(0.8 * static_cast<double>(size() * work_memory()) /
                                             static_cast<double>(peak)),
                        1);
}

void SearchBlock::prepare(int64_t most) {
  Workspace& home = memory_.workspace();
  // An envelope will take twice as much again.
  for (int64_t ahead = 0; ahead < most && bytes() <= work_memory() / 4; ++ahead) {
    outer_.set_parameters(ahead);
    node_.free_evaluated();
    searches_.push_back(
        std::pmr::polymorphic_allocator<>(&home).new_object<Search>(arguments_.count(), home));
    Search& search = *searches_.back();
    std::optional<OwnedQuery> query = arguments_.query(nullptr, home);
    search.is_served = query.has_value();
    if (query)
      search.sifter.emplace(node_, std::move(*query), arguments_.cutoff(), search.reach, home);
  }
}

bool SearchBlock::read_rows() {
  rows_.clear();
  MemoryContextReset(rows_context_);
  while (!child_has_ended_ && rows_.size() < kRowsAtOnce &&
         (rows_.empty() || MemoryContextMemAllocated(rows_context_, false) <= work_memory() / 2)) {
    TupleTableSlot* slot = node_.next_child_row();
    child_has_ended_ = slot == nullptr;
    if (child_has_ended_) break;
    HeldRow* row = node_.hold(slot, rows_context_);
    rows_.push_back({row, arguments_.series(kPlanSeries, node_.store(*row), rows_context_,
                                            memory_.workspace())});
    rows_.back().arrival = rows_.size();
  }
  // A query makes a new envelope for each length.
  const auto length_of = [](const SearchedRow& row) { return row.series.series.length; };
  if (!std::ranges::is_sorted(rows_, {}, length_of)) std::ranges::sort(rows_, {}, length_of);
  copies_.assign(rows_.size(), nullptr);
  return !rows_.empty();
}

void SearchBlock::search(Search& search, PairCounts& counts, Workspace& workspace) {
  kept_.clear();
  search.sifter->sift(rows_, arguments_.has_filters() ? &arguments_ : nullptr, kept_, counts,
                      workspace);
  // Rows, and so errors, come in the order of a plain plan.
  std::ranges::sort(kept_, {}, [this](const KeptRow& kept) { return rows_[kept.place].arrival; });
  const double limit = search.sifter->limit();
  for (const KeptRow& kept : kept_) {
    if (kept.distance > limit) continue;
    HeldRow*& copy = copies_[kept.place];
    if (copy == nullptr) {
      const HeldRow& row = *rows_[kept.place].row;
      copy = node_.hold(row.values, row.nulls, context_);
      copy->holders = 1;
      held_bytes_ += GetMemoryChunkSpace(copy);
    }
    ++copy->holders;
    search.matches.push_back({copy, kept.distance});
  }
  if (search.reach.count() == 0 || kept_.empty()) return;
  std::erase_if(search.matches, [&](const Match& match) {
    if (match.distance > limit) release(match.row);
    return match.distance > limit;
  });
}

void SearchBlock::release(HeldRow* row) {
  if (--row->holders > 0) return;
  held_bytes_ -= GetMemoryChunkSpace(row);
  pfree(row);
}

const std::pmr::vector<SearchBlock::Match>* SearchBlock::matches(int64_t number) const {
  const Search& search = *searches_[number - first_];
  return search.is_served ? &search.matches : nullptr;
}

}  // namespace timewarp::pg
