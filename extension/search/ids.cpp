#include "extension/search/ids.hpp"
#include "core/base/bytes.hpp"
#include "extension/server/rows.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_type_d.h>
#include <funcapi.h>
#include <miscadmin.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/typcache.h>
#include <utils/uuid.h>
#include <utils/varlena.h>
}

namespace timewarp::pg {
namespace {

// With the sign bit flipped, big-endian integers sort correctly when compared as bytes.
constexpr uint64_t kSignBit = uint64_t{1} << 63;

constexpr std::array<Oid, 3> kIdTypes{INT8OID, TEXTOID, UUIDOID};

Datum id_datum(std::string_view id, IdKind kind) {
  if (kind == IdKind::kUuid) return PointerGetDatum(id.data());
  if (kind == IdKind::kText) {
    return PointerGetDatum(cstring_to_text_with_len(id.data(), static_cast<int>(id.size())));
  }
  uint64_t bits = 0;
  copy_in_network_order<uint64_t>(id.data(), &bits);
  return Int64GetDatum(static_cast<int64>(bits ^ kSignBit));
}

}  // namespace

IdBytes::IdBytes(Call& call, Datum datum, IdKind kind) {
  if (kind == IdKind::kText) {
    view_ = read_bytes(call, datum);
  } else if (kind == IdKind::kUuid) {
    view_ = {DatumGetPointer(datum), UUID_LEN};
  } else {
    ByteWriter(integer_.data()).put(static_cast<uint64_t>(DatumGetInt64(datum)) ^ kSignBit);
    view_ = {integer_.data(), integer_.size()};
  }
}

bool CollatedOrder::less(std::string_view a, std::string_view b) const {
  if (!text_) return a < b;
  const int order = call_server([&] {
    return varstr_cmp(a.data(), static_cast<int>(a.size()), b.data(), static_cast<int>(b.size()),
                      collation_);
  });
  return order != 0 ? order < 0 : a < b;
}

Datum make_neighbor_array(FunctionCallInfo fcinfo, Call& call, const Neighbors& neighbors) {
  const IdKind kind = neighbors.kind();
  const auto rows = neighbors.sorted(CollatedOrder(kind, fcinfo), call.workspace());
  RowArray result(fcinfo, call,
                  std::array<Oid, 2>{kIdTypes.at(static_cast<size_t>(kind)), FLOAT8OID},
                  rows.size());
  for (const auto* row : rows) {
    const ContextScope scope(call.context());
    std::array values{call_server([&] { return id_datum(row->id, kind); }),
                      Float8GetDatum(row->distance)};
    result.add(values.data());
  }
  return result.finish();
}

}  // namespace timewarp::pg
