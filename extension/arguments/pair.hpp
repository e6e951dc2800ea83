#pragma once

#include "core/exact/methods.hpp"
#include "core/measures/grid.hpp"
#include "extension/arguments/comparison_reader.hpp"

namespace timewarp::pg {

struct Pair {
  Grid grid;
  Method method;
};

// Reads the arguments (a, b, the measure's arguments, radius, metric, options [, method]). It uses
// fn_extra for its cache.
Pair read_pair(FunctionCallInfo fcinfo, Call& call, const MeasureType& type);

}  // namespace timewarp::pg
