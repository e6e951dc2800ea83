#pragma once

// The server's headers redefine printf and related functions, so the standard headers must be
// included first.
#include <cstdio>
#include <string>

extern "C" {
#include <postgres.h>

#include <fmgr.h>
#include <utils/memutils.h>
#if PG_VERSION_NUM >= 160000
#include <varatt.h>
#endif
}

#if PG_VERSION_NUM < 140000
#error "timewarp needs PostgreSQL 14 or later"
#endif
