#pragma once

// GCC compiles such a function for each of these, with all that it calls inlined, and the loader
// picks the best that the processor has.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__)
#define SLIPFLOW_FOR_EACH_PROCESSOR                                                                \
  [[gnu::flatten, gnu::target_clones("avx512f", "fma", "default")]]
#else
#define SLIPFLOW_FOR_EACH_PROCESSOR [[gnu::flatten]]
#endif
