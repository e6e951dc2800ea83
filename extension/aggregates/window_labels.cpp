// The window functions that give each row of a partition its cluster, or its silhouette. The first
// call reads the whole partition and stores every row's result. They ignore the frame.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "core/base/bytes.hpp"
#include "core/cluster/labelling.hpp"
#include "extension/search/warp_query.hpp"

extern "C" {
#include <windowapi.h>
}

namespace timewarp::pg {
namespace {

// The rows of a partition that have a series and no NULL argument.
class Partition {
 public:
  Partition(FunctionCallInfo fcinfo, Call& call)
      : fcinfo_(fcinfo), call_(call), rows_(call.workspace()), settings_(&call.workspace()) {}

  // `read(arguments, scratch, settings)` takes the arguments after the item. It appends those that
  // all rows must share to `settings`, and returns the row's group for ItemRows.
  template <class Read>
  Items read_items(int64_t row_count, Read read) {
    std::pmr::string settings(&call_.workspace());
    for (int64_t row = 0; row < row_count; ++row) {
      call_.workspace().check_interrupts(1024);
      Call scratch;
      const std::optional<Arguments> arguments = arguments_of(row, scratch);
      if (!arguments) continue;
      OwnedQuery query = read_query(scratch, arguments->front(), call_.workspace());
      settings.clear();
      const int32_t group = read(&arguments->at(1), scratch, settings);
      require_shared(query, settings);
      if (!query.series.empty())
        rows_.add(row, std::move(query.values), query.series.coordinates, group);
    }
    return rows_.finish(first_ ? first_->comparison : Comparison());
  }

  [[nodiscard]] const ItemRows& rows() const { return rows_; }

 private:
  using Arguments = std::array<Datum, 3>;

  // The server evaluates them in the current memory context.
  std::optional<Arguments> arguments_of(int64_t row, Call& scratch) const {
    const ContextScope scope(scratch.context());
    auto* window = reinterpret_cast<WindowObject>(fcinfo_->context);
    Arguments arguments{};
    for (int k = 0; k < fcinfo_->nargs; ++k) {
      bool is_null = false;
      arguments.at(k) = call_server([&] {
        return WinGetFuncArgInPartition(window, k, static_cast<int>(row), WINDOW_SEEK_HEAD, false,
                                        &is_null, nullptr);
      });
      if (is_null) return std::nullopt;
      // The value may lie in a tuple that the next fetch frees.
      if (k == 0) arguments.front() = copy_of(arguments.front());
    }
    return arguments;
  }

  static Datum copy_of(Datum value) {
    return call_server([value] { return PointerGetDatum(PG_DETOAST_DATUM_COPY(value)); });
  }

  void require_shared(const Query& query, std::string_view settings) {
    if (!first_) {
      require_symmetric(query.comparison);
      first_ = OwnedQuery::copy_of({{}, query.comparison}, call_.workspace());
      settings_ = settings;
    }
    if (query.comparison != first_->comparison) {
      throw Error(ErrorKind::kInvalidParameter,
                  "all rows of a partition must have the same measure and settings")
          .with_hint("Give the query constant arguments, or add those that vary to PARTITION BY.");
    }
    if (settings != settings_) {
      throw Error(ErrorKind::kInvalidParameter,
                  "arguments other than the item must be the same for all rows of a partition")
          .with_hint("Pass constants, or add those that vary to PARTITION BY.");
    }
  }

  FunctionCallInfo fcinfo_;
  Call& call_;
  ItemRows rows_;
  // The first row's comparison and other arguments.
  std::optional<OwnedQuery> first_;
  std::pmr::string settings_;
};

// The current row's result, with NaN for NULL. `compute(items, rows)` gives one for each item, or
// none at all.
template <class Read, class Compute>
double result_of_row(FunctionCallInfo fcinfo, Call& call, Read read, Compute compute) {
  auto* window = reinterpret_cast<WindowObject>(fcinfo->context);
  const int64_t count = call_server([window] { return WinGetPartitionRowCount(window); });
  constexpr int64_t kMostRows = MaxAllocSize / sizeof(double) - 1;
  if (count > kMostRows) {
    throw Error(ErrorKind::kLimitExceeded, "the partition has too many rows, the limit is %d",
                static_cast<int>(kMostRows));
  }
  // The server zeroes this memory for each partition. Its first number says whether it is filled.
  auto* stored = static_cast<double*>(call_server(
      [&] { return WinGetPartitionLocalMemory(window, (1 + count) * sizeof(double)); }));
  double* results = stored + 1;
  if (stored[0] == 0) {
    Partition partition(fcinfo, call);
    const Items items = partition.read_items(count, read);
    std::fill_n(results, count, NAN);
    if (items.count() > 0) {
      const auto of_items = compute(items, partition.rows());
      partition.rows().for_each([&](int64_t row, int64_t item) {
        if (of_items.size() > 0) results[row] = of_items[item];
      });
    }
    stored[0] = 1;
  }
  return results[WinGetCurrentPosition(window)];
}

template <class Read, class Compute>
Datum return_label(FunctionCallInfo fcinfo, Call& call, Read read, Compute compute) {
  const double label = result_of_row(
      fcinfo, call,
      [&](const Datum* arguments, Call& scratch, std::pmr::string& settings) {
        read(arguments, scratch, settings);
        return 0;
      },
      [&](const Items& items, const ItemRows&) { return compute(items); });
  if (std::isnan(label) || label == kNoCluster) PG_RETURN_NULL();
  PG_RETURN_INT32(static_cast<int32>(label));
}

int32_t read_k(Datum argument, std::pmr::string& settings) {
  const int32_t k = DatumGetInt32(argument);
  require_some_clusters(k);
  settings.append(bytes_of(k));
  return k;
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_kmedoids) {
  int32_t k = 0;
  return return_label(
      fcinfo, call,
      [&](const Datum* arguments, Call&, std::pmr::string& settings) {
        k = read_k(arguments[0], settings);
      },
      [&](const Items& items) { return kmedoids(items, k, call.workspace()); });
}

TIMEWARP_FUNCTION(timewarp_dbscan) {
  Density density(0, 1);
  return return_label(
      fcinfo, call,
      [&](const Datum* arguments, Call&, std::pmr::string& settings) {
        density = {DatumGetFloat8(arguments[0]), DatumGetInt32(arguments[1])};
        settings.append(bytes_of(density));
      },
      [&](const Items& items) { return dbscan(items, density, call.workspace()); });
}

TIMEWARP_FUNCTION(timewarp_linkage) {
  int32_t k = 0;
  Linkage linkage = Linkage::kAverage;
  return return_label(
      fcinfo, call,
      [&](const Datum* arguments, Call& scratch, std::pmr::string& settings) {
        k = read_k(arguments[0], settings);
        linkage = parse_linkage(read_bytes(scratch, arguments[1]));
        settings.append(bytes_of(linkage));
      },
      [&](const Items& items) { return agglomerate(items, k, linkage, call.workspace()); });
}

TIMEWARP_FUNCTION(timewarp_silhouette) {
  const double silhouette = result_of_row(
      fcinfo, call,
      [](const Datum* arguments, Call&, std::pmr::string&) { return DatumGetInt32(arguments[0]); },
      [&](const Items& items, const ItemRows& rows) {
        return silhouettes(items, rows.groups(), call.workspace());
      });
  if (std::isnan(silhouette)) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(silhouette);
}

}  // namespace timewarp::pg
