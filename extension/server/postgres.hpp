#pragma once

// The server's headers redefine printf and its kin, so the standard ones must be read first.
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
