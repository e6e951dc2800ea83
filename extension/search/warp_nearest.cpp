// The aggregate warp_nearest.

#include <memory>
#include <optional>
#include <utility>

#include "core/search/nearest.hpp"
#include "extension/arguments/plain_series.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/search/ids.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/aggregate.hpp"
#include "extension/server/call_site.hpp"

namespace timewarp::pg {
namespace {

// A prepared query, with a key that recognises the argument that it was read from. OwnedQuery is
// the first base class because it must be constructed before PreparedQuery, which refers to it.
struct KeyedQuery : private OwnedQuery, PreparedQuery {
  KeyedQuery(OwnedQuery owned, Workspace& home, MemoryContext context)
      : OwnedQuery(std::move(owned)),
        PreparedQuery(static_cast<const OwnedQuery&>(*this), home),
        key(context) {}
  KeyedQuery(const KeyedQuery&) = delete;
  KeyedQuery& operator=(const KeyedQuery&) = delete;
  ~KeyedQuery() { key.release(); }

  ValueKey key;
};

// The prepared queries and the batch memory that the groups of one aggregate share. It lives until
// the groups' memory context is reset.
//
// A group is faster with a prepared query and a batch of candidate rows, but these take many times
// the memory of the group's own state. Hash aggregation keeps all groups in memory at once, and
// spills rows to disk once they outgrow work_mem. So only the first groups keep their query and
// batch. Each later group only borrows them: there is one borrower at a time, which must drop its
// query and batch when another group needs them.
class SharedResources {
 public:
  SharedResources(MemoryContext context, SharedResources*& list)
      : context_(context),
        queries_(context),
        batches_(context, batch_limit()),
        borrower_batch_(context, batch_limit()),
        list_(list),
        next_(std::exchange(list, this)),
        on_reset_{[](void* self) { static_cast<SharedResources*>(self)->unlink(); }, this,
                  nullptr} {
    MemoryContextRegisterResetCallback(context, &on_reset_);
  }

  // Finds or creates the object for `context`. Each grouping set may have a memory context of its
  // own, so a call site keeps a list of these objects.
  static SharedResources& in(MemoryContext context, SharedResources*& list) {
    for (SharedResources* resources = list; resources != nullptr; resources = resources->next_) {
      if (resources->context_ == context) return *resources;
    }
    return make_in<SharedResources>(context, context, list);
  }

  // Gives a group the prepared form of the query `value`. Consecutive groups with the same query
  // share one copy of it.
  void give_query(Nearest& nearest, const varlena* value, Call& call) {
    Workspace& home = queries_.workspace();
    if (latest_ == nullptr || !latest_->key.matches(value)) {
      if (borrower_ != nullptr) std::exchange(borrower_, nullptr)->drop_query(call.workspace());
      latest_ = nullptr;
      latest_is_kept_ = home.used_bytes() <= work_memory() / kQueryShare;
      latest_ = std::allocate_shared<KeyedQuery>(std::pmr::polymorphic_allocator<>(&home),
                                                 read_query(call, PointerGetDatum(value), home),
                                                 home, context_);
      latest_->key.remember(value);
    }
    if (!latest_is_kept_) {
      if (Nearest* last = std::exchange(borrower_, &nearest)) last->drop_query(call.workspace());
    }
    nearest.set_query(latest_, (latest_is_kept_ ? batches_ : borrower_batch_).workspace(),
                      call.workspace());
  }

 private:
  // Groups keep their queries until these use work_mem / kQueryShare. The share is small because a
  // query's key and envelope take several times the memory that is counted when the query is
  // created.
  static constexpr size_t kQueryShare = 64;

  static size_t batch_limit() { return std::min(work_memory() / 8, max_memory() / 16); }

  void unlink() {
    SharedResources** link = &list_;
    while (*link != this) link = &(*link)->next_;
    *link = next_;
  }

