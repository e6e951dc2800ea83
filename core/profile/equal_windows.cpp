#include "core/profile/equal_windows.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <string_view>

namespace timewarp::profile {

EqualWindows::EqualWindows(const WindowSet& windows, Workspace& workspace)
    : windows_(windows), workspace_(workspace), groups_(windows.count(), Pair::kNone, workspace) {
  assign_groups();
  // A counting sort. Each group's start is one place ahead until its members have been placed.
  starts_ = Buffer<int32_t>(count_ + 2, 0, workspace);
  const auto for_each_candidate = [&](auto visit) {
    for (int32_t window = 0; window < windows.count(); ++window) {
      if (groups_[window] != Pair::kNone) visit(window, groups_[window]);
      workspace.check_interrupts(1);
    }
  };
  for_each_candidate([&](int32_t, int32_t group) { ++starts_[group + 2]; });
  for (int64_t group = 0; group < count_; ++group) {
    starts_[group + 2] += starts_[group + 1];
    workspace.check_interrupts(1);
  }
  members_ = Buffer<int32_t>(starts_[count_ + 1], workspace);
  for_each_candidate(
      [&](int32_t window, int32_t group) { members_[starts_[group + 1]++] = window; });
}

// A hash table with linear probing, which holds the first window of each group.
void EqualWindows::assign_groups() {
  struct Slot {
    uint32_t check;
    int32_t window;
  };
  const size_t size = std::bit_ceil(static_cast<size_t>(2 * windows_.count()));
  Buffer<Slot> slots(static_cast<int64_t>(size), {0, Pair::kNone}, workspace_);
  const int64_t value_count = windows_.value_count();
  Buffer<float> room(2 * value_count, workspace_);
  const auto bytes_of_window = [&](int32_t window, float* out) {
    workspace_.check_interrupts(value_count / 4 + 8);
    return std::string_view(reinterpret_cast<const char*>(windows_.values(window, out).values),
                            value_count * sizeof(float));
  };
  for (int32_t window = 0; window < windows_.count(); ++window) {
    if (!windows_.is_candidate(window)) continue;
    workspace_.report_progress("finding equal windows", share_of(window, windows_.count()));
    const std::string_view bytes = bytes_of_window(window, room.data());
    const uint64_t hash = std::hash<std::string_view>()(bytes);
    const auto check = static_cast<uint32_t>(hash >> 32);
    for (uint64_t place = hash; groups_[window] == Pair::kNone; ++place) {
      Slot& slot = slots[static_cast<int64_t>(place & (size - 1))];
      if (slot.window == Pair::kNone) {
        slot = {check, window};
        groups_[window] = static_cast<int32_t>(count_++);
      } else if (slot.check == check && bytes == bytes_of_window(slot.window, &room[value_count])) {
        groups_[window] = groups_[slot.window];
      }
    }
  }
}

int32_t EqualWindows::next_partner(int64_t query, int64_t group, int64_t from) const {
  const std::span<const int32_t> all = members(group);
  const Options& options = windows_.options();
  auto member = from == 0 ? all.begin() : std::ranges::lower_bound(all, from);
  while (member != all.end()) {
    if (!windows_.is_candidate(*member)) {
      ++member;
      workspace_.check_interrupts(1);
    } else if (windows_.may_pair(query, *member)) {
      return *member;
    } else if (options.past_only != 0) {
      break;
    } else {
      member = std::lower_bound(member, all.end(), query + options.exclusion);
    }
  }
  return Pair::kNone;
}

}  // namespace timewarp::profile
