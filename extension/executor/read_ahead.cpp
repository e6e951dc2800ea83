#include <algorithm>
#include <utility>

#include "extension/executor/read_ahead.hpp"

namespace timewarp::pg {
namespace {

// Under a LIMIT, the first few rows may be all that is needed.
constexpr int64_t kSmallBlock = 32;
constexpr int64_t kLargestBlock = 4096;

dlist_head holding_rows = DLIST_STATIC_INIT(holding_rows);
int64_t rows_numbered = 0;

// Calls `visit(parameter, value)` for each column of the row that becomes a parameter.
template <class Visit>
void for_each_parameter(const PlanNode& node, const HeldRow& row, Visit visit) {
  const List* parameters = node.list(kPlanParameters);
  for (int k = 0; k < list_length(parameters); ++k) {
    const int column = list_nth_node(Var, node.plan()->custom_exprs, k)->varattno - 1;
    visit(list_nth_int(parameters, k), NullableDatum{row.values[column], row.nulls[column]});
  }
}

}  // namespace

const CustomScanMethods kReadAheadPlan{"Warp Read Ahead", PlanNode::create_state<ReadAhead>};

ReadAhead::ReadAhead(CustomScanState* state, int flags)
    : PlanNode(state, flags), memory_(CurrentMemoryContext), rows_(&memory_.workspace()) {
  call_server([this] {
    for (int k = 0; k < list_length(list(kPlanParameters)); ++k)
      parameters_ = bms_add_member(parameters_, list_nth_int(list(kPlanParameters), k));
  });
}

const ReadAhead* ReadAhead::behind(EState* executor, const Bitmapset* parameters) {
  for (dlist_node* at = holding_rows.head.next; at != &holding_rows.head; at = at->next) {
    const ReadAhead* each = reinterpret_cast<Link*>(at)->owner;
    if (each->executor() == executor && bms_overlap(each->parameters_, parameters) &&
        each->parameters_are_current())
      return each;
  }
  return nullptr;
}

// A node between this one and the search, such as a Sort, may have copied the rows. Otherwise each
// parameter is the very Datum of its column.
bool ReadAhead::parameters_are_current() const {
  if (rows_left() <= 0) return false;
  bool same = true;
  for_each_parameter(*this, *rows_[current_], [&](int number, NullableDatum column) {
    const ParamExecData& parameter = executor()->es_param_exec_vals[number];
    same = same && parameter.isnull == column.isnull &&
           (column.isnull || parameter.value == column.value);
  });
  return same;
}

void ReadAhead::write_parameters(int64_t ahead, ParamExecData* copy) const {
  for_each_parameter(*this, *rows_[current_ + ahead], [copy](int number, NullableDatum column) {
    copy[number].value = column.value;
    copy[number].isnull = column.isnull;
  });
}

void ReadAhead::unlink() {
  if (std::exchange(link_.owner, nullptr) != nullptr) dlist_delete(&link_.node);
}

// Each partition may have a node of its own, so one that has ended keeps no memory.
void ReadAhead::drop_rows() {
  unlink();
  rows_ = std::pmr::vector<HeldRow*>(&memory_.workspace());
  current_ = 0;
  if (rows_context_ != nullptr) MemoryContextDelete(std::exchange(rows_context_, nullptr));
}

void ReadAhead::fill() {
  const bool is_first = std::exchange(is_first_block_, false);
  const bool starts_small = is_first && setting(kPlanMayStopEarly) != 0;
  int64_t most = starts_small ? kSmallBlock : kLargestBlock;
  if (!holds(kPlanReadsAhead)) most = 1;
  rows_context_ = new_row_context(context());
  // The search has the rest of work_mem.
  while (!child_has_ended_ && std::ssize(rows_) < most &&
         (rows_.empty() || MemoryContextMemAllocated(rows_context_, false) <= work_memory() / 4)) {
    TupleTableSlot* row = next_child_row();
    child_has_ended_ = row == nullptr;
    if (row != nullptr) rows_.push_back(hold(row, rows_context_));
  }
  if (rows_.empty()) return drop_rows();
  first_number_ = std::exchange(rows_numbered, rows_numbered + std::ssize(rows_));
  if (is_first) run_number_ = first_number_;
  link_.owner = this;
  dlist_push_head(&holding_rows, &link_.node);
}

TupleTableSlot* ReadAhead::next() {
  if (++current_ >= std::ssize(rows_)) {
    drop_rows();
    fill();
  }
  return rows_.empty() ? nullptr : store(*rows_[current_]);
}

void ReadAhead::rescan(const Bitmapset* /*changed_parameters*/) {
  drop_rows();
  is_first_block_ = true;
  child_has_ended_ = false;
  rescan_child();
}

}  // namespace timewarp::pg
