#include "extension/server/call.hpp"

extern "C" {
#include <miscadmin.h>
#include <utils/timestamp.h>
}

namespace timewarp::pg {

void ServerHost::poll() {
  if (INTERRUPTS_PENDING_CONDITION()) call_server([] { CHECK_FOR_INTERRUPTS(); });
}

void ServerHost::report_progress(const char* stage, double fraction) {
  if (progress_interval() == 0) return;
  const TimestampTz now = GetCurrentTimestamp();
  if (last_notice_ == 0) last_notice_ = now;
  if (!TimestampDifferenceExceeds(last_notice_, now, progress_interval())) return;
  last_notice_ = now;
  call_server([=] {
    ereport(NOTICE, (errmsg("timewarp: %s, %d%% done", stage, static_cast<int>(fraction * 100))));
  });
}

const varlena* Call::detoast_copy(varlena* value) {
  const ContextScope scope(context());
  return call_server([value] { return pg_detoast_datum(value); });
}

}  // namespace timewarp::pg
