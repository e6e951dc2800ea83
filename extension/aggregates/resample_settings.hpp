#pragma once

#include <memory_resource>
#include <string>
#include <string_view>
#include <vector>

#include "core/aggregate/resample.hpp"
#include "extension/aggregates/time_axis.hpp"

namespace timewarp::pg {

// All arguments of series_resample but the reading. They reach the final function, which may run in
// another process, as the settings of the row buffer.
struct ResampleSettings {
  explicit ResampleSettings(Workspace& home) : periods(&home), time_zone(&home) {}

  // Takes a detoasted jsonb. `type` is that of the positions.
  void read_options(const varlena* jsonb, Oid type);

  void encode(std::pmr::string& out) const;
  static ResampleSettings decode(std::string_view bytes, Workspace& home);

  [[nodiscard]] ResampleOptions options() const;

  // It has no padding, since it is compared as bytes.
  struct Fixed {
    GridSettings grid;
    Resampling method = Resampling::kLinear;
    double max_gap = kInfinity;
    double position_error = 0;
    // Infinite if there is none.
    double fill = kInfinity;
  } fixed;
  std::pmr::vector<double> periods;
  std::pmr::string time_zone;
};

}  // namespace timewarp::pg
