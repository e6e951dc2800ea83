#pragma once

#include <cstddef>

#include "extension/executor/plans.hpp"
#include "extension/server/lasting.hpp"

extern "C" {
#include <commands/explain.h>
#include <executor/executor.h>
}

// Code in this folder is C++. Its objects are freed with their memory contexts, and no destructor
// runs.
namespace timewarp::pg {

// A copy of a child's row, which stays valid after the child has moved on. It is one chunk of
// memory.
struct HeldRow {
  Datum* values;
  bool* nulls;
  // Where it lies in its table, for WHERE CURRENT OF.
  ItemPointerData tid;
};

// For rows that come and go. About `kept` bytes stay through a reset, since malloc would give them
// back to the system, and each batch would then pay for its pages again.
MemoryContext new_row_context(MemoryContext parent, size_t kept = 0);

// What the three plan nodes share: a child, and rows of it that come out later.
class PlanNode {
 public:
  PlanNode(CustomScanState* state, int flags);
  PlanNode(const PlanNode&) = delete;
  PlanNode& operator=(const PlanNode&) = delete;

  // For CustomScanMethods. `Kind` derives from this.
  template <class Kind>
  static Node* create_state(CustomScan* plan);

  [[nodiscard]] CustomScan* plan() const { return castNode(CustomScan, state_->ss.ps.plan); }
  [[nodiscard]] EState* executor() const { return state_->ss.ps.state; }
  [[nodiscard]] ExprContext* expression_context() const { return state_->ss.ps.ps_ExprContext; }
  [[nodiscard]] TupleTableSlot* scan_slot() const { return state_->ss.ss_ScanTupleSlot; }
  [[nodiscard]] PlanState* child() const { return child_; }
  [[nodiscard]] MemoryContext context() const { return context_; }

  [[nodiscard]] List* list(PlanList which) const {
    return static_cast<List*>(list_nth(plan()->custom_private, which));
  }
  [[nodiscard]] int setting(PlanSetting which) const {
    return list_nth_int(list(kPlanSettings), which);
  }
  // For a setting that is a When. The answer may change from one FETCH to the next.
  [[nodiscard]] bool holds(PlanSetting which) const;

  // Null at the end. It frees what was evaluated for the row before.
  TupleTableSlot* next_child_row();
  void rescan_child();
  // Copies the child's current row into `context`.
  HeldRow* hold(TupleTableSlot* row, MemoryContext context) const;
  // Makes it the node's scan tuple.
  TupleTableSlot* store(const HeldRow& row) const;

  // The compiled expression works on both the child's rows and held rows.
  ExprState* compile(Expr* expression) const;
  NullableDatum evaluate(ExprState* expression, TupleTableSlot* row) const;
  bool passes(ExprState* conditions, TupleTableSlot* row) const;
  bool passes_qual(TupleTableSlot* row) const { return passes(state_->ss.ps.qual, row); }
  void free_evaluated() const { ResetExprContext(expression_context()); }
  void count_removed(int64_t rows) const { InstrCountFiltered1(state_, rows); }

  // The rest are written in the server's manner.
  void explain_expression(const char* label, void* expression, List* ancestors,
                          ExplainState* output) const;
  static void explain_count(const char* label, int64_t count, ExplainState* output);

 protected:
  ~PlanNode() = default;

  // The next scan tuple, which has passed the qual; null at the end.
  virtual TupleTableSlot* next() = 0;
  virtual void rescan(const Bitmapset* changed_parameters) = 0;
  // Closes temporary files. After an error the resource owner does that instead.
  virtual void end() {}
  // Called before the node's memory is freed, even after an error.
  virtual void leave() {}
  virtual void explain(List* /*ancestors*/, ExplainState* /*output*/) {}

 private:
  struct State {
    CustomScanState scan;
    PlanNode* node;
    PlanNode* (*make)(CustomScanState*, int);
  };
  static Node* create_state(CustomScan* plan, PlanNode* (*make)(CustomScanState*, int));
  static PlanNode& of(CustomScanState* state) { return *reinterpret_cast<State*>(state)->node; }
  static const CustomExecMethods kMethods;

  [[nodiscard]] ScanState* find_table_scan() const;
  [[nodiscard]] ItemPointerData current_tid() const;

  CustomScanState* state_;
  PlanState* child_;
  // Null unless the node stands for the scan of one table, and knows where its rows lie.
  ScanState* table_scan_;
  MemoryContext context_ = CurrentMemoryContext;
  MemoryContextCallback on_delete_{};
};

template <class Kind>
Node* PlanNode::create_state(CustomScan* plan) {
  return create_state(plan, [](CustomScanState* state, int flags) -> PlanNode* {
    return &make_in<Kind>(CurrentMemoryContext, state, flags);
  });
}

}  // namespace timewarp::pg
