#pragma once

#include <string_view>

#include "core/measures/comparison.hpp"
#include "core/methods.hpp"
#include "extension/arguments/options.hpp"
#include "extension/server/call.hpp"

namespace timewarp::pg {

// The arguments that most functions share, as they arrive.
struct CommonArguments {
  MeasureKind kind;
  double rho;
  double radius;
  Datum metric;
  Datum options;

  // `radius`, `metric` and `options` stand together from `first` on. GED's rho is given apart.
  static CommonArguments at(FunctionCallInfo fcinfo, int first, MeasureKind kind, double rho = 0) {
    return {kind, rho, PG_GETARG_FLOAT8(first), PG_GETARG_DATUM(first + 1),
            PG_GETARG_DATUM(first + 2)};
  }
};

// Reads the common arguments at one call site. It parses the metric and the options again only
// when their contents change. It needs no destructor, so it can live in fn_extra.
class ComparisonReader {
 public:
  // What it keeps goes into a child of `parent`.
  explicit ComparisonReader(MemoryContext parent) : parent_(parent) {}

  // The result lasts until the next read. It refuses box_size, which belongs to a method.
  Comparison read(Call& call, const CommonArguments& arguments);
  Comparison read(Call& call, const CommonArguments& arguments, Method& method);

 private:
  void refresh(Call& call, const CommonArguments& arguments);

  MemoryContext parent_;
  MemoryContext context_ = nullptr;
  bool valid_ = false;
  std::string_view metric_text_;
  std::string_view options_bytes_;
  Metric metric_;
  Options options_;
};

// The contents of a text, bytea or jsonb argument, for as long as the call lasts.
std::string_view read_bytes(Call& call, Datum datum);

}  // namespace timewarp::pg
