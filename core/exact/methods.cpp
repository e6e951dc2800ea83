#include "core/exact/methods.hpp"

#include <array>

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

}  // namespace

const char* name(MethodKind kind) { return kMethodNames.at(static_cast<size_t>(kind)); }

MethodKind parse_method(std::string_view text) {
  if (const auto index = find_name(kMethodNames, text)) return static_cast<MethodKind>(*index);
  throw Error(ErrorKind::kInvalidParameter, "unknown method \"%.*s\"", quoted_length(text),
              text.data())
      .with_hint("Accepted methods are auto, textbook, wavefront and gold_sharir.");
}

double distance(const Grid& grid, Method method, Workspace& workspace, Counts& counts) {
  if (method.kind == MethodKind::kGoldSharir) {
    return gold_sharir::distance(grid, method.box_size, workspace, counts);
  }
  if (has_empty_series(grid)) return forced_distance(grid, workspace);
  if (method.kind == MethodKind::kAuto && boxes_beat_sweep(grid, workspace)) {
    return distance_by_boxes(grid, workspace, counts);
  }
  if (method.kind != MethodKind::kTextbook) {
    return sweep::distance(grid, tuning_for(method), workspace, counts);
  }
  counts.cells += grid.corridor().cell_count();
  return textbook::distance(grid, workspace);
}

std::optional<double> distance_within(const Grid& grid, double limit, Workspace& workspace) {
  Counts counts;
  if (!has_empty_series(grid)) return sweep::distance_within(grid, limit, {}, workspace, counts);
  const double found = forced_distance(grid, workspace);
  return found <= limit ? std::optional(found) : std::nullopt;
}

Alignment align(const Grid& grid, Method method, Workspace& workspace, Counts& counts) {
  if (method.kind == MethodKind::kGoldSharir) {
    return gold_sharir::align(grid, method.box_size, workspace, counts);
  }
  if (has_empty_series(grid)) return forced_alignment(grid, workspace);
  if (method.kind != MethodKind::kTextbook) {
    return sweep::align(grid, tuning_for(method), workspace, counts);
  }
  counts.cells += grid.corridor().cell_count();
  return textbook::align(grid, workspace);
}

}  // namespace timewarp
