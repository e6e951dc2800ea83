# How the core is compiled. The extension, the tests and the benchmarks all link these objects.
# Paths start at the repository's root.

VARIANT ?= release
BUILD := build/$(VARIANT)

FLAGS_release := -O3 $(if $(DEBUG),-g) -fstack-protector-strong -D_FORTIFY_SOURCE=2
# Under the sanitizers GCC warns of uninitialised values that are not.
FLAGS_sanitize := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -U_FORTIFY_SOURCE \
	-Wno-maybe-uninitialized -D_GLIBCXX_ASSERTIONS -DTIMEWARP_ASSERTIONS
FLAGS_arm64 := -O3
VARIANT_FLAGS := $(or $(FLAGS_$(VARIANT)),$(error unknown VARIANT "$(VARIANT)"))

# These checks keep every inlined vector in memory, which triples the time to compile. The core and
# its tests go without them; the server glue and the fuzzed parsers keep them.
SKIPPED_CHECKS_sanitize := -fno-sanitize-address-use-after-scope \
	-fno-sanitize=null,alignment,vptr,object-size,pointer-overflow

# Parsing headers again for each file would take most of a build, so files are compiled together, in a
# few units. Those with kernels are compiled once for each instruction set, and stay apart from the rest.
CORE_SOURCES := $(sort $(wildcard core/*/*.cpp))
UNIT_kernels := $(shell grep -l each_target.hpp $(CORE_SOURCES))
UNIT_rarely_run := core/gold_sharir/multiprecision.cpp core/aggregate/series_stats_summary.cpp \
	$(patsubst %,core/plot/%.cpp,alignment_plot axis drawing sample_plot span_plot)
UNIT_core := $(filter-out $(UNIT_kernels) $(UNIT_rarely_run),$(CORE_SOURCES))
LEVEL_release_rarely_run := -O1
CORE_OBJECTS := $(patsubst %,$(BUILD)/%.o,kernels core rarely_run)

# Results are the same bits everywhere only while no multiply and add are fused.
CORE_CXXFLAGS := -std=c++20 -ffp-contract=off -fno-math-errno -Wall -Wextra $(if $(WERROR),-Werror) \
	-fPIC -fno-semantic-interposition -fvisibility-inlines-hidden $(VARIANT_FLAGS)

# Highway takes only a list of targets to leave out, and each of its releases adds targets, so this
# names those that simd.cpp chooses from and leaves out the rest. The kernels keep arrays of vectors,
# which rules out the targets whose vectors have no fixed size. CPUs without AVX2 run the scalar
# kernels, which saves a quarter of the build. With a newer compiler Highway would emulate vectors in
# their place, unless that is declared broken.
SIMD_TARGETS := HWY_AVX3|HWY_AVX2|HWY_BASELINE_NEON|HWY_SCALAR
CORE_CPPFLAGS := -I. '-DHWY_DISABLED_TARGETS=(~($(SIMD_TARGETS)))' -DHWY_BROKEN_EMU128=1

# Every arm64 CPU has NEON, so there is nothing to choose. This turns off Highway's choosing, which
# would ask for AES too, and whose target pragma GCC does not apply to implicit constructors.
CORE_CPPFLAGS += $(if $(findstring aarch64,$(shell $(CXX) -dumpmachine)),-DTOOLCHAIN_MISS_SYS_AUXV_H)

CORE_LIBS := -lhwy

# -MMD would miss the kernels' headers, which are included from a system header of Highway's.
COMPILE = $(CXX) $(CORE_CPPFLAGS) $(CORE_CXXFLAGS) $(COPT) -MD -MP

# Written again only when its list of files changes.
build/units/%.cpp: FORCE
	@mkdir -p $(@D)
	@printf '#include "%s"\n' $(UNIT_$*) > $@.$$$$; cmp -s $@.$$$$ $@ && rm $@.$$$$ || mv $@.$$$$ $@

.PRECIOUS: build/units/%.cpp
.PHONY: FORCE

$(CORE_OBJECTS): $(BUILD)/%.o: build/units/%.cpp core/core.mk
	@mkdir -p $(@D)
	$(COMPILE) $(SKIPPED_CHECKS_$(VARIANT)) $(LEVEL_$(VARIANT)_$*) -fvisibility=hidden -c $< -o $@

-include $(CORE_OBJECTS:.o=.d)
