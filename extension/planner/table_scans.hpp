#pragma once

#include <optional>

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// The server's scans of a table or of its partitions, as the children of a search.
namespace timewarp::pg {

// Null if all have parameters. The list is in order of cost, as add_path keeps it.
Path* cheapest_of(const List* paths);

// The paths that an Append of any kind reads in turn, or else the path itself.
List* members_of(Path* path);
// A plain Append of these, with the relation and the columns of `like`.
Path* append_of(PlannerInfo* root, const Path* like, List* members);
// Puts these in the places of members_of(append), in the very path.
void replace_members(Path* append, const List* members);

// An expression of the query, as it reads for a partition or another member of an append relation.
Node* translated(PlannerInfo* root, const RelOptInfo* member, const void* expression);

struct Scans {
  Path* whole;
  // It may be null.
  Path* partial;
};

// The relation's cheapest scans if the query lacked some conditions. They return plain columns: all
// that the relation's output and those conditions read. There are none unless that is allowed for
// each condition and each partition.
std::optional<Scans> scans_without(PlannerInfo* root, RelOptInfo* relation, List* conditions);

// The server makes the paths of a partitioned table anew when it adds the select list, and would
// lose one that stands above the partitions. So the table passes for a plain one from the first
// call to the second, which must come before the plan is made: run-time pruning needs the
// partitions.
void hide_partitions(const PlannerInfo* root, RelOptInfo* relation);
void restore_partitions(const PlannerInfo* root);

}  // namespace timewarp::pg
