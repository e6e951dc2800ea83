#include "core/barycenter/members.hpp"

#include <algorithm>
#include <cinttypes>

#include "core/aggregate/keys.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {
namespace {

// A row's key is one integer: (k - 1) * kRadiiInKey + radius.
constexpr int64_t kRadiiInKey = kNoRadius + 1;

void require_cluster_count(int64_t k) {
  if (k < 1) {
    throw Error(ErrorKind::kInvalidParameter, "k must be 1 or more, not %" PRId64, k)
        .with_hint("k is the number of clusters. With 1, the center is the mean of all rows.");
  }
  if (k > kMaxClusters) {
    throw Error(ErrorKind::kLimitExceeded, "k is %" PRId64 ", the limit is %" PRId64, k,
                kMaxClusters)
        .with_hint("Make fewer clusters, and then cluster the rows of each.");
  }
}

Error differs_between_rows(const char* argument) {
  return Error(ErrorKind::kInvalidParameter, "%s must be the same for all rows of a group",
               argument)
      .with_hint("Pass a constant, or add it to GROUP BY.");
}

}  // namespace

void add_member(RowBuffer& buffer, const Series& series, int64_t radius, bool one_point_a_row,
                int64_t k) {
  require_cluster_count(k);
  buffer.add(FixedKey::of_integer((k - 1) * kRadiiInKey + radius).bytes(), series, one_point_a_row);
}

Members read_members(const RowBuffer& buffer) {
  if (buffer.row_count() == 0) return {};
  Workspace& workspace = buffer.workspace();
  const Buffer<RowBuffer::Row> rows = buffer.sorted();
  // The rows are sorted by key, so the first and the last differ if any do.
  const int64_t first = integer_of_key(rows.span().front().key());
  const int64_t last = integer_of_key(rows.span().back().key());
  if (first != last)
    throw differs_between_rows(first / kRadiiInKey != last / kRadiiInKey ? "k" : "radius");

  // The buffer may have come from another process, so all is checked again.
  Members members{
      {}, parse_radius(static_cast<double>(first % kRadiiInKey)), first / kRadiiInKey + 1};
  require_cluster_count(members.k);
  const auto points_of = [&](const RowBuffer::Row& row) {
    workspace.check_interrupts(4);
    return row.points(buffer.coordinates());
  };
  const auto has_points = [&](const RowBuffer::Row& row) { return !points_of(row).empty(); };
  members.series = Buffer<Series>(std::ranges::count_if(rows.span(), has_points), workspace);
  Series* out = members.series.data();
  for (const RowBuffer::Row& row : rows.span()) {
    if (has_points(row)) validate(*out++ = points_of(row), "series", workspace);
  }
  return members;
}

}  // namespace timewarp
