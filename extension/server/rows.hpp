#pragma once

#include <span>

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

// The result of a function that returns an array of rows, with no NULL in them.
class RowArray {
 public:
  // It refuses a row type that no longer has these columns.
  RowArray(FunctionCallInfo fcinfo, Call& call, std::span<const Oid> columns, size_t capacity);

  // Also looks for a cancel.
  void add(Datum* values);
  // In the current memory context.
  Datum finish();

 private:
  MemoryContext scratch_;
  TupleDesc description_ = nullptr;
  Datum* rows_ = nullptr;
  bool* nulls_ = nullptr;
  int count_ = 0;
};

}  // namespace timewarp::pg
