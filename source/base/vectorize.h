// Lets the few hot loops use AVX2 where the processor has it, in a binary that runs anywhere.
#pragma once

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define MULTIRATE_VECTORIZE __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#else
#define MULTIRATE_VECTORIZE
#endif
