#pragma once

// extension/arguments: reads and checks SQL arguments (arrays, radii, metrics and options), and
// converts them to the core's types, such as Series and Comparison. Its readers cache what they
// have parsed, so that an argument that is the same for every row is parsed once.
//
// It may include core/ and extension/server.

#include <string_view>

#include "core/exact/methods.hpp"
#include "core/measures/comparison.hpp"
#include "extension/arguments/options.hpp"
#include "extension/server/call.hpp"

namespace timewarp::pg {

// The arguments that most functions share, not yet parsed or checked.
struct CommonArguments {
  const MeasureType& type;
  // The measure's own arguments.
  Numbers<double> numbers;
  double radius;
  Datum metric;
  Datum options;

  // Takes them from a call. The measure's arguments start at position `first`. Then come `skipped`
  // unrelated arguments, and then `radius`, `metric` and `options`.
  static CommonArguments at(FunctionCallInfo fcinfo, const MeasureType& type, int first,
                            int skipped = 0) {
    Numbers<double> numbers{};
    const int count = type.argument_count();
    for (int k = 0; k < count; ++k) numbers.at(k) = PG_GETARG_FLOAT8(first + k);
    const int rest = first + count + skipped;
    return {type, numbers, PG_GETARG_FLOAT8(rest), PG_GETARG_DATUM(rest + 1),
            PG_GETARG_DATUM(rest + 2)};
  }
};

// Reads the common arguments at one call site. It parses the metric and the options again only
// when their contents change. It needs no destructor, so it can live in fn_extra.
class ComparisonReader {
 public:
  // The parsed values are kept in a child context of `parent`.
  explicit ComparisonReader(MemoryContext parent) : parent_(parent) {}

  // The result is valid until the next read. The option box_size belongs to method gold_sharir: the
  // overload without a method rejects it, and the other stores it in `method`.
  const Comparison& read(Call& call, const CommonArguments& arguments);
  const Comparison& read(Call& call, const CommonArguments& arguments, Method& method);

 private:
  void refresh(Call& call, const CommonArguments& arguments);

  MemoryContext parent_;
  MemoryContext context_ = nullptr;
  // Null unless the members below are valid.
  const MeasureType* type_ = nullptr;
  std::string_view metric_text_;
  std::string_view options_bytes_;
  Options options_;
  Comparison comparison_;
  // Whether the measure of `comparison_` was made from `options_`.
  bool has_measure_ = false;
};

// The contents of a text, bytea or jsonb argument. The view is valid until the call ends.
std::string_view read_bytes(Call& call, Datum datum);

}  // namespace timewarp::pg
