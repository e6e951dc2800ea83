#pragma once

// core/query: the value of a warp_query, and its text and binary forms, both lossless. It may
// include core/base and core/measures.

#include <cstddef>
#include <memory_resource>
#include <string>
#include <string_view>

#include "core/base/buffer.hpp"
#include "core/base/series.hpp"
#include "core/measures/comparison.hpp"
#include "core/measures/grid.hpp"

namespace timewarp {

// A series, and how others are compared with it.
struct Query {
  Series series;
  Comparison comparison;

  // The candidate is a and the query is b. Errors call them "series" and "query".
  [[nodiscard]] Grid grid(const Series& candidate) const {
    return {candidate,
            series,
            comparison,
            comparison.window(candidate.length, series.length),
            {"series", "query"}};
  }
};

// A query that owns the arrays that it points into.
struct OwnedQuery : Query {
  static OwnedQuery copy_of(const Query& query, Workspace& home);

  Buffer<float> values;
  Buffer<double> facets;
  Buffer<double> vector;
};

// The format version, for both text and binary: the earliest that can represent the comparison.
inline uint8_t version_of(const Comparison& comparison) {
  if (comparison.paths.normalizes_each_end) return 3;
  return comparison.paths.is_usual() && !comparison.normalize ? 1 : 2;
}

// Refuses all that the SQL constructors refuse.
void validate(const Query& query, Workspace& workspace);

// The binary form, which is also the stored one.
size_t encoded_size(const Query& query);
// Writes all but the series' values, which come last. Returns the end of what it wrote.
char* encode_head(const Query& query, char* out, Workspace& workspace);
void encode_values(const Series& series, char* out, Workspace& workspace);
inline void encode(const Query& query, char* out, Workspace& workspace) {
  encode_values(query.series, encode_head(query, out, workspace), workspace);
}
// Safe on any bytes: throws unless they encode a valid query.
OwnedQuery decode_query(std::string_view bytes, Workspace& workspace);

// The text form, as in: v1 dtw radius=2 metric=l1 query={1,2.5}
std::pmr::string format_query(const Query& query, Workspace& workspace);
// Safe on any text: throws unless it is a valid query.
OwnedQuery parse_query(std::string_view text, Workspace& workspace);

}  // namespace timewarp
