#include <algorithm>
#include <cmath>

#include "extension/arguments/series.hpp"
#include "extension/executor/arguments.hpp"
#include "extension/search/query.hpp"
#include "extension/server/walk.hpp"

namespace timewarp::pg {

PlanArguments::PlanArguments(const PlanNode& node) : node_(node), reader_(CurrentMemoryContext) {
  for (int which = kPlanSeries; which < kPlanExpressionCount; ++which) {
    Expr* each = expression(static_cast<PlanExpression>(which));
    compiled_.at(which) = node.compile(each);
    columns_.at(which) = each != nullptr && IsA(each, Var) ? castNode(Var, each)->varattno - 1 : -1;
  }
  call_server([&] {
    filters_may_fail_ = may_fail(expression(kPlanFilters));
    for (List* expressions : {node.plan()->custom_exprs, node.plan()->scan.plan.qual}) {
      any_node(expressions, [this](Node* each) {
        if (is_executor_parameter(each))
          parameters_ = bms_add_member(parameters_, castNode(Param, each)->paramid);
        return false;
      });
    }
  });
}

RowSeries PlanArguments::series(PlanExpression which, TupleTableSlot* row, MemoryContext context,
                                Workspace& workspace) const {
  const NullableDatum given = value(which, row);
  if (given.isnull) return {RowSeries::State::kNull};
  const varlena* array = reinterpret_cast<varlena*>(DatumGetPointer(given.value));
  if (columns_.at(which) < 0 || VARATT_IS_EXTENDED(array)) {
    const ContextScope scope(context);
    array = call_server([array] { return pg_detoast_datum_copy(const_cast<varlena*>(array)); });
  }
  try {
    return {RowSeries::State::kValid,
            view_series(reinterpret_cast<const ArrayType*>(array), "series", workspace)};
  } catch (const Error&) {
    return {RowSeries::State::kError};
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
        call, {*Measure::types()[setting(kPlanMeasure)],
               {DatumGetFloat8(given[kPlanFirstNumber]), DatumGetFloat8(given[kPlanSecondNumber])},
               DatumGetFloat8(given[kPlanRadius]),
               given[kPlanMetric],
               given[kPlanOptions]});
    return setting(kPlanIsTurned) != 0 ? &(turned_ = written.turned()) : &written;
  } catch (const Error&) {
    return nullptr;
  }
}

std::optional<OwnedQuery> PlanArguments::query(TupleTableSlot* row, Workspace& home) {
  const NullableDatum given = value(kPlanQuery, row);
  if (given.isnull) return std::nullopt;
  Call call;
  try {
    if (setting(kPlanMeasure) < 0) return read_query(call, given.value, home);
    const Comparison* how = comparison(row, call);
    if (how == nullptr) return std::nullopt;
    const Query query{read_series(call, given.value, "query"), *how};
    require_suitable(*how, query.series, "query");
    return OwnedQuery::copy_of(query, home);
  } catch (const Error&) {
    return std::nullopt;
  }
}

// The server orders NaN above every number. No row passes a NULL, but a call may still be made.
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
  // The distances of so many rows must fit in memory, as their vector grows.
  return sum > 0 && static_cast<size_t>(sum) <= work_memory() / (4 * sizeof(double)) ? sum : 0;
}

}  // namespace timewarp::pg
