#pragma once

#include <string_view>

#include "core/exact/methods.hpp"
#include "core/measures/comparison.hpp"
#include "extension/arguments/options.hpp"
#include "extension/server/call.hpp"

namespace timewarp::pg {

// The arguments that most functions share, as they arrive.
struct CommonArguments {
  const MeasureType& type;
  // The measure's own arguments.
  Numbers<double> numbers;
  double radius;
  Datum metric;
  Datum options;

  // The measure's arguments stand from `first` on. After `skipped` others follow `radius`, `metric`
  // and `options`.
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
  // What it keeps goes into a child of `parent`.
  explicit ComparisonReader(MemoryContext parent) : parent_(parent) {}

  // The result lasts until the next read. It refuses box_size, which belongs to a method.
  const Comparison& read(Call& call, const CommonArguments& arguments);
  const Comparison& read(Call& call, const CommonArguments& arguments, Method& method);

 private:
  void refresh(Call& call, const CommonArguments& arguments);

  MemoryContext parent_;
  MemoryContext context_ = nullptr;
  // Null until all that follows is valid.
  const MeasureType* type_ = nullptr;
  std::string_view metric_text_;
  std::string_view options_bytes_;
  Options options_;
  Comparison comparison_;
  // Whether the measure of `comparison_` was made from `options_`.
  bool has_measure_ = false;
};

// The contents of a text, bytea or jsonb argument, for as long as the call lasts.
std::string_view read_bytes(Call& call, Datum datum);

}  // namespace timewarp::pg
