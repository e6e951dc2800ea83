#include <algorithm>

#include "extension/executor/node.hpp"

extern "C" {
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#include <commands/explain_state.h>
#endif
#include <miscadmin.h>
#include <nodes/makefuncs.h>
#include <utils/datum.h>
#include <utils/expandeddatum.h>
#include <utils/ruleutils.h>
}

namespace timewarp::pg {

// Blocks stay small beside work_mem, which is checked after each is taken.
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
    // WHERE CURRENT OF must not take this for a scan that stands on a row of the table.
    scan->ss.ss_currentRelation = nullptr;
    state->node = call_cpp([&] { return state->make(scan, flags); });
  };
  methods.ExecCustomScan = [](CustomScanState* scan) {
    ExprContext* context = scan->ss.ps.ps_ExprContext;
    ResetExprContext(context);
    TupleTableSlot* row = call_cpp([scan] { return of(scan).next(); });
    if (row == nullptr || scan->ss.ps.ps_ProjInfo == nullptr) return row;
    context->ecxt_scantuple = row;
    return ExecProject(scan->ss.ps.ps_ProjInfo);
  };
  methods.EndCustomScan = [](CustomScanState* scan) { ExecEndNode(of(scan).child_); };
  methods.ReScanCustomScan = [](CustomScanState* scan) {
    PlanNode& node = of(scan);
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
    auto* child = ExecInitNode(static_cast<Plan*>(linitial(plan()->custom_plans)), executor(),
                               flags & ~(EXEC_FLAG_BACKWARD | EXEC_FLAG_MARK));
    state->custom_ps = lappend(NIL, child);
    return child;
  });
  on_delete_.func = [](void* self) { static_cast<PlanNode*>(self)->leave(); };
  on_delete_.arg = this;
  MemoryContextRegisterResetCallback(context_, &on_delete_);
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
  return hold(row->tts_values, row->tts_isnull, context);
}

HeldRow* PlanNode::hold(const Datum* values, const bool* nulls, MemoryContext context) const {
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
    auto* row = static_cast<HeldRow*>(MemoryContextAllocHuge(context, bytes));
    *row = {reinterpret_cast<Datum*>(row + 1),
            reinterpret_cast<bool*>(row + 1) + count * sizeof(Datum), 0};
    char* next = reinterpret_cast<char*>(row) + head;
    for (int c = 0; c < count; ++c) {
      const size_t size = size_of(c);
      row->nulls[c] = nulls[c];
      row->values[c] = size == 0 ? values[c] : PointerGetDatum(next);
      if (size == 0) continue;
      if (TupleDescAttr(columns, c)->attlen == -1 &&
          VARATT_IS_EXTERNAL_EXPANDED(DatumGetPointer(values[c]))) {
        EOH_flatten_into(DatumGetEOHP(values[c]), next, size);
      } else {
        memcpy(next, DatumGetPointer(values[c]), size);
      }
      next += MAXALIGN(size);
    }
    return row;
  });
}

TupleTableSlot* PlanNode::store(const HeldRow& row) const {
  TupleTableSlot* slot = ExecClearTuple(state_->ss.ss_ScanTupleSlot);
  const int count = slot->tts_tupleDescriptor->natts;
  std::copy_n(row.values, count, slot->tts_values);
  std::copy_n(row.nulls, count, slot->tts_isnull);
  return ExecStoreVirtualTuple(slot);
}

ExprState* PlanNode::compile(Expr* expression) const {
  return call_server([&] {
    PlanState* node = &state_->ss.ps;
    // Otherwise it would take every row to be in a slot of the node's own kind.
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

// In text, as the server's own counts are, it is shown only if there were any.
void PlanNode::explain_count(const char* label, int64_t count, ExplainState* output) {
  if (output->analyze && (count > 0 || output->format != EXPLAIN_FORMAT_TEXT))
    ExplainPropertyInteger(label, nullptr, count, output);
}

}  // namespace timewarp::pg
