#pragma once

#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/dominance_reporting.hpp"
#include "core/gold_sharir/fredman_trick.hpp"
#include "core/gold_sharir/sign_assignment.hpp"
#include "core/gold_sharir/staircase_paths.hpp"

// A box's signature is its sign assignment and a shortest path for every admissible pair. Section 4
// runs a dominance query for every possible signature. Here signatures are the leaves of a tree of
// choices, so they share the tests of a common prefix, and a branch without boxes is not built.
namespace timewarp::gold_sharir {

// The part of the search that depends on the series' values and on their integer type.
class SignatureSearch {
 public:
  // Adds each of the boxes to `yes` if the inequality holds in it, and else to `no`.
  virtual void split(const Rectangles& boxes, const Inequality& inequality, Rectangles& yes,
                     Rectangles& no) = 0;
  // Called once for each signature that some box has, with all of its boxes.
  virtual void report(const SignAssignment& signs, const StaircasePaths& paths,
                      const Rectangles& boxes) = 0;

 protected:
  ~SignatureSearch() = default;
};

// All the boxes of the tile have this shape.
void enumerate_signatures(const Grid& grid, const Tile& tile, BoxShape shape,
                          SignatureSearch& search, Workspace& workspace);

}  // namespace timewarp::gold_sharir
