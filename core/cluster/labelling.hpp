#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/cluster/items.hpp"

// The methods that group items under any measure. docs/reference/groups.md defines them. Clusters
// are numbered as by number_by_size.
namespace timewarp {

Labels kmedoids(const Items& items, int64_t k, Workspace& workspace);

struct Density {
  // Refuses values that are out of range.
  Density(double max_distance, int64_t min_rows);

  double max_distance;
  int64_t min_rows;
};
// Noise gets kNoCluster.
Labels dbscan(const Items& items, Density density, Workspace& workspace);

enum class Linkage : uint8_t { kSingle, kComplete, kAverage };
Linkage parse_linkage(std::string_view name);
Labels agglomerate(const Items& items, int64_t k, Linkage linkage, Workspace& workspace);

// `clusters` has any number for each item. The result is empty if there are fewer than two.
Buffer<double> silhouettes(const Items& items, std::span<const int32_t> clusters,
                           Workspace& workspace);

}  // namespace timewarp
