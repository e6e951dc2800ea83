#include "extension/executor/plans.hpp"
#include "extension/planner/hooks.hpp"
#include "extension/server/postgres.hpp"
#include "extension/server/settings.hpp"
#include "extension/server/warning.hpp"

extern "C" {
PG_MODULE_MAGIC;

// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming): the server's name
PGDLLEXPORT void _PG_init() {
  timewarp::pg::define_settings();
  timewarp::pg::install_planner_hooks();
  timewarp::pg::install_executor_hooks();
  timewarp::pg::install_warning_hooks();
}
}
