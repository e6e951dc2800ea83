#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/workspace.hpp"

namespace timewarp::fuzz {

// A parser to fuzz. `check` may throw Error, or raise the server's. If it returns, the input was
// accepted and made sense.
struct Target {
  std::string_view name;
  std::vector<std::string> (*seeds)();
  void (*check)(std::string_view input, Workspace& workspace);
};

extern const Target kOptions;
extern const Target kQueryText;
extern const Target kQueryBinary;
extern const Target kBagState;
extern const Target kNeighborsState;

inline void require(bool holds, const char* claim) {
  if (holds) return;
  std::fputs(claim, stderr);
  std::fputs(": not so\n", stderr);
  std::abort();
}

}  // namespace timewarp::fuzz
