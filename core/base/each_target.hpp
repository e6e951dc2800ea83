// A file that includes this header is compiled once for each instruction set. Highway does that by
// including the translation unit again, so there is no include guard. Kernels go into
// HWY_NAMESPACE, and the rest of the file under HWY_ONCE.

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE __BASE_FILE__
#endif
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Arrays of vectors stay in registers only if every loop over them is unrolled.
#define TIMEWARP_UNROLLED _Pragma("GCC unroll 8")
