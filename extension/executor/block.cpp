#include <algorithm>

#include "extension/executor/block.hpp"

namespace timewarp::pg {

namespace {

// The rest of work_mem is for a stretch.
size_t block_memory() { return work_memory() / 4 * 3; }

}  // namespace

SearchBlock::SearchBlock(PlanNode& node, PlanArguments& arguments, const ReadAhead& outer,
                         int64_t most, PairCounts& counts, MemoryContext context)
    : node_(node),
      arguments_(arguments),
      outer_(outer),
      first_(outer.current_number()),
      context_(context),
      memory_(context),
      searches_(&memory_.workspace()),
      copies_(&memory_.workspace()),
      kept_(&memory_.workspace()) {
  prepare(std::min(most, outer.rows_left()));
  MemoryContext passing = new_row_context(context);
  Stretch& stretch = make_in<Stretch>(passing, node, arguments, passing);
  std::pmr::vector<const Query*> queries(&memory_.workspace());
  for (const Search* each : searches_)
    queries.push_back(each->sifter ? &each->sifter->query() : nullptr);
  stretch.screen_for(queries);
  guess_limits(stretch);
  const size_t peak = search_all(stretch, counts);
  outer_.set_parameters(0);
  MemoryContextDelete(passing);
  // The partitions of a table each have a block, and only one of them is being made.
  for (Search* each : searches_) each->sifter.reset();
  capacity_ =
      std::max<int64_t>(static_cast<int64_t>(0.8 * static_cast<double>(size() * block_memory()) /
                                             static_cast<double>(peak)),
                        1);
}

void SearchBlock::prepare(int64_t most) {
  Workspace& home = memory_.workspace();
  // An envelope will take twice as much again.
  for (int64_t ahead = 0; ahead < most && bytes() <= block_memory() / 3; ++ahead) {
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

// A table's rows often lie by kind, and a limit would stay loose until the query's own kind came. A
// pass that measures just a few likely rows costs less than that.
void SearchBlock::guess_limits(Stretch& stretch) {
  const auto gains = [&](int64_t ahead) {
    return stretch.screens(ahead) && searches_[ahead]->reach.count() > 0;
  };
  bool any_gains = false;
  for (int64_t ahead = 0; ahead < size(); ++ahead) any_gains = any_gains || gains(ahead);
  if (!any_gains) return;
  PairCounts uncounted;
  while (stretch.read(true)) {
    Call call;
    for (int64_t ahead = 0; ahead < size(); ++ahead) {
      if (!gains(ahead)) continue;
      outer_.set_parameters(ahead);
      Search& search = *searches_[ahead];
      kept_.clear();
      search.sifter->sift(stretch.pick_likely(ahead, search.likeliest), kept_, uncounted,
                          call.workspace());
    }
  }
  for (Search* each : searches_) {
    if (each->sifter) each->sifter->restart();
  }
}

size_t SearchBlock::search_all(Stretch& stretch, PairCounts& counts) {
  size_t peak = 1;
  while (stretch.read(false)) {
    Call call;
    copies_.assign(stretch.size(), nullptr);
    for (int64_t ahead = 0; ahead < size(); ++ahead) {
      outer_.set_parameters(ahead);
      if (Search& each = *searches_[ahead]; each.sifter)
        search(each, stretch.pick(ahead, each.sifter->limit(), counts), counts, call.workspace());
      while (!searches_.empty() && bytes() > block_memory()) {
        for (const Match& match : searches_.back()->matches) release(match.row);
        std::pmr::polymorphic_allocator<>(&memory_.workspace()).delete_object(searches_.back());
        searches_.pop_back();
      }
    }
    for (HeldRow* copy : copies_) {
      if (copy != nullptr) release(copy);
    }
    peak = std::max(peak, bytes());
    if (searches_.empty()) return node_.rescan_child(), peak;
  }
  return peak;
}

void SearchBlock::search(Search& search, std::span<const SearchedRow> rows, PairCounts& counts,
                         Workspace& workspace) {
  kept_.clear();
  search.sifter->sift(rows, kept_, counts, workspace);
  // Rows, and so errors, come in the order of a plain plan.
  std::ranges::sort(kept_, {}, [rows](const KeptRow& kept) { return rows[kept.place].arrival; });
  const double limit = search.sifter->limit();
  for (const KeptRow& kept : kept_) {
    if (kept.distance > limit) continue;
    HeldRow*& copy = copies_[rows[kept.place].arrival];
    if (copy == nullptr) {
      const HeldRow& row = *rows[kept.place].row;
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
