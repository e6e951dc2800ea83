#pragma once

#include <cstddef>

namespace timewarp::pg {

void define_settings();

// timewarp.max_memory, in bytes.
size_t max_memory();

// work_mem, in bytes.
size_t work_memory();

// timewarp.enable_nodes.
bool nodes_are_enabled();

// timewarp.progress_interval, in milliseconds; 0 when notices are off.
int progress_interval();

}  // namespace timewarp::pg
