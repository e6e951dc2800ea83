#include <algorithm>
#include <cmath>

#include "extension/planner/workload.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/lasting.hpp"

extern "C" {
#include <catalog/pg_inherits.h>
#include <optimizer/optimizer.h>
#include <parser/parsetree.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
}

namespace timewarp::pg {
namespace {

// Nanoseconds, as measured on a server core. A simple operator is the planner's unit.
constexpr double kOperator = 10;
constexpr double kCall = 150;
constexpr double kValue = 0.5;
constexpr double kFetch = 4000;
constexpr double kFetchedValue = 1;
constexpr double kVectorCell = 0.25;
constexpr double kTextbookCell = 2.5;
constexpr double kGoldSharirCell = 100;
constexpr double kPair = 15;
constexpr double kBoundedValue = 0.1;
constexpr double kLaneCell = 0.06;
constexpr double kPathStep = 100;
// A path takes this many sweeps.
constexpr double kPathSweeps = 3;

// Statistics say nothing of distances, and ANALYZE keeps no value over 1 kB. People choose a cutoff
// to keep few rows, so these are the server's guesses for an equality and a containment.
constexpr Selectivity kSearchSelectivity = 0.005;
constexpr Selectivity kJoinSelectivity = 0.001;

constexpr double kUsualValues = 256;
constexpr double kUsualFetchedValues = 1024;

// What is known of one series. Statistics give only a column's width, hence values and not points.
struct Extent {
  std::optional<double> values;
  double coordinates = 1;
  bool fetched = false;
};

// A partitioned table has no statistics of its own, so its first partition that has some speaks for
// it.
int average_width(const RangeTblEntry* entry, AttrNumber column) {
  if (entry->rtekind != RTE_RELATION || column < 1) return 0;
  int width = get_attavgwidth(entry->relid, column);
  if (width != 0 || !entry->inh) return width;
  const char* name = get_attname(entry->relid, column, true);
  List* members = name != nullptr ? find_all_inheritors(entry->relid, NoLock, nullptr) : NIL;
  for (int k = 0; width == 0 && k < list_length(members); ++k) {
    const Oid member = list_nth_oid(members, k);
    width = get_attavgwidth(member, get_attnum(member, name));
  }
  return width;
}

Extent column_extent(PlannerInfo* root, const Var* column) {
  const auto table = static_cast<int>(column->varno);
  if (root == nullptr || column->varlevelsup != 0 || table < 1 ||
      table > list_length(root->parse->rtable)) {
    return {};
  }
  const int width = average_width(rt_fetch(table, root->parse->rtable), column->varattno);
  if (width == 0) return {};
  // Only a TOAST pointer is narrower than an array's header.
  constexpr int kHeader = ARR_OVERHEAD_NONULLS(1);
  if (width < kHeader) return {std::nullopt, 1, true};
  // A numeric has no fixed size.
  const int element = get_typlen(get_base_element_type(column->vartype));
  return {static_cast<double>(width - kHeader) / (element > 0 ? element : sizeof(double))};
}

Extent extent_of(PlannerInfo* root, Node* series) {
  if (series == nullptr) return {};
  series = read_series_argument(series).base;
  if (IsA(series, Var)) return column_extent(root, castNode(Var, series));
  const Const* constant = as_constant(series);
  if (constant == nullptr) return {};
  const ArrayType* array = DatumGetArrayTypeP(constant->constvalue);
  return {ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)),
          ARR_NDIM(array) == 2 ? std::max(ARR_DIMS(array)[1], 1) : 1.0};
}

void read_constant_query(const Const* constant, Extent& extent, double& radius,
                         bool& index_has_bound) {
  call_cpp([&] {
    Call call;
    LastingMemory memory(call.context());
    const OwnedQuery query = read_query(call, constant->constvalue, memory.workspace());
    extent = {query.series.value_count(), static_cast<double>(query.series.coordinates)};
    radius = static_cast<double>(query.comparison.radius);
    index_has_bound = query.comparison.metric.has_boxes();
  });
}

double cell_time(const DistanceCall& call) {
  if (call.has_method("textbook")) return kTextbookCell;
  return call.has_method("gold_sharir") ? kGoldSharirCell : kVectorCell;
}

}  // namespace

Workload::Workload(PlannerInfo* root, const DistanceCall& call) {
  const Extent a = extent_of(root, call.a);
  Extent b = extent_of(root, call.b);
  // An unknown radius is taken for a tenth of the length: whoever passes one seldom means none.
  double radius = -1;
  if (const Const* constant = as_constant(call.radius))
    radius = DatumGetFloat8(constant->constvalue);
  if (const Const* constant = as_constant(call.metric)) {
    const char* metric = TextDatumGetCString(constant->constvalue);
    for (const MetricKind kind : {MetricKind::kHaversine, MetricKind::kCosine})
      index_has_bound = index_has_bound && pg_strcasecmp(metric, name(kind)) != 0;
  }
  if (const Const* constant = as_constant(call.query))
    read_constant_query(constant, b, radius, index_has_bound);

  fetches = static_cast<int>(a.fetched) + static_cast<int>(b.fetched);
  coordinates = std::max(a.coordinates, b.coordinates);
  const double usual = fetches > 0 ? kUsualFetchedValues : kUsualValues;
  const double n = a.values.value_or(b.values.value_or(usual)) / coordinates;
  const double m = b.values.value_or(a.values.value_or(usual)) / coordinates;
  shorter = std::max(std::min(n, m), 1.0);
  longer = std::max({n, m, 1.0});
  const double outside = std::max(shorter - 1 - (radius >= 0 ? radius : longer / 10), 0.0);
  cells = shorter * longer - outside * (outside + 1);
}

double Workload::unpruned_share() const { return std::min(cells / (shorter * longer), 0.5); }

Cost Workload::cost(const DistanceCall& call) const {
  const double values = (shorter + longer) * coordinates;
  double sweep = cells * coordinates * cell_time(call);
  if (call.result == Result::kWithin) sweep *= unpruned_share();
  if (call.result == Result::kPath) sweep = sweep * kPathSweeps + longer * kPathStep;
  return cost_of_nanoseconds(kCall + values * kValue + sweep) + fetch_cost();
}

Cost Workload::search_cost() const {
  return cost_of_nanoseconds(
      kPair + (longer * kBoundedValue + cells * unpruned_share() * kLaneCell) * coordinates);
}

Cost Workload::fetch_cost() const {
  return cost_of_nanoseconds(fetches *
                             (kFetch + (shorter + longer) / 2 * coordinates * kFetchedValue));
}

Selectivity cutoff_selectivity(Node* cutoff, int measure, bool is_join) {
  if (const Const* limit = as_constant(cutoff)) {
    const double max_distance = DatumGetFloat8(limit->constvalue);
    if (std::isnan(max_distance) || max_distance == HUGE_VAL) return 1;
    if (max_distance < 0 && measure >= 0 &&
        std::ranges::none_of(Measure::types()[measure]->numbers, &Parameter::may_be_negative))
      return 0;
  }
  return is_join ? kJoinSelectivity : kSearchSelectivity;
}

Cost cost_of_nanoseconds(double nanoseconds) { return nanoseconds / kOperator * cpu_operator_cost; }

}  // namespace timewarp::pg
