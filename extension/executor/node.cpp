#include <algorithm>
#include <utility>

#include "extension/executor/node.hpp"

extern "C" {
#include <access/relscan.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#include <commands/explain_state.h>
#endif
#include <miscadmin.h>
#include <nodes/makefuncs.h>
#include <utils/datum.h>
#include <utils/expandeddatum.h>
#include <utils/rel.h>
#include <utils/ruleutils.h>
}

namespace timewarp::pg {
namespace {

ExecutorRun_hook_type earlier_run_hook = nullptr;
// The innermost statement that is running, unless it has been asked for only some of its rows.
const EState* running_to_end = nullptr;

// Before version 18 there is one more argument.
template <class... Rest>
void on_run(QueryDesc* query, ScanDirection direction, uint64 count, Rest... rest) {
  const EState* outer = std::exchange(running_to_end, count == 0 ? query->estate : nullptr);
  PG_TRY();
  {
    (earlier_run_hook != nullptr ? earlier_run_hook : standard_ExecutorRun)(query, direction, count,
                                                                            rest...);
  }
  PG_FINALLY();
  { running_to_end = outer; }
  PG_END_TRY();
}

}  // namespace

void install_executor_hooks() {
  earlier_run_hook = ExecutorRun_hook;
  ExecutorRun_hook = on_run;
  for (const CustomScanMethods* plan : {&kSearchPlan, &kDistancesPlan, &kReadAheadPlan})
    RegisterCustomScanMethods(plan);
}

// Allocation blocks stay small relative to work_mem, which is checked only after a block has been
// allocated.
MemoryContext new_row_context(MemoryContext parent, size_t kept) {
  const size_t largest =
      std::clamp<size_t>(work_memory() / 16, ALLOCSET_DEFAULT_INITSIZE, ALLOCSET_DEFAULT_MAXSIZE);
  const size_t first =
      std::clamp<size_t>(kept, ALLOCSET_DEFAULT_INITSIZE, std::max(largest, work_memory() / 4));
  return call_server([&] {
    return AllocSetContextCreateInternal(parent, "timewarp rows", first, ALLOCSET_DEFAULT_INITSIZE,
                                         kept > 0 ? std::max(first, largest) : largest);
  });
}

const CustomExecMethods PlanNode::kMethods = [] {
  CustomExecMethods methods{};
  methods.CustomName = "timewarp";
  methods.BeginCustomScan = [](CustomScanState* scan, EState* /*executor*/, int flags) {
    auto* state = reinterpret_cast<State*>(scan);
    state->node = call_cpp([&] { return state->make(scan, flags); });
  };
  methods.ExecCustomScan = [](CustomScanState* scan) {
    ExprContext* context = scan->ss.ps.ps_ExprContext;
    ResetExprContext(context);
    TupleTableSlot* row = call_cpp([scan] { return of(scan).next(); });
    // WHERE CURRENT OF passes over the partitions whose scans have an empty slot.
    if (row == nullptr) return ExecClearTuple(scan->ss.ss_ScanTupleSlot);
    if (scan->ss.ps.ps_ProjInfo == nullptr) return row;
    context->ecxt_scantuple = row;
    return ExecProject(scan->ss.ps.ps_ProjInfo);
  };
  methods.EndCustomScan = [](CustomScanState* scan) {
    call_cpp([scan] { of(scan).end(); });
    ExecEndNode(of(scan).child_);
  };
  methods.ReScanCustomScan = [](CustomScanState* scan) {
    PlanNode& node = of(scan);
    ExecClearTuple(scan->ss.ss_ScanTupleSlot);
    if (scan->ss.ps.chgParam != nullptr) UpdateChangedParamSet(node.child_, scan->ss.ps.chgParam);
    call_cpp([&] { node.rescan(scan->ss.ps.chgParam); });
  };
  methods.ExplainCustomScan = [](CustomScanState* scan, List* ancestors, ExplainState* output) {
    of(scan).explain(ancestors, output);
  };
  return methods;
}();

Node* PlanNode::create_state(CustomScan* /*plan*/, PlanNode* (*make)(CustomScanState*, int)) {
  auto* state = reinterpret_cast<State*>(newNode(sizeof(State), T_CustomScanState));
  state->scan.methods = &kMethods;
  state->make = make;
  return reinterpret_cast<Node*>(state);
}

PlanNode::PlanNode(CustomScanState* state, int flags) : state_(state) {
  child_ = call_server([&] {
    auto* child_plan = static_cast<Plan*>(linitial(plan()->custom_plans));
    // A Materialize keeps its rows only if it is told that they will be read again.
    const int rewinds = IsA(child_plan, Material) ? EXEC_FLAG_REWIND : 0;
    auto* child = ExecInitNode(child_plan, executor(),
                               (flags & ~(EXEC_FLAG_BACKWARD | EXEC_FLAG_MARK)) | rewinds);
    state->custom_ps = lappend(NIL, child);
    return child;
  });
  table_scan_ = find_table_scan();
  // WHERE CURRENT OF assumes that any scan with a relation is positioned on a row of that relation.
  if (table_scan_ == nullptr) state->ss.ss_currentRelation = nullptr;
  on_delete_.func = [](void* self) { static_cast<PlanNode*>(self)->leave(); };
  on_delete_.arg = this;
  MemoryContextRegisterResetCallback(context_, &on_delete_);
}

// Mirrors the server's search_plan_tree. A Result lies between the node and the scan if a condition
// reads no column.
ScanState* PlanNode::find_table_scan() const {
  PlanState* below = child_;
  while (below != nullptr && IsA(below, ResultState)) below = outerPlanState(below);
  if (below == nullptr || plan()->scan.scanrelid == 0) return nullptr;
  switch (nodeTag(below)) {
    case T_SeqScanState:
    case T_SampleScanState:
    case T_IndexScanState:
    case T_IndexOnlyScanState:
    case T_BitmapHeapScanState:
    case T_TidScanState:
    case T_TidRangeScanState:
    case T_CustomScanState:
      break;
    default:
      return nullptr;
  }
  auto* scan = reinterpret_cast<ScanState*>(below);
  return scan->ss_currentRelation == state_->ss.ss_currentRelation ? scan : nullptr;
}

// As execCurrentOf finds it.
ItemPointerData PlanNode::current_tid() const {
  if (table_scan_ == nullptr) return {};
  if (IsA(table_scan_, IndexOnlyScanState))
    return reinterpret_cast<IndexOnlyScanState*>(table_scan_)->ioss_ScanDesc->xs_heaptid;
  return table_scan_->ss_ScanTupleSlot->tts_tid;
}

bool PlanNode::holds(PlanSetting which) const {
  const auto when = static_cast<When>(setting(which));
  return when == When::kAlways || (when == When::kIfRunToEnd && running_to_end == executor());
}

TupleTableSlot* PlanNode::next_child_row() {
  free_evaluated();
  return call_server([this]() -> TupleTableSlot* {
    TupleTableSlot* row = ExecProcNode(child_);
    if (TupIsNull(row)) return nullptr;
    slot_getallattrs(row);
    return row;
  });
}

// If its parameters have changed, the child rescans itself when it is next asked for a row.
void PlanNode::rescan_child() {
  if (child_->chgParam == nullptr) call_server([this] { ExecReScan(child_); });
}

HeldRow* PlanNode::hold(TupleTableSlot* row, MemoryContext context) const {
  const Datum* values = row->tts_values;
  const bool* nulls = row->tts_isnull;
  return call_server([&] {
    TupleDesc columns = state_->ss.ss_ScanTupleSlot->tts_tupleDescriptor;
    const int count = columns->natts;
    const auto size_of = [&](int c) -> size_t {
      const Form_pg_attribute column = TupleDescAttr(columns, c);
      if (nulls[c] || column->attbyval) return 0;
      if (column->attlen != -1) return datumGetSize(values[c], false, column->attlen);
      const char* value = DatumGetPointer(values[c]);
      return VARATT_IS_EXTERNAL_EXPANDED(value) ? EOH_get_flat_size(DatumGetEOHP(values[c]))
                                                : VARSIZE_ANY(value);
    };
    const size_t head = MAXALIGN(sizeof(HeldRow) + count * (sizeof(Datum) + sizeof(bool)));
    size_t bytes = head;
    for (int c = 0; c < count; ++c) bytes += MAXALIGN(size_of(c));
    auto* held = static_cast<HeldRow*>(MemoryContextAllocHuge(context, bytes));
    *held = {reinterpret_cast<Datum*>(held + 1),
             reinterpret_cast<bool*>(held + 1) + count * sizeof(Datum), current_tid()};
    char* next = reinterpret_cast<char*>(held) + head;
    for (int c = 0; c < count; ++c) {
      const size_t size = size_of(c);
      held->nulls[c] = nulls[c];
      held->values[c] = size == 0 ? values[c] : PointerGetDatum(next);
      if (size == 0) continue;
      if (TupleDescAttr(columns, c)->attlen == -1 &&
          VARATT_IS_EXTERNAL_EXPANDED(DatumGetPointer(values[c]))) {
        EOH_flatten_into(DatumGetEOHP(values[c]), next, size);
      } else {
        memcpy(next, DatumGetPointer(values[c]), size);
      }
      next += MAXALIGN(size);
    }
    return held;
  });
}

TupleTableSlot* PlanNode::store(const HeldRow& row) const {
  TupleTableSlot* slot = ExecClearTuple(state_->ss.ss_ScanTupleSlot);
  const int count = slot->tts_tupleDescriptor->natts;
  std::copy_n(row.values, count, slot->tts_values);
  std::copy_n(row.nulls, count, slot->tts_isnull);
  if (table_scan_ != nullptr) {
    slot->tts_tid = row.tid;
    slot->tts_tableOid = RelationGetRelid(table_scan_->ss_currentRelation);
  }
  return ExecStoreVirtualTuple(slot);
}

ExprState* PlanNode::compile(Expr* expression) const {
  return call_server([&] {
    PlanState* node = &state_->ss.ps;
    // Otherwise the expression would assume that every row is in a slot of the node's own type.
    node->scanopsfixed = false;
    ExprState* compiled = expression != nullptr && IsA(expression, List)
                              ? ExecInitQual(reinterpret_cast<List*>(expression), node)
                              : ExecInitExpr(expression, node);
    node->scanopsfixed = true;
    return compiled;
  });
}

NullableDatum PlanNode::evaluate(ExprState* expression, TupleTableSlot* row) const {
  NullableDatum result{};
  state_->ss.ps.ps_ExprContext->ecxt_scantuple = row;
  call_server([&] {
    result.value =
        ExecEvalExprSwitchContext(expression, state_->ss.ps.ps_ExprContext, &result.isnull);
  });
  return result;
}

bool PlanNode::passes(ExprState* conditions, TupleTableSlot* row) const {
  return conditions == nullptr || DatumGetBool(evaluate(conditions, row).value);
}

void PlanNode::explain_expression(const char* label, void* expression, List* ancestors,
                                  ExplainState* output) const {
  if (expression == nullptr) return;
  if (IsA(expression, List)) expression = make_ands_explicit(static_cast<List*>(expression));
  List* context = set_deparse_context_plan(output->deparse_cxt, state_->ss.ps.plan, ancestors);
  const bool qualified = output->verbose || list_length(output->rtable) > 1;
  ExplainPropertyText(
      label, deparse_expression(static_cast<Node*>(expression), context, qualified, false), output);
}

// In text format a count of zero is omitted, as it is for the server's own counts.
void PlanNode::explain_count(const char* label, int64_t count, ExplainState* output) {
  if (output->analyze && (count > 0 || output->format != EXPLAIN_FORMAT_TEXT))
    ExplainPropertyInteger(label, nullptr, count, output);
}

}  // namespace timewarp::pg
