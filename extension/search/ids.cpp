#include "extension/search/ids.hpp"
#include "core/base/bytes.hpp"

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

// With it flipped, integers in network order sort like their bytes.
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

// The type's owner could have altered it.
TupleDesc describe_row(Oid row_type, IdKind kind) {
  TupleDesc row = lookup_rowtype_tupdesc_copy(row_type, -1);
  if (row->natts != 2 || TupleDescAttr(row, 0)->atttypid != kIdTypes[static_cast<size_t>(kind)] ||
      TupleDescAttr(row, 1)->atttypid != FLOAT8OID) {
    ereport(ERROR,
            (errcode(ERRCODE_DATATYPE_MISMATCH),
             errmsg("type %s does not have the fields of a neighbor", format_type_be(row_type))));
  }
  return row;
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
  MemoryContext caller = CurrentMemoryContext;
  const ContextScope scope(call.context());
  return call_server([&] {
    const Oid row_type = get_element_type(get_func_rettype(fcinfo->flinfo->fn_oid));
    TupleDesc description = describe_row(row_type, kind);
    auto* elements = static_cast<Datum*>(palloc(rows.size() * sizeof(Datum)));
    for (size_t i = 0; i < rows.size(); ++i) {
      CHECK_FOR_INTERRUPTS();
      std::array values{id_datum(rows[i]->id, kind), Float8GetDatum(rows[i]->distance)};
      std::array nulls{false, false};
      elements[i] = HeapTupleGetDatum(heap_form_tuple(description, values.data(), nulls.data()));
    }
    MemoryContextSwitchTo(caller);
    return PointerGetDatum(construct_array(elements, static_cast<int>(rows.size()), row_type, -1,
                                           false, TYPALIGN_DOUBLE));
  });
}

}  // namespace timewarp::pg
