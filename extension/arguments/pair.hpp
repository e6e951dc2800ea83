#pragma once

#include "core/measures/grid.hpp"
#include "core/methods.hpp"
#include "extension/arguments/comparison.hpp"

namespace timewarp::pg {

struct Pair {
  Grid grid;
  Method method;
};

// Reads (a, b, [rho,] radius, metric, options [, method]). It keeps its state in fn_extra.
Pair read_pair(FunctionCallInfo fcinfo, Call& call, MeasureKind kind);

}  // namespace timewarp::pg
