#pragma once

namespace timewarp::pg {

// A query that has a distance loads the library, through the support function, before the planner
// makes any path. So these serve the first query of a connection too.
void install_planner_hooks();

}  // namespace timewarp::pg
