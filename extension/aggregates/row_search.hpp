#pragma once

#include <memory_resource>
#include <string>
#include <vector>

#include "core/aggregate/recording.hpp"
#include "core/base/bytes.hpp"
#include "extension/aggregates/aggregate_state.hpp"
#include "extension/aggregates/positions.hpp"
#include "extension/arguments/repeated.hpp"

// What the aggregates share that search rows of (at, value), and answer in their positions.
namespace timewarp::pg {

// The start of such an aggregate's settings. It has no padding, since it is compared as bytes.
struct RowSearch {
  // The SQL type of the positions.
  int64_t type;
  MaxGap max_gap = {};
  // The length of the windows if they are z-normalised, and otherwise 0.
  int64_t normalised_length = 0;
};

// Parses the arguments after the reading into `settings`, which start with the bytes of `search`.
// That comes with its type set.
using ParseRowSearch = void (*)(FunctionCallInfo fcinfo, Call& call, RowSearch search,
                                std::pmr::string& settings);

// The transition function, for (state, at, value, ...).
Datum add_searched_row(FunctionCallInfo fcinfo, Call& call, ParseRowSearch parse);

// The key of the position that an option gives: a time in a string, or a number.
std::pmr::string key_of_option(const JsonbValue& value, const char* option, Oid type, Call& call);

// The rows of a group, in a final function.
class SearchedRows {
 public:
  // Gives the warnings that the rows call for.
  SearchedRows(const RowBuffer& buffer, Call& call);

  // The settings after the RowSearch.
  [[nodiscard]] ByteReader& settings() { return settings_; }
  [[nodiscard]] const Series& series() const { return recording_.series(); }
  // Where the series is cut by gaps over max_gap: the point after each part, ending with its
  // length.
  [[nodiscard]] std::pmr::vector<int64_t> part_ends() const;

  // How many points have this key or an earlier one.
  [[nodiscard]] int64_t count_up_to(std::string_view key) const {
    return recording_.count_up_to(key);
  }

  // The type of positions in results: timestamptz or numeric.
  [[nodiscard]] Oid result_type() const;
  // A point's position in that type. It may be allocated in the call's memory.
  [[nodiscard]] Datum position(int64_t point) const;

 private:
  [[nodiscard]] bool is_gap_before(int64_t point, Datum longest_numeric) const;
  [[nodiscard]] Datum numeric_position(int64_t point) const;

  Call& call_;
  Workspace& workspace_;
  ByteReader settings_;
  RowSearch search_;
  Recording recording_;
};

}  // namespace timewarp::pg
