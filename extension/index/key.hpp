#pragma once

#include <cstdint>
#include <optional>

#include "core/query/query.hpp"
#include "extension/arguments/comparison_reader.hpp"

// The type timewarp_key. An index scan needs an operator, so the planner rewrites a call of dtw,
// ged or their _within functions as one, with the other arguments in a key on its right. This is
// C++.
namespace timewarp::pg {

// As the install script numbers the operators.
enum Strategy : uint16_t { kOrderByQuery = 1, kOrderByKey = 2, kWithinKey = 3 };
inline constexpr int kStrategyCount = 3;

// As the install script orders the fields.
enum KeyField : uint8_t {
  kKeyQuery,
  // Whether the query was the call's first argument.
  kKeyQueryIsA,
  // The measure's number in the registry, as a boolean, and its argument if it has one.
  kKeyMeasure,
  kKeyArgument,
  kKeyMaxDistance,
  kKeyRadius,
  kKeyMetric,
  kKeyOptions,
  // How many rows the planner expects an ordered scan to be asked for; 0 if it cannot tell.
  kKeyExpectedRows,
  kKeyFieldCount,
};

// A key can name only the first so many measures. The others reach the index through <~>.
inline constexpr int kKeyMeasureCount = 2;

// As in any query, its comparison takes the row first.
struct Key : Query {
  bool query_is_a = false;
  double max_distance = kInfinity;
  int32_t expected_rows = 0;

  // Of the call that a row's series and this key stand for.
  [[nodiscard]] Grid grid(Call& call, Datum row) const;
};

// It raises the errors that the call would. The key lasts as long as `call`, or until `reader`
// reads again. There is none if a field is NULL.
std::optional<Key> read_key(Call& call, Datum datum, ComparisonReader& reader);

}  // namespace timewarp::pg
