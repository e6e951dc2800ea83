#pragma once

// extension/planner: paths for the plan nodes and the index, and the functions' support functions.
// It may include core/ and all of the extension's other folders. allowed.hpp says when a node may
// be used. The code is written in the server's manner: it may ereport, and holds nothing with a
// destructor.
namespace timewarp::pg {

// Planning a distance calls its support function, which loads the library before any path is made.
// So the hooks are in place even for the first query of a connection.
void install_planner_hooks();

}  // namespace timewarp::pg
