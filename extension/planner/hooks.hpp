#pragma once

// extension/planner: paths for the plan nodes and the index, and the functions' support functions.
// It may include core/ and all of the extension's other folders. allowed.hpp says when a node may
// be used. The code is written in the server's manner: it may ereport, and holds nothing with a
// destructor.
namespace timewarp::pg {

// A query that has a distance loads the library, through the support function, before the planner
// makes any path. So these serve the first query of a connection too.
void install_planner_hooks();

}  // namespace timewarp::pg
