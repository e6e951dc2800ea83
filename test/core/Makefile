# The core's tests, which need no server. Run from the repository's root:
#   make -f test/core/Makefile [VARIANT=sanitize] [ONLY=word] && build/release/core_tests

.DEFAULT_GOAL := core-tests
include core/core.mk

# ONLY keeps the test files whose path has one of its words. Files of shared helpers always stay.
SOURCES := $(sort $(wildcard test/core/*.cpp test/core/*/*.cpp))
TESTS := $(foreach file,$(filter %_test.cpp,$(SOURCES)),\
	$(if $(strip $(foreach word,$(or $(ONLY),/),$(findstring $(word),$(file)))),$(file)))
$(if $(strip $(TESTS)),,$(error no test file has "$(ONLY)" in its path))

# The sanitizers watch the core. The tests and their oracles need no second build for that.
TEST_VARIANT := $(VARIANT:sanitize=release)
TEST_OBJECTS := $(patsubst %.cpp,build/$(TEST_VARIANT)/%.o,$(TESTS) $(filter-out %_test.cpp,$(SOURCES)))

# Always linked, since ONLY may have changed. The core comes first, so its inline functions win.
core-tests: $(CORE_OBJECTS)
	$(MAKE) --file test/core/Makefile VARIANT=$(TEST_VARIANT) test-objects
	$(CXX) $(VARIANT_FLAGS) $(LDFLAGS) $^ $(TEST_OBJECTS) $(CORE_LIBS) -lgtest_main -lgtest \
		-o $(BUILD)/core_tests

test-objects: $(TEST_OBJECTS)

# Optimising the tests further takes longer than it saves.
$(BUILD)/test/%.o: test/%.cpp core/core.mk
	@mkdir -p $(@D)
	$(COMPILE) -O1 -c $< -o $@

-include $(TEST_OBJECTS:.o=.d)

.PHONY: core-tests test-objects
