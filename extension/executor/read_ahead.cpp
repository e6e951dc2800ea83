#include <algorithm>
#include <utility>

#include "extension/executor/read_ahead.hpp"

namespace timewarp::pg {
namespace {

// Under a LIMIT, the first few rows may be all that is needed.
constexpr int64_t kSmallBlock = 32;
constexpr int64_t kLargestBlock = 4096;

ReadAhead* all_read_aheads = nullptr;
int64_t rows_numbered = 0;

// Calls `visit(parameter, value)` for each column of the row that becomes a parameter.
template <class Visit>
void for_each_parameter(const PlanNode& node, const HeldRow& row, Visit visit) {
  for (int k = 0; k < list_length(node.plan()->custom_exprs); ++k) {
    const int column = list_nth_node(Var, node.plan()->custom_exprs, k)->varattno - 1;
    visit(node.executor()->es_param_exec_vals[list_nth_int(node.plan()->custom_private, k)],
          NullableDatum{row.values[column], row.nulls[column]});
  }
}

}  // namespace

const CustomScanMethods kReadAheadPlan{"Warp Read Ahead", PlanNode::create_state<ReadAhead>};

ReadAhead::ReadAhead(CustomScanState* state, int flags)
    : PlanNode(state, flags),
      rows_context_(new_row_context(context())),
      memory_(CurrentMemoryContext),
      rows_(&memory_.workspace()),
      block_size_(first_block_size()),
      next_(std::exchange(all_read_aheads, this)) {
  call_server([this] {
    for (int k = 0; k < list_length(plan()->custom_exprs); ++k) {
      parameters_ = bms_add_member(parameters_, list_nth_int(plan()->custom_private, k));
    }
  });
}

int64_t ReadAhead::first_block_size() const {
  return llast_int(plan()->custom_private) != 0 ? kSmallBlock : kLargestBlock;
}

void ReadAhead::leave() {
  for (ReadAhead** link = &all_read_aheads; *link != nullptr; link = &(*link)->next_) {
    if (*link == this) return void(*link = next_);
  }
}

ReadAhead* ReadAhead::behind(EState* executor, const Bitmapset* parameters) {
  for (ReadAhead* each = all_read_aheads; each != nullptr; each = each->next_) {
    if (each->executor() == executor && bms_overlap(each->parameters_, parameters) &&
        each->parameters_are_current())
      return each;
  }
  return nullptr;
}

// A parameter is the very Datum of its column, and the row is still held.
bool ReadAhead::parameters_are_current() const {
  if (rows_left() <= 0) return false;
  bool same = true;
  for_each_parameter(*this, *rows_[current_],
                     [&](const ParamExecData& parameter, NullableDatum column) {
                       same = same && parameter.isnull == column.isnull &&
                              (column.isnull || parameter.value == column.value);
                     });
  return same;
}

void ReadAhead::set_parameters(int64_t ahead) const {
  for_each_parameter(*this, *rows_[current_ + ahead],
                     [](ParamExecData& parameter, NullableDatum column) {
                       parameter.value = column.value;
                       parameter.isnull = column.isnull;
                     });
}

void ReadAhead::drop_rows() {
  rows_.clear();
  current_ = 0;
  MemoryContextReset(rows_context_);
}

TupleTableSlot* ReadAhead::next() {
  if (++current_ < std::ssize(rows_)) return store(*rows_[current_]);
  drop_rows();
  while (!child_has_ended_ && std::ssize(rows_) < block_size_ &&
         (rows_.empty() || MemoryContextMemAllocated(rows_context_, false) <= work_memory() / 2)) {
    TupleTableSlot* row = next_child_row();
    child_has_ended_ = row == nullptr;
    if (row != nullptr) rows_.push_back(hold(row, rows_context_));
  }
  block_size_ = kLargestBlock;
  first_number_ = std::exchange(rows_numbered, rows_numbered + std::ssize(rows_));
  return rows_.empty() ? nullptr : store(*rows_.front());
}

void ReadAhead::rescan(const Bitmapset* /*changed_parameters*/) {
  drop_rows();
  block_size_ = first_block_size();
  child_has_ended_ = false;
  rescan_child();
}

}  // namespace timewarp::pg
