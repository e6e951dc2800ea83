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

constexpr const char* kRoundingMessage =
    "rounding to real moved a value by more than 1% of the range of its series";

bool has_warned = false;
bool is_warning = false;
emit_log_hook_type earlier_log_hook = nullptr;

// Allows the warning again once the statement has ended. A statement may warn both while it is
// planned and while it runs, which are separate protocol messages, so the end of a message is too
// early. It has ended when its portal or its transaction is released and no other portal is
// running.
void on_release(ResourceReleasePhase /*phase*/, bool /*is_commit*/, bool /*is_top_level*/,
                void* /*argument*/) {
  if (ActivePortal == nullptr) has_warned = false;
}

// Suppresses duplicates from parallel workers: each worker raises the warning by itself, and the
// leader re-emits every worker's message.
void on_message(ErrorData* message) {
  if (!is_warning && message->elevel == WARNING && message->message != nullptr &&
      strcmp(message->message, kRoundingMessage) == 0 && std::exchange(has_warned, true)) {
    message->output_to_server = message->output_to_client = false;
  } else if (earlier_log_hook != nullptr) {
    earlier_log_hook(message);
  }
  is_warning = false;
}

}  // namespace

void warn_of_rounding() {
  if (std::exchange(has_warned, true)) return;
  is_warning = true;
  call_server([] {
    ereport(
        WARNING,
        (errmsg_internal("%s", kRoundingMessage),
         errdetail("A real keeps about seven digits, and the level is far larger than the "
                   "changes, as with a counter or an epoch time."),
         errhint(
             "Subtract the level first. If only the shape matters, use znorm(series::float8[]).")));
  });
  is_warning = false;
}

bool has_warned_of_rounding() { return has_warned; }

void install_warning_hooks() {
  RegisterResourceReleaseCallback(on_release, nullptr);
  earlier_log_hook = std::exchange(emit_log_hook, on_message);
}

}  // namespace timewarp::pg
