EXTENSION = timewarp
MODULE_big = timewarp
DATA_built = timewarp--1.0.sql
REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=timewarp

include core/core.mk

EXTENSION_SOURCES := $(sort $(wildcard extension/*.cpp extension/*/*.cpp))
OBJS = $(CORE_SOURCES:.cpp=.o) $(EXTENSION_SOURCES:.cpp=.o)
EXTRA_CLEAN = $(OBJS:.o=.d)

PG_CPPFLAGS = $(CORE_CPPFLAGS)
SHLIB_LINK = $(CORE_LIBS) -lstdc++

# The server's bitcode step cannot compile C++20.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# These come last, to win over the server's own flags. The server's headers count as system
# headers, since they are not written to pass a C++ compiler's warnings.
override CXXFLAGS += $(CORE_CXXFLAGS) -O3 -fno-semantic-interposition -fvisibility-inlines-hidden \
	-MMD -MP -isystem $(includedir_server)
core/%.o: override CXXFLAGS += -fvisibility=hidden -fstrict-aliasing
extension/%.o: override CXXFLAGS += -fno-strict-aliasing

-include $(OBJS:.o=.d)

timewarp--1.0.sql: $(sort $(wildcard extension/install/*.sql))
	cat $^ > $@
