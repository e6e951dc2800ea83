#include <algorithm>
#include <cmath>

#include "extension/arguments/series_array.hpp"
#include "extension/arguments/transform.hpp"
#include "extension/executor/arguments.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/walk.hpp"
#include "extension/server/warning.hpp"

namespace timewarp::pg {

PlanArguments::PlanArguments(const PlanNode& node) : node_(node), reader_(CurrentMemoryContext) {
  for (int which = kPlanSeries; which < kPlanExpressionCount; ++which) {
    Expr* each = expression(static_cast<PlanExpression>(which));
    compiled_.at(which) = node.compile(each);
    columns_.at(which) = each != nullptr && IsA(each, Var) ? castNode(Var, each)->varattno - 1 : -1;
  }
  call_server([&] {
    query_varies_ = any_node(expression(kPlanQuery), [](Node* each) { return IsA(each, Var); });
    for (List* expressions : {node.plan()->custom_exprs, node.plan()->scan.plan.qual}) {
      any_node(expressions, [this](Node* each) {
        if (is_executor_parameter(each))
          parameters_ = bms_add_member(parameters_, castNode(Param, each)->paramid);
        return false;
      });
    }
  });
}

bool PlanArguments::has_pending_subquery() const {
  for (int each = -1; (each = bms_next_member(parameters_, each)) >= 0;) {
    if (node_.executor()->es_param_exec_vals[each].execPlan != nullptr) return true;
  }
  return false;
}

SeriesValue PlanArguments::series_value(PlanExpression which, TupleTableSlot* row,
                                        Timing timing) const {
  auto [array, is_null] = value(which, row);
  if (is_null) return {RowSeries::State::kNull};
  const List* steps = transforms(which);
  if (steps == NIL) return {RowSeries::State::kValid, array};
  const ContextScope scope(node_.expression_context()->ecxt_per_tuple_memory);
  Call call;
  try {
    for (int k = 0; k < list_length(steps); ++k) {
      const Transformed result =
          apply_transform(call, static_cast<Transform>(list_nth_int(steps, k)), array);
      if (result.is_blurred && timing == Timing::kInTurn) warn(Warning::kRounding);
      if (result.is_blurred && !has_warned(Warning::kRounding))
        return {RowSeries::State::kLeftToCall};
      array = result.array;
    }
  } catch (const Error&) {
    return {RowSeries::State::kLeftToCall};
  }
  return {RowSeries::State::kValid, array};
}

RowSeries PlanArguments::hold_series(PlanExpression which, const SeriesValue& value,
                                     const HeldRow& row, MemoryContext context,
                                     Workspace& workspace) const {
  if (value.state != RowSeries::State::kValid) return {value.state};
  const bool is_column = columns_.at(which) >= 0 && transforms(which) == NIL;
  auto* array = reinterpret_cast<varlena*>(
      DatumGetPointer(is_column ? row.values[columns_.at(which)] : value.array));
  if (!is_column || VARATT_IS_EXTENDED(array)) {
    const ContextScope scope(context);
    array = call_server([array] { return pg_detoast_datum_copy(array); });
  }
  try {
    return {RowSeries::State::kValid,
            view_series(reinterpret_cast<const ArrayType*>(array), "series", workspace)};
  } catch (const Error&) {
    return {RowSeries::State::kLeftToCall};
  }
}

const Comparison* PlanArguments::comparison(TupleTableSlot* row, Call& call) {
  std::array<Datum, kPlanExpressionCount> given{};
  for (int which = kPlanFirstNumber; which <= kPlanOptions; ++which) {
    if (compiled_.at(which) == nullptr) continue;
    const NullableDatum each = value(static_cast<PlanExpression>(which), row);
    if (each.isnull) return nullptr;
    given.at(which) = each.value;
  }
  try {
    const Comparison& written = reader_.read(
        call, {*Measure::types()[node_.setting(kPlanMeasure)],
               {DatumGetFloat8(given[kPlanFirstNumber]), DatumGetFloat8(given[kPlanSecondNumber])},
               DatumGetFloat8(given[kPlanRadius]),
               given[kPlanMetric],
               given[kPlanOptions]});
    return node_.setting(kPlanIsSwapped) != 0 ? &(swapped_ = written.transposed()) : &written;
  } catch (const Error&) {
    return nullptr;
  }
}

std::optional<OwnedQuery> PlanArguments::query(TupleTableSlot* row, Timing timing,
                                               Workspace& home) {
  const SeriesValue given = series_value(kPlanQuery, row, timing);
  if (given.state != RowSeries::State::kValid) return std::nullopt;
  Call call;
  try {
    if (node_.setting(kPlanMeasure) < 0) return read_query(call, given.array, home);
    const Comparison* how = comparison(row, call);
    if (how == nullptr) return std::nullopt;
    const Query query{read_real_series(call, given.array, "query"), *how};
    require_suitable(*how, query.series, "query");
    return OwnedQuery::copy_of(query, home);
  } catch (const Error&) {
    return std::nullopt;
  }
}

// NaN and NULL both count as no cutoff. The server orders NaN above every number. No row passes a
// NULL cutoff, but the query's own call may still be made.
double PlanArguments::cutoff() const {
  if (compiled_[kPlanCutoff] == nullptr) return kInfinity;
  const NullableDatum given = value(kPlanCutoff, nullptr);
  return given.isnull || std::isnan(DatumGetFloat8(given.value)) ? kInfinity
                                                                 : DatumGetFloat8(given.value);
}

int64_t PlanArguments::count() const {
  if (compiled_[kPlanCount] == nullptr) return 0;
  const NullableDatum count = value(kPlanCount, nullptr);
  const NullableDatum offset =
      compiled_[kPlanOffset] != nullptr ? value(kPlanOffset, nullptr) : NullableDatum{0, true};
  int64_t sum = 0;
  if (count.isnull || __builtin_add_overflow(DatumGetInt64(count.value),
                                             offset.isnull ? 0 : DatumGetInt64(offset.value), &sum))
    return 0;
  // The distances of that many rows must fit in memory, even while their vector grows.
  return sum > 0 && static_cast<size_t>(sum) <= work_memory() / (4 * sizeof(double)) ? sum : 0;
}

}  // namespace timewarp::pg
