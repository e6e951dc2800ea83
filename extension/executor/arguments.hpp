#pragma once

#include <array>
#include <optional>

#include "core/query/query.hpp"
#include "extension/arguments/comparison.hpp"
#include "extension/executor/node.hpp"

namespace timewarp::pg {

// The series of one row, as far as a node can use it.
struct RowSeries {
  enum class State : uint8_t { kValid, kNull, kError };

  State state;
  Series series = {};
};

// The expressions of a plan that stand for a distance, evaluated with the parameters' present
// values.
class PlanArguments {
 public:
  explicit PlanArguments(const PlanNode& node);

  [[nodiscard]] int setting(PlanSetting which) const {
    return list_nth_int(node_.plan()->custom_private, which);
  }
  [[nodiscard]] Expr* expression(PlanExpression which) const {
    return static_cast<Expr*>(list_nth(node_.plan()->custom_exprs, which));
  }
  // The parameters that any of them or the qual reads.
  [[nodiscard]] const Bitmapset* parameters() const { return parameters_; }

  // The row must have been taken apart. The value lasts until the node's next row.
  [[nodiscard]] NullableDatum value(PlanExpression which, TupleTableSlot* row) const {
    const int column = columns_.at(which);
    return column >= 0 ? NullableDatum{row->tts_values[column], row->tts_isnull[column]}
                       : node_.evaluate(compiled_.at(which), row);
  }
  // For a row that is held in `context`, and is in the node's slot. It lasts as long as that row.
  RowSeries series(PlanExpression which, TupleTableSlot* row, MemoryContext context,
                   Workspace& workspace) const;
  [[nodiscard]] bool passes_filters(TupleTableSlot* row) const {
    return node_.passes(compiled_[kPlanFilters], row);
  }
  [[nodiscard]] bool has_filters() const { return compiled_[kPlanFilters] != nullptr; }
  // If not, nobody can tell for which rows they were evaluated.
  [[nodiscard]] bool filters_may_fail() const { return filters_may_fail_; }

  // There is none if an argument is NULL or an error. `row` may be null if they read no column.
  // The comparison lasts until the next is read.
  const Comparison* comparison(TupleTableSlot* row, Call& call);
  std::optional<OwnedQuery> query(TupleTableSlot* row, Workspace& home);
  // Infinite if there is none.
  [[nodiscard]] double cutoff() const;
  // 0 if there is none.
  [[nodiscard]] int64_t count() const;

 private:
  const PlanNode& node_;
  std::array<ExprState*, kPlanExpressionCount> compiled_{};
  // For those that are just a column, and otherwise -1.
  std::array<int, kPlanExpressionCount> columns_{};
  Bitmapset* parameters_ = nullptr;
  bool filters_may_fail_ = false;
  ComparisonReader reader_;
  Comparison turned_;
};

}  // namespace timewarp::pg
