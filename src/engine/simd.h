/*
 * simd.h
 *	  Loops that are compiled for more than one processor, and chosen from at run time.
 */
#ifndef CLUSTORE_ENGINE_SIMD_H
#define CLUSTORE_ENGINE_SIMD_H

#include <stdint.h> /* tells whether the library is glibc */

/* For static functions.  The baseline of x86-64 has two 64-bit lanes, and cannot compare them. */
#if defined(__x86_64__) && defined(__GLIBC__)
#define WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WIDE_VECTORS
#endif

#endif
