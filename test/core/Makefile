# The core's tests, which need no server. Run from the repository's root:
#   make -f test/core/Makefile [VARIANT=sanitize] [ONLY=word] && build/release/core_tests

.DEFAULT_GOAL := all
include core/core.mk

# ONLY keeps the test files whose path has one of its words. Files of shared helpers always stay.
SOURCES := $(sort $(wildcard test/core/*.cpp test/core/*/*.cpp))
TESTS := $(foreach file,$(filter %_test.cpp,$(SOURCES)),\
	$(if $(strip $(foreach word,$(or $(ONLY),/),$(findstring $(word),$(file)))),$(file)))
$(if $(strip $(TESTS)),,$(error no test file has "$(ONLY)" in its path))
OBJECTS := $(patsubst %.cpp,$(BUILD)/%.o,$(TESTS) $(filter-out %_test.cpp,$(SOURCES)))

# Always linked, since ONLY may have changed.
all: $(CORE_OBJECTS) $(OBJECTS)
	$(CXX) $(VARIANT_FLAGS) $(LDFLAGS) $^ $(CORE_LIBS) -lgtest_main -lgtest -o $(BUILD)/core_tests

# Optimising the tests themselves takes longer than it saves.
$(BUILD)/test/%.o: test/%.cpp core/core.mk
	@mkdir -p $(@D)
	$(COMPILE) $(SKIPPED_CHECKS_$(VARIANT)) -O1 -c $< -o $@

-include $(OBJECTS:.o=.d)

.PHONY: all
