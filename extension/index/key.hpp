#pragma once

#include <cstdint>
#include <optional>

#include "core/query/query.hpp"
#include "extension/arguments/comparison_reader.hpp"

// The type timewarp_key. An index scan needs an operator, so the planner rewrites a call of dtw,
// ged or their _within functions as `column operator key`, where the key holds the call's other
// arguments. This is C++ code: it may throw.
namespace timewarp::pg {

// These must match the operators' strategy numbers in the install script.
enum Strategy : uint16_t { kOrderByQuery = 1, kOrderByKey = 2, kWithinKey = 3 };
inline constexpr int kStrategyCount = 3;

// These must match the order of timewarp_key's fields in the install script.
enum KeyField : uint8_t {
  kKeyQuery,
  // Whether the query was the call's first argument.
  kKeyQueryIsA,
  // The measure's number in the registry (0 or 1, stored as a boolean), and then the measure's
  // argument if it has one.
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

// Since that field is a boolean, a key can name only the first two measures of the registry. The
// other measures use the index through <~>.
inline constexpr int kKeyMeasureCount = 2;

// A decoded timewarp_key. As in any Query, `comparison` takes the row's series as `a` and the query
// as `b`, so it is transposed if the call had the query first.
struct Key : Query {
  bool query_is_a = false;
  double max_distance = kInfinity;
  int32_t expected_rows = 0;

  // The grid of the original call for this row, with the two series in the call's order.
  [[nodiscard]] Grid grid(Call& call, Datum row) const;
};

// Decodes a timewarp_key, and throws the errors that the original call would. The result is valid
// until `call` ends or `reader` reads again. Returns nothing if a field is NULL.
std::optional<Key> read_key(Call& call, Datum datum, ComparisonReader& reader);

}  // namespace timewarp::pg
