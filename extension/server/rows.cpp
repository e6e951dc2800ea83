#include "extension/server/rows.hpp"

extern "C" {
#include <funcapi.h>
#include <miscadmin.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/typcache.h>
}

namespace timewarp::pg {

namespace {

// May ereport.
TupleDesc describe_row(Oid type, std::span<const Oid> columns) {
  TupleDesc description = lookup_rowtype_tupdesc_copy(type, -1);
  bool fits = description->natts == std::ssize(columns);
  for (int k = 0; fits && k < description->natts; ++k)
    fits = TupleDescAttr(description, k)->atttypid == columns[k];
  if (!fits) {
    ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("type %s does not have the fields that timewarp gave it",
                           format_type_be(type))));
  }
  return description;
}

}  // namespace

Datum make_row(FunctionCallInfo fcinfo, Call& call, std::span<const Oid> columns, Datum* values) {
  MemoryContext scratch = call.context();
  return call_server([&] {
    MemoryContext caller = MemoryContextSwitchTo(scratch);
    TupleDesc description = describe_row(get_func_rettype(fcinfo->flinfo->fn_oid), columns);
    auto* nulls = static_cast<bool*>(palloc0(columns.size()));
    HeapTuple row = heap_form_tuple(description, values, nulls);
    MemoryContextSwitchTo(caller);
    return heap_copy_tuple_as_datum(row, description);
  });
}

// InitMaterializedSRF does this, but PostgreSQL 14 lacks it.
ResultRows::ResultRows(FunctionCallInfo fcinfo, Call& call) {
  MemoryContext scratch = call.context();
  call_server([&] {
    auto* result = reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
    if (result == nullptr || !IsA(result, ReturnSetInfo) ||
        (result->allowedModes & SFRM_Materialize) == 0) {
      ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                      errmsg("set-valued function called in context that cannot accept a set")));
    }
    // Look up the type in the call's memory, because the look-up leaks. Of what is allocated in
    // per-query memory, the executor frees only the tuple descriptor and the tuplestore.
    MemoryContext caller = MemoryContextSwitchTo(scratch);
    if (get_call_result_type(fcinfo, nullptr, &description_) != TYPEFUNC_COMPOSITE) {
      elog(ERROR, "return type must be a row type");
    }
    MemoryContextSwitchTo(result->econtext->ecxt_per_query_memory);
    description_ = CreateTupleDescCopy(description_);
    store_ = tuplestore_begin_heap((result->allowedModes & SFRM_Materialize_Random) != 0, false,
                                   work_mem);
    MemoryContextSwitchTo(caller);
    result->returnMode = SFRM_Materialize;
    result->setResult = store_;
    result->setDesc = description_;
  });
}

void ResultRows::add(Datum* values, bool* nulls) {
  call_server([&] {
    CHECK_FOR_INTERRUPTS();
    tuplestore_putvalues(store_, description_, values, nulls);
  });
}

RowArray::RowArray(FunctionCallInfo fcinfo, Call& call, std::span<const Oid> columns,
                   size_t capacity)
    : scratch_(call.context()) {
  const ContextScope scope(scratch_);
  call_server([&] {
    description_ =
        describe_row(get_element_type(get_func_rettype(fcinfo->flinfo->fn_oid)), columns);
    rows_ = static_cast<Datum*>(palloc(capacity * sizeof(Datum)));
    nulls_ = static_cast<bool*>(palloc0(columns.size()));
  });
}

void RowArray::add(Datum* values) {
  const ContextScope scope(scratch_);
  rows_[count_++] = call_server([&] {
    CHECK_FOR_INTERRUPTS();
    return HeapTupleGetDatum(heap_form_tuple(description_, values, nulls_));
  });
}

Datum RowArray::finish() {
  return call_server([this] {
    return PointerGetDatum(
        construct_array(rows_, count_, description_->tdtypeid, -1, false, TYPALIGN_DOUBLE));
  });
}

}  // namespace timewarp::pg
