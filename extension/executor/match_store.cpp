#include <array>
#include <utility>

#include "extension/executor/match_store.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_operator_d.h>
#include <catalog/pg_type_d.h>
#include <miscadmin.h>
}

namespace timewarp::pg {
namespace {

// The rows and the sort each get work_mem / kMemoryParts.
constexpr int kMemoryParts = 8;
// The sort key holds the query in its high bits and the arrival in its low bits. A block has at
// most 4,096 queries.
constexpr int kArrivalBits = 50;

enum MatchColumn : uint8_t { kSortKey, kRow, kDistance, kMatchColumnCount };

void read_exactly(BufFile* file, void* out, size_t bytes) {
  if (BufFileRead(file, out, bytes) != bytes) {
    ereport(ERROR, (errcode_for_file_access(),
                    errmsg("could not read a row from timewarp's temporary file")));
  }
}

}  // namespace

MatchStore::MatchStore(TupleTableSlot* slot, MemoryContext context)
    : row_slot_(slot),
      context_(context),
      memory_(context),
      rows_in_memory_(&memory_.workspace()),
      loaded_(&memory_.workspace()) {
  const ContextScope scope(context);
  call_server([this] {
    TupleDesc columns = CreateTemplateTupleDesc(kMatchColumnCount);
    TupleDescInitEntry(columns, kSortKey + 1, nullptr, INT8OID, -1, 0);
    TupleDescInitEntry(columns, kRow + 1, nullptr, INT8OID, -1, 0);
    TupleDescInitEntry(columns, kDistance + 1, nullptr, FLOAT8OID, -1, 0);
    match_slot_ = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
    AttrNumber key = kSortKey + 1;
    Oid less = Int8LessOperator;
    Oid collation = InvalidOid;
    bool nulls_first = false;
    matches_ = tuplesort_begin_heap(columns, 1, &key, &less, &collation, &nulls_first,
                                    work_mem / kMemoryParts, nullptr, {});
  });
}

void MatchStore::close() {
  call_server([this] {
    ExecClearTuple(match_slot_);
    tuplesort_end(matches_);
    if (file_ != nullptr) BufFileClose(file_);
  });
}

int64_t MatchStore::add_row(const HeldRow& row) {
  const ContextScope scope(context_);
  MinimalTuple tuple = call_server([&] {
#if PG_VERSION_NUM >= 180000
    return heap_form_minimal_tuple(row_slot_->tts_tupleDescriptor, row.values, row.nulls, 0);
#else
    return heap_form_minimal_tuple(row_slot_->tts_tupleDescriptor, row.values, row.nulls);
#endif
  });
  row_bytes_ += GetMemoryChunkSpace(tuple);
  if (row_bytes_ <= work_memory() / kMemoryParts && file_ == nullptr) {
    rows_in_memory_.push_back(tuple);
    return std::ssize(rows_in_memory_) - 1;
  }
  const int64_t offset = std::exchange(file_bytes_, file_bytes_ + tuple->t_len);
  call_server([&] {
    if (file_ == nullptr) file_ = BufFileCreateTemp(false);
    BufFileWrite(file_, tuple, tuple->t_len);
    pfree(tuple);
  });
  return std::ssize(rows_in_memory_) + offset;
}

void MatchStore::add(const Match& match) {
  call_server([&] {
    ExecClearTuple(match_slot_);
    match_slot_->tts_values[kSortKey] = Int64GetDatum(match.query << kArrivalBits | match.arrival);
    match_slot_->tts_values[kRow] = Int64GetDatum(match.row);
    match_slot_->tts_values[kDistance] = Float8GetDatum(match.distance);
    std::fill_n(match_slot_->tts_isnull, kMatchColumnCount, false);
    tuplesort_puttupleslot(matches_, ExecStoreVirtualTuple(match_slot_));
  });
}

void MatchStore::sort() {
  call_server([this] { tuplesort_performsort(matches_); });
  upcoming_ = read_match();
}

std::optional<MatchStore::Match> MatchStore::read_match() {
  return call_server([this]() -> std::optional<Match> {
    CHECK_FOR_INTERRUPTS();
    if (!tuplesort_gettupleslot(matches_, true, false, match_slot_, nullptr)) return std::nullopt;
    slot_getallattrs(match_slot_);
    const int64_t key = DatumGetInt64(match_slot_->tts_values[kSortKey]);
    return Match{key >> kArrivalBits, key & ((int64_t{1} << kArrivalBits) - 1),
                 DatumGetInt64(match_slot_->tts_values[kRow]),
                 DatumGetFloat8(match_slot_->tts_values[kDistance])};
  });
}

std::optional<MatchStore::Match> MatchStore::next(int64_t query) {
  while (upcoming_ && upcoming_->query < query) upcoming_ = read_match();
  if (!upcoming_ || upcoming_->query > query) return std::nullopt;
  return std::exchange(upcoming_, read_match());
}

TupleTableSlot* MatchStore::load(int64_t row) {
  const int64_t offset = row - std::ssize(rows_in_memory_);
  MinimalTuple tuple = offset < 0 ? rows_in_memory_[row] : nullptr;
  if (tuple == nullptr) {
    uint32 length = 0;
    call_server([&] {
      if (BufFileSeek(file_, 0, offset, SEEK_SET) != 0) {
        ereport(ERROR,
                (errcode_for_file_access(), errmsg("could not seek in timewarp's temporary file")));
      }
      read_exactly(file_, &length, sizeof length);
    });
    // A vector of Datum is aligned as a tuple must be.
    loaded_.resize(length / sizeof(Datum) + 1);
    tuple = reinterpret_cast<MinimalTuple>(loaded_.data());
    tuple->t_len = length;
    call_server([&] {
      read_exactly(file_, reinterpret_cast<char*>(tuple) + sizeof length, length - sizeof length);
    });
  }
  call_server([&] { ExecForceStoreMinimalTuple(tuple, row_slot_, false); });
  return row_slot_;
}

}  // namespace timewarp::pg
