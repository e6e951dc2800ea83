#pragma once

#include "extension/server/call.hpp"

extern "C" {
#include <access/tupdesc.h>
#include <utils/tuplestore.h>
}

namespace timewarp::pg {

// The rows of a set-returning function, in a store that spills to disk past work_mem.
class ResultRows {
 public:
  ResultRows(FunctionCallInfo fcinfo, Call& call);

  // Also looks for a cancel.
  void add(Datum* values, bool* nulls);

 private:
  Tuplestorestate* store_ = nullptr;
  TupleDesc description_ = nullptr;
};

}  // namespace timewarp::pg
