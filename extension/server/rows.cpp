#include "extension/server/rows.hpp"

extern "C" {
#include <funcapi.h>
#include <miscadmin.h>
}

namespace timewarp::pg {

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
    // The look-up leaves garbage behind. Of the query's memory, the executor frees only the
    // description and the store.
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

}  // namespace timewarp::pg
