#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/workspace.hpp"

namespace timewarp {

// Calls `body(first, count)` on consecutive pieces of [0, total), and looks for a cancel between.
template <int64_t kPiece = 1 << 14, class Body>
[[gnu::always_inline]] inline void in_pieces(int64_t total, Workspace& workspace, Body body) {
  for (int64_t first = 0; first < total; first += kPiece) {
    const int64_t count = std::min(kPiece, total - first);
    body(first, count);
    workspace.spend(count);
  }
}

}  // namespace timewarp
