#pragma once

#include <optional>

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// The server's scans of a table or of its partitions, as the children of a search.
namespace timewarp::pg {

// The cheapest path without parameters, or null. The list must be in order of cost, as add_path
// keeps it.
Path* cheapest_of(const List* paths);

// The paths that an Append of any kind reads in turn, or else the path itself.
List* members_of(Path* path);
// A plain Append of these, with the relation and the columns of `like`.
Path* append_of(PlannerInfo* root, const Path* like, List* members);
// Replaces members_of(append) with these, modifying `append` in place.
void replace_members(Path* append, const List* members);

// An expression of the query, as it reads for a partition or another member of an append relation.
Node* translated(PlannerInfo* root, const RelOptInfo* member, const void* expression);

struct Scans {
  Path* whole;
  // It may be null.
  Path* partial;
};

// The relation's cheapest scans with `conditions` left out. They return plain columns: all that the
// relation's output and those conditions read. The result is nullopt unless each condition may be
// lifted from each partition.
std::optional<Scans> scans_without(PlannerInfo* root, RelOptInfo* relation, List* conditions);

// The server rebuilds the paths of a partitioned table when it adds the select list, and would lose
// a path that stands above the partitions. So hide_partitions makes the table look unpartitioned
// until restore_partitions, which must be called before the plan is made: run-time pruning needs
// the partitions.
void hide_partitions(const PlannerInfo* root, RelOptInfo* relation);
void restore_partitions(const PlannerInfo* root);

}  // namespace timewarp::pg
