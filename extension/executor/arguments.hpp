#pragma once

#include <array>
#include <optional>

#include "core/query/query.hpp"
#include "extension/arguments/comparison_reader.hpp"
#include "extension/executor/node.hpp"

namespace timewarp::pg {

// The series of one row, as far as a node can use it.
struct RowSeries {
  enum class State : uint8_t {
    kValid,
    kNull,
    // The series is invalid, a transform fails, or rounding it calls for a warning. The row is let
    // through, so that the query's own call raises the error or the warning.
    kLeftToCall,
  };

  State state;
  Series series = {};
};

// An argument that stands for a series, after its transforms. It lasts until the node's next row.
struct SeriesValue {
  RowSeries::State state;
  // Not yet detoasted or validated.
  Datum array = 0;
};

// Whether the plain plan would evaluate an argument at this very moment, or the node is evaluating
// it early.
enum class Timing : uint8_t { kInTurn, kAhead };

// Evaluates the arguments of a plan's distance with the parameters' current values. Our own
// functions are called directly, so that their errors can be caught and left for the query's own
// call to raise.
class PlanArguments {
 public:
  explicit PlanArguments(const PlanNode& node);

  [[nodiscard]] Expr* expression(PlanExpression which) const {
    return static_cast<Expr*>(list_nth(node_.plan()->custom_exprs, which));
  }
  // The parameters that the plan's expressions or its qual read.
  [[nodiscard]] const Bitmapset* parameters() const { return parameters_; }
  // Whether reading one of those would start a subquery, which could fail.
  [[nodiscard]] bool has_pending_subquery() const;
  // Whether the query series reads a column of the child.
  [[nodiscard]] bool query_varies() const { return query_varies_; }

  // The row must have been deformed, as by slot_getallattrs. The value lasts until the node's next
  // row.
  [[nodiscard]] NullableDatum value(PlanExpression which, TupleTableSlot* row) const {
    const int column = columns_.at(which);
    return column >= 0 ? NullableDatum{row->tts_values[column], row->tts_isnull[column]}
                       : node_.evaluate(compiled_.at(which), row);
  }
  // For kPlanSeries and kPlanQuery.
  [[nodiscard]] SeriesValue series_value(PlanExpression which, TupleTableSlot* row,
                                         Timing timing = Timing::kAhead) const;
  // Detoasts and validates `value`, which came from `row`. The row is held in `context`, and the
  // series lasts as long as the row.
  RowSeries hold_series(PlanExpression which, const SeriesValue& value, const HeldRow& row,
                        MemoryContext context, Workspace& workspace) const;

  [[nodiscard]] bool passes_filters(TupleTableSlot* row) const {
    return node_.passes(compiled_[kPlanFilters], row);
  }
  [[nodiscard]] bool has_filters() const { return compiled_[kPlanFilters] != nullptr; }

  // These two return nothing if an argument is NULL or is left to the query's own call (see
  // kLeftToCall). `row` may be null if the arguments read no column. The comparison lasts until the
  // next one is read.
  const Comparison* comparison(TupleTableSlot* row, Call& call);
  std::optional<OwnedQuery> query(TupleTableSlot* row, Timing timing, Workspace& home);
  // Infinite if there is no cutoff.
  [[nodiscard]] double cutoff() const;
  // The k of a search for the nearest rows, which is LIMIT plus OFFSET. 0 if there is none, or if
  // it is too large for work_mem.
  [[nodiscard]] int64_t count() const;

 private:
  [[nodiscard]] List* transforms(PlanExpression which) const {
    return node_.list(which == kPlanSeries ? kPlanSeriesTransforms : kPlanQueryTransforms);
  }

  const PlanNode& node_;
  std::array<ExprState*, kPlanExpressionCount> compiled_{};
  // The column's index for each expression that is just a column, and otherwise -1.
  std::array<int, kPlanExpressionCount> columns_{};
  Bitmapset* parameters_ = nullptr;
  bool query_varies_ = false;
  ComparisonReader reader_;
  Comparison swapped_;
};

}  // namespace timewarp::pg
