EXTENSION = timewarp timewarp_arrays
MODULE_big = timewarp
DATA = $(wildcard extension/timewarp*--*.sql)
REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=timewarp
ISOLATION = $(sort $(basename $(notdir $(wildcard specs/*.spec))))
ISOLATION_OPTS = --load-extension=timewarp
EXTRA_CLEAN = build

.DEFAULT_GOAL := all
include core/core.mk

PG_CONFIG ?= pg_config

# The core's objects serve every server. These are compiled against one.
SERVER_BUILD := $(BUILD)/pg$(shell $(PG_CONFIG) --version | sed -E 's/^[^ ]+ ([0-9]+).*/\1/')
UNIT_extension := $(sort $(wildcard extension/*.cpp extension/*/*.cpp))
LEVEL_release_extension := -O2
EXTENSION_OBJECTS := $(SERVER_BUILD)/extension.o

OBJS = $(CORE_OBJECTS) $(EXTENSION_OBJECTS)
SHLIB_LINK = $(filter -fsanitize=%,$(VARIANT_FLAGS)) $(CORE_LIBS) -lstdc++

# The server's bitcode step cannot compile C++20.
override with_llvm = no

PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# The server's headers count as system headers, since they are not written to pass a C++ compiler's
# warnings.
SERVER_CPPFLAGS = $(filter-out -D_FORTIFY_SOURCE%,$(CPPFLAGS)) -isystem $(includedir_server)

$(EXTENSION_OBJECTS): build/units/extension.cpp core/core.mk
	@mkdir -p $(@D)
	$(COMPILE) $(SERVER_CPPFLAGS) $(LEVEL_$(VARIANT)_extension) -fno-strict-aliasing -fwrapv -c $< -o $@

-include $(EXTENSION_OBJECTS:.o=.d)

# There is one library for all variants and servers, so link it again when its objects are others.
$(shlib): build/linked
build/linked: FORCE
	@mkdir -p $(@D)
	@echo $(OBJS) | cmp -s - $@ || echo $(OBJS) > $@

objects: $(OBJS)

# The committed tree, as PGXN takes it.
RELEASE = $(MODULE_big)-$(shell sed -n 's/^  "version": "\(.*\)",/\1/p' META.json)
dist:
	@mkdir -p build
	git archive --prefix=$(RELEASE)/ --output=build/$(RELEASE).zip HEAD

# For clang-tidy.
print-flags:
	$(info $(subst ',,$(CORE_CPPFLAGS)) -std=c++20 -Wall -Wextra $(SERVER_CPPFLAGS))
	@:

.PHONY: objects dist print-flags