  MemoryContext context_;
  LastingMemory queries_;
  LastingMemory batches_;
  LastingMemory borrower_batch_;
  std::shared_ptr<KeyedQuery> latest_;
  bool latest_is_kept_ = true;
  Nearest* borrower_ = nullptr;
  SharedResources*& list_;
  SharedResources* next_;
  MemoryContextCallback on_reset_;
};

// The state of one group.
struct GroupState {
  // `make_neighbors(home)` returns the group's initial set of neighbours.
  template <class MakeNeighbors>
  GroupState(MemoryContext context, FunctionCallInfo fcinfo, IdKind kind, SharedResources* shared,
             MakeNeighbors make_neighbors)
      : memory(context, max_memory()),
        order(kind, fcinfo),
        resources(shared),
        nearest(make_neighbors(memory.workspace()), order) {}

  LastingMemory memory;
  CollatedOrder order;
  // Null for a group that takes no input rows, but only combines partial states.
  SharedResources* resources;
  Nearest nearest;
};

// palloc rounds sizes up to a power of two, so a larger state would take 1,024 bytes per group.
static_assert(sizeof(GroupState) <= 512);

struct NearestCallSite {
  explicit NearestCallSite(MemoryContext context) : series(context) {}

  // Holds a SeriesReader.
  CallSiteCache series;
  SharedResources* resources = nullptr;
  bool query_is_constant = false;
};

GroupState* group_at(FunctionCallInfo fcinfo, int index) {
  return PG_ARGISNULL(index) ? nullptr : reinterpret_cast<GroupState*>(PG_GETARG_POINTER(index));
}

Datum return_group(FunctionCallInfo fcinfo, GroupState* group) {
  fcinfo->isnull = group == nullptr;
  return PointerGetDatum(group);
}

GroupState& new_group(FunctionCallInfo fcinfo, IdKind kind, int64_t k, SharedResources* resources) {
  MemoryContext context = aggregate_context(fcinfo);
  return make_in<GroupState>(context, context, fcinfo, kind, resources,
                             [=](Workspace& home) { return Neighbors(kind, k, home); });
}

bool has_query(const Nearest& nearest, const varlena* query) {
  const auto* current = static_cast<const KeyedQuery*>(nearest.prepared());
  return current != nullptr && current->key.matches(query);
}

// The arguments are (state, id, series, query, k).
bool has_null_input(FunctionCallInfo fcinfo) {
  return PG_ARGISNULL(1) || PG_ARGISNULL(2) || PG_ARGISNULL(3) || PG_ARGISNULL(4);
}

// The general path of the transition function. Like a strict aggregate, it skips a row with any
// NULL argument.
Datum add_row(FunctionCallInfo fcinfo, Call& call, IdKind kind) {
  GroupState* group = group_at(fcinfo, 0);
  if (has_null_input(fcinfo)) return return_group(fcinfo, group);
  auto& site = call_site_state<NearestCallSite>(fcinfo);
  if (group == nullptr) {
    group = &new_group(fcinfo, kind, PG_GETARG_INT32(4),
                       &SharedResources::in(aggregate_context(fcinfo), site.resources));
    site.query_is_constant = is_constant_argument(fcinfo, 2);
  }
  Nearest& nearest = group->nearest;
  nearest.require_k(PG_GETARG_INT32(4));
  const varlena* query = ValueKey::comparable(call, PG_GETARG_DATUM(3));
  if (nearest.prepared() == nullptr || !(site.query_is_constant || has_query(nearest, query))) {
    group->resources->give_query(nearest, query, call);
  }
  nearest.add(IdBytes(call, PG_GETARG_DATUM(1), kind).view(),
              site.series.get<SeriesReader>().read(call, PG_GETARG_DATUM(2), "series"),
              call.workspace());
  return PointerGetDatum(group);
}

// Returns the row's series if the row can take the fast path: it has the same query and k as the
// group's previous row, no NULL argument, and an array that can be read in place.
std::optional<Series> fast_path_series(FunctionCallInfo fcinfo, const Nearest& nearest) {
  if (has_null_input(fcinfo) || nearest.k() != PG_GETARG_INT32(4) ||
      nearest.prepared() == nullptr) {
    return std::nullopt;
  }
  if (!static_cast<const NearestCallSite*>(fcinfo->flinfo->fn_extra)->query_is_constant &&
      !has_query(nearest, reinterpret_cast<const varlena*>(PG_GETARG_POINTER(3)))) {
    return std::nullopt;
  }
  return plain_series(PG_GETARG_DATUM(2));
}

// The transition function. Most rows take the fast path, and their lower bound exceeds the
// threshold. Nothing can throw for such a row, so it is rejected before entering call_cpp.
Datum transition(FunctionCallInfo fcinfo, IdKind kind) {
  GroupState* group = group_at(fcinfo, 0);
  const auto series = group != nullptr ? fast_path_series(fcinfo, group->nearest) : std::nullopt;
  const auto bound = series ? group->nearest.prepared()->repeat_bound(*series) : std::nullopt;
  if (bound) prefetch_next_row(*series);
  if (bound && *bound > group->nearest.threshold()) return PointerGetDatum(group);
  return call_cpp([&] {
    Call call;
    if (!bound) return add_row(fcinfo, call, kind);
    const IdBytes id(call, PG_GETARG_DATUM(1), kind);
    group->nearest.add_bounded(id.view(), *series, *bound, call.workspace());
    return PointerGetDatum(group);
  });
}

}  // namespace

extern "C" {
PG_FUNCTION_INFO_V1(timewarp_nearest_add_bigint);
PG_FUNCTION_INFO_V1(timewarp_nearest_add_text);
PG_FUNCTION_INFO_V1(timewarp_nearest_add_uuid);
Datum timewarp_nearest_add_bigint(PG_FUNCTION_ARGS) { return transition(fcinfo, IdKind::kInteger); }
Datum timewarp_nearest_add_text(PG_FUNCTION_ARGS) { return transition(fcinfo, IdKind::kText); }
Datum timewarp_nearest_add_uuid(PG_FUNCTION_ARGS) { return transition(fcinfo, IdKind::kUuid); }
}

TIMEWARP_FUNCTION(timewarp_nearest_combine) {
  GroupState* group = group_at(fcinfo, 0);
  if (GroupState* other = group_at(fcinfo, 1)) {
    const Neighbors& more = other->nearest.neighbors(call.workspace());
    if (group == nullptr) group = &new_group(fcinfo, more.kind(), more.k(), nullptr);
    group->nearest.neighbors(call.workspace()).merge(more, group->order, call.workspace());
  }
  return return_group(fcinfo, group);
}

TIMEWARP_FUNCTION(timewarp_nearest_serialize) {
  const Neighbors& neighbors = group_at(fcinfo, 0)->nearest.neighbors(call.workspace());
  varlena* result = allocate_value(neighbors.encoded_size(), "warp_nearest state");
  neighbors.encode(VARDATA(result), call.workspace());
  return PointerGetDatum(result);
}

// Only the combine function reads the result, and it never uses the result's CollatedOrder. So the
// IdKind given here does not matter.
TIMEWARP_FUNCTION(timewarp_nearest_deserialize) {
  const std::string_view bytes = read_bytes(call, PG_GETARG_DATUM(0));
  return PointerGetDatum(&make_in<GroupState>(
      CurrentMemoryContext, CurrentMemoryContext, fcinfo, IdKind::kInteger, nullptr,
      [bytes](Workspace& home) { return Neighbors::decode(bytes, home); }));
}

TIMEWARP_FUNCTION(timewarp_nearest_final) {
  return make_neighbor_array(fcinfo, call,
                             group_at(fcinfo, 0)->nearest.neighbors(call.workspace()));
}

}  // namespace timewarp::pg
