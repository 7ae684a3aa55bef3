/* For the kernels that put one candidate in each 32-bit lane. They are built once for each
 * instruction set and once as the C reference, with operations that IEEE 754 rounds exactly. */
#pragma once

#include <math.h>

#include "base/path.h"
#include "base/fixed.h"

#define CANDIDATES (VECTOR_BYTES / 4)

VECTOR_INLINE void
store (float *memory, Floats a)
{
  memcpy (memory, &a, sizeof a);
}

VECTOR_INLINE Floats
pick (Ints condition, Floats yes, Floats no)
{
  return (Floats) ((condition & (Ints) yes) | (~condition & (Ints) no));
}

VECTOR_INLINE Floats
size_of (Floats a)
{
  return (Floats) ((Ints) a & G_MAXINT32);
}

#if defined(VECTOR_PORTABLE)

VECTOR_INLINE Floats
root (Floats a)
{
  return (Floats){ sqrtf (a[0]), sqrtf (a[1]), sqrtf (a[2]), sqrtf (a[3]) };
}

#elif RAW_HAVE_X86
#define root(a) ((Floats) X86 (sqrt_ps) (a))
#else
#define root(a) ((Floats) vsqrtq_f32 (a))
#endif
