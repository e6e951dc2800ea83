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

  // Also checks for interrupts.
  void add(Datum* values, bool* nulls);

 private:
  Tuplestorestate* store_ = nullptr;
  TupleDesc description_ = nullptr;
};

// The result of a function that returns one row with no NULL in it, in the current memory context.
// Throws if the row type has been altered, so that its column types are not `columns`.
Datum make_row(FunctionCallInfo fcinfo, Call& call, std::span<const Oid> columns, Datum* values);

// The result of a function that returns an array of rows, with no NULL in them.
class RowArray {
 public:
  // Throws if the function's row type has been altered, so that its column types are not `columns`.
  RowArray(FunctionCallInfo fcinfo, Call& call, std::span<const Oid> columns, size_t capacity);

  // Also checks for interrupts.
  void add(Datum* values);
  // Builds the array in the current memory context.
  Datum finish();

 private:
  MemoryContext scratch_;
  TupleDesc description_ = nullptr;
  Datum* rows_ = nullptr;
  bool* nulls_ = nullptr;
  int count_ = 0;
};

}  // namespace timewarp::pg
