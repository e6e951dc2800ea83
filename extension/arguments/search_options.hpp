#pragma once

#include <functional>

#include "core/find/search.hpp"
#include "extension/arguments/json.hpp"

namespace timewarp::pg {

// Reads the `options` of dtw_search or warp_find, a detoasted jsonb. The option max_gap depends on
// the type of the positions, and so goes to `read_max_gap`. warp_find has none.
void read_search_options(const varlena* jsonb, find::SearchOptions& options,
                         const std::function<void(const JsonbValue&)>& read_max_gap = {});

}  // namespace timewarp::pg
