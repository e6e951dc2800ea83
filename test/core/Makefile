# The core's tests, which need no server. Run from the repository's root:
#   make -f test/core/Makefile [VARIANT=release|sanitize] && build/release/core_tests

include core/core.mk

VARIANT ?= release
BUILD := build/$(VARIANT)

FLAGS_release := -O2
FLAGS_sanitize := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
FLAGS := $(CORE_CXXFLAGS) $(FLAGS_$(VARIANT))

OBJECTS := $(patsubst %.cpp,$(BUILD)/%.o,$(CORE_SOURCES) $(sort $(wildcard test/core/*.cpp test/core/*/*.cpp)))

$(BUILD)/core_tests: $(OBJECTS)
	$(CXX) $(FLAGS) $^ $(CORE_LIBS) -lgtest_main -lgtest -o $@

$(BUILD)/%.o: %.cpp
	@mkdir -p $(@D)
	$(CXX) $(CORE_CPPFLAGS) $(FLAGS) -MMD -MP -c $< -o $@

-include $(OBJECTS:.o=.d)
