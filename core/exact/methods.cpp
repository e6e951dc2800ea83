#include "core/exact/methods.hpp"

#include <array>
#include <cfloat>

#include "core/base/assert.hpp"
#include "core/base/names.hpp"
#include "core/exact/boxes_or_sweep.hpp"
#include "core/exact/sweep.hpp"
#include "core/exact/textbook.hpp"
#include "core/gold_sharir/gold_sharir.hpp"

namespace timewarp {
namespace {

constexpr std::array kMethodNames{"auto", "textbook", "wavefront", "gold_sharir"};

bool has_empty_series(const Grid& grid) { return grid.a().empty() || grid.b().empty(); }

sweep::Tuning tuning_for(Method method) { return {.prune = method.kind == MethodKind::kAuto}; }

void require_usual_paths(const Grid& grid) {
  const PathRules& paths = grid.comparison().paths;
  if (paths.is_usual()) return;
  throw Error(ErrorKind::kNotSupported, "method gold_sharir does not support option \"%s\"",
              paths.option_in_use())
      .with_hint("Leave the option out, or use another method.");
}

// Converts a threshold on the distance to one on the path's value, rounding up to be safe.
double threshold_of_value(const Grid& grid, double threshold) {
  if (grid.comparison().result_is_value() || grid.comparison().paths.normalizes_each_end ||
      std::isinf(threshold))
    return threshold;
  const auto [scale, shift] = grid.comparison().readout(grid.rows(), grid.columns());
  const double leeway = grid.measure().result_is_value() ? DBL_MIN : 0x1p-40;
  return std::max(
      (threshold - shift + (std::abs(threshold) + std::abs(shift)) * 0x1p-30 + leeway) / scale,
      -DBL_MAX);
}

double best_value(const Grid& grid, Method method, Workspace& workspace, Counts& counts) {
  if (method.kind == MethodKind::kGoldSharir) {
    require_usual_paths(grid);
    return gold_sharir::distance(grid, method.box_size, workspace, counts);
  }
  if (has_empty_series(grid)) return forced_distance(grid, workspace);
  if (method.kind == MethodKind::kTextbook) return textbook::distance(grid, workspace, counts);
  if (method.kind == MethodKind::kAuto && boxes_beat_sweep(grid, workspace))
    return distance_by_boxes(grid, workspace, counts);
  return sweep::distance(grid, tuning_for(method), workspace, counts);
}

Alignment best_path(const Grid& grid, Method method, Workspace& workspace, Counts& counts) {
  if (method.kind == MethodKind::kGoldSharir) {
    require_usual_paths(grid);
    return gold_sharir::align(grid, method.box_size, workspace, counts);
  }
  if (has_empty_series(grid)) return forced_alignment(grid, workspace);
  if (method.kind == MethodKind::kTextbook) return textbook::align(grid, workspace, counts);
  return sweep::align(grid, tuning_for(method), workspace, counts);
}

}  // namespace

const char* name(MethodKind kind) { return kMethodNames.at(static_cast<size_t>(kind)); }

MethodKind parse_method(std::string_view text) {
  if (const auto index = find_name(kMethodNames, text)) return static_cast<MethodKind>(*index);
  throw Error(ErrorKind::kInvalidParameter, "unknown method \"%.*s\"", quoted_length(text),
              text.data())
      .with_hint("Accepted methods are auto, textbook, wavefront and gold_sharir.");
}

double distance(const Grid& grid, Method method, Workspace& workspace, Counts& counts) {
  return grid.result(best_value(grid, method, workspace, counts));
}

std::optional<double> distance_within(const Grid& grid, double threshold, Workspace& workspace) {
  TIMEWARP_ASSERT(!std::isnan(threshold));
  Counts counts;
  const std::optional<double> value =
      has_empty_series(grid) ? forced_distance(grid, workspace)
                             : sweep::distance_within(grid, threshold_of_value(grid, threshold), {},
                                                      workspace, counts);
  return value && grid.result(*value) <= threshold ? std::optional(grid.result(*value))
                                                   : std::nullopt;
}

Alignment align(const Grid& grid, Method method, Workspace& workspace, Counts& counts) {
  Alignment alignment = best_path(grid, method, workspace, counts);
  alignment.distance = grid.result(alignment.distance);
  return alignment;
}

}  // namespace timewarp
