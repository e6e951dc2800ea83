#pragma once

#include "core/aggregate/bag.hpp"
#include "extension/server/call.hpp"

// The state of the aggregates that keep all their rows.
namespace timewarp::pg {

// The bag in the first argument of a transition function. If there is none yet, it is made in the
// aggregate's memory and stored in that argument.
Bag& bag_to_fill(FunctionCallInfo fcinfo);

// What a transition function returns: its first argument, which is NULL until a row is kept.
Datum return_state(FunctionCallInfo fcinfo);

// The bag in an argument that is not NULL.
const Bag& read_bag(FunctionCallInfo fcinfo, int argument);

// For a bag whose points were rounded on their way in.
void warn_if_blurred(const Bag& bag);

}  // namespace timewarp::pg
