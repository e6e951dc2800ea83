# What every build of the core shares. Paths start at the repository's root.

CORE_SOURCES := $(sort $(wildcard core/*.cpp core/*/*.cpp))

# Results are the same bits everywhere only while no multiply and add are fused.
CORE_CXXFLAGS := -std=c++20 -ffp-contract=off -fno-math-errno -Wall -Wextra $(if $(WERROR),-Werror)

# The kernels keep arrays of vectors, which rules out the targets whose vectors have no fixed size.
CORE_CPPFLAGS := -I. '-DHWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)'

CORE_LIBS := -lhwy
