#include <algorithm>

#include "extension/planner/workload.hpp"
#include "extension/search/query.hpp"
#include "extension/server/lasting.hpp"

extern "C" {
#include <optimizer/optimizer.h>
#include <parser/parsetree.h>
#include <utils/array.h>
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
constexpr double kPathStep = 100;
// A path takes this many sweeps.
constexpr double kPathSweeps = 3;

constexpr double kUsualValues = 256;
constexpr double kUsualFetchedValues = 1024;

// What is known of one series. Statistics give only a column's width, hence values and not points.
struct Extent {
  std::optional<double> values;
  double coordinates = 1;
  bool fetched = false;
};

Extent column_extent(PlannerInfo* root, const Var* column) {
  const auto table = static_cast<int>(column->varno);
  if (root == nullptr || column->varlevelsup != 0 || table < 1 ||
      table > list_length(root->parse->rtable)) {
    return {};
  }
  const RangeTblEntry* entry = rt_fetch(table, root->parse->rtable);
  const int width =
      entry->rtekind == RTE_RELATION ? get_attavgwidth(entry->relid, column->varattno) : 0;
  if (width == 0) return {};
  // Only a TOAST pointer is narrower than an array's header.
  constexpr int kHeader = ARR_OVERHEAD_NONULLS(1);
  if (width < kHeader) return {std::nullopt, 1, true};
  return {static_cast<double>(width - kHeader) / sizeof(float)};
}

Extent extent_of(PlannerInfo* root, Node* series) {
  if (series == nullptr) return {};
  series = without_znorm(series);
  if (IsA(series, RelabelType))
    series = reinterpret_cast<Node*>(castNode(RelabelType, series)->arg);
  if (IsA(series, Var)) return column_extent(root, castNode(Var, series));
  const Const* constant = as_constant(series);
  if (constant == nullptr) return {};
  const ArrayType* array = DatumGetArrayTypeP(constant->constvalue);
  return {ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)),
          ARR_NDIM(array) == 2 ? std::max(ARR_DIMS(array)[1], 1) : 1.0};
}

void read_constant_query(const Const* constant, Extent& extent, double& radius) {
  call_cpp([&] {
    Call call;
    LastingMemory memory(call.context());
    const OwnedQuery query = read_query(call, constant->constvalue, memory.workspace());
    extent = {query.series.value_count(), static_cast<double>(query.series.coordinates)};
    radius = static_cast<double>(query.comparison.radius);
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
  if (const Const* constant = as_constant(call.query)) read_constant_query(constant, b, radius);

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
  return cost_of_nanoseconds(kCall + values * kValue + sweep +
                             fetches * (kFetch + values / 2 * kFetchedValue));
}

Cost cost_of_nanoseconds(double nanoseconds) { return nanoseconds / kOperator * cpu_operator_cost; }

}  // namespace timewarp::pg
