#include <array>
#include <cstring>
#include <utility>

#include "extension/server/guard.hpp"
#include "extension/server/warning.hpp"

extern "C" {
#include <tcop/pquery.h>
#include <utils/resowner.h>
}

namespace timewarp::pg {
namespace {

struct WarningText {
  const char* message;
  const char* detail;
  const char* hint;
};

// In the order of Warning.
constexpr std::array<WarningText, 3> kWarnings{{
    {"rounding to real moved a value by more than 1% of the range of its series",
     "A real keeps about seven digits, and the level is far larger than the changes, as with a "
     "counter or an epoch time.",
     "Subtract the level first. If only the shape matters, use znorm(series::float8[])."},
    {"skipped a reading that lacks some of its coordinates",
     "One missing coordinate drops the whole point, with the coordinates that it has.",
     "Use series_resample, which fills each coordinate by itself, or drop such rows with a FILTER "
     "clause."},
    {"most positions of a group occur more than once",
     "Readings of several sources may have been mixed into one series.",
     "Is a GROUP BY missing, such as one on the device? If the readings belong together, average "
     "them by position first."},
}};

std::array<bool, kWarnings.size()> given_warnings{};
bool is_warning = false;
emit_log_hook_type earlier_log_hook = nullptr;

// Allows the warnings again once the statement has ended. A statement may warn both while it is
// planned and while it runs, which are separate protocol messages, so the end of a message is too
// early. It has ended when its portal or its transaction is released and no other portal is
// running.
void on_release(ResourceReleasePhase /*phase*/, bool /*is_commit*/, bool /*is_top_level*/,
                void* /*argument*/) {
  if (ActivePortal == nullptr) given_warnings = {};
}

// Also notes that the warning is now given.
bool is_repeated(const ErrorData& message) {
  if (message.elevel != WARNING || message.message == nullptr) return false;
  for (size_t k = 0; k < kWarnings.size(); ++k) {
    if (strcmp(message.message, kWarnings.at(k).message) == 0)
      return std::exchange(given_warnings.at(k), true);
  }
  return false;
}

// Suppresses duplicates from parallel workers: each worker raises the warning by itself, and the
// leader re-emits every worker's message.
void on_message(ErrorData* message) {
  if (!is_warning && is_repeated(*message)) {
    message->output_to_server = message->output_to_client = false;
  } else if (earlier_log_hook != nullptr) {
    earlier_log_hook(message);
  }
  is_warning = false;
}

}  // namespace

void warn(Warning warning) {
  if (std::exchange(given_warnings.at(static_cast<size_t>(warning)), true)) return;
  const WarningText& text = kWarnings.at(static_cast<size_t>(warning));
  is_warning = true;
  call_server([&] {
    ereport(WARNING, (errmsg_internal("%s", text.message), errdetail_internal("%s", text.detail),
                      errhint("%s", text.hint)));
  });
  is_warning = false;
}

bool has_warned(Warning warning) { return given_warnings.at(static_cast<size_t>(warning)); }

void install_warning_hooks() {
  RegisterResourceReleaseCallback(on_release, nullptr);
  earlier_log_hook = std::exchange(emit_log_hook, on_message);
}

}  // namespace timewarp::pg
