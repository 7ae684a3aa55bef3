/* Arithmetic that compilers turn into vector code, and that gives the same bits on every machine.
 */
#pragma once

#include "../base/float-bits.h"
#include "../base/path.h"

#include <math.h>
#include <string.h>

/* A loop whose iterations touch nothing that another one writes. */
#ifdef __clang__
#define EACH_LANE(i, count) \
  _Pragma ("clang loop vectorize(assume_safety)") for (int i = 0; i < (count); i++)
#else
#define EACH_LANE(i, count) _Pragma ("GCC ivdep") for (int i = 0; i < (count); i++)
#endif

/* Floats order as their bits do where at most one is negative. Comparing them as floats could trap,
 * which keeps GCC from vectorising the loop. */
static inline float
at_least (float value, float limit)
{
  return float_from_bits (MAX (float_to_bits (value), float_to_bits (limit)));
}

static inline float
at_most (float value, float limit)
{
  return float_from_bits (MIN (float_to_bits (value), float_to_bits (limit)));
}

static inline float
within (float value, float low, float high)
{
  return at_most (at_least (value, low), high);
}

/* Makes the bits of negative floats order as the floats do. It is its own inverse. */
static inline gint32
order_bits (gint32 bits)
{
  return bits ^ ((bits >> 31) & G_MAXINT32);
}

/* For any signs. */
static inline float
least_of (float a, float b, float c)
{
  gint32 first = order_bits (float_to_bits (a)), second = order_bits (float_to_bits (b));
  gint32 third = order_bits (float_to_bits (c)), least = MIN (first, second);
  return float_from_bits (order_bits (MIN (least, third)));
}

static inline float
mix (float from, float to, float share)
{
  return from + (to - from) * share;
}

/* The bits of a float are straight within each octave. These shares of f * (1 - f) bend them. */
#define TO_STOPS_ARCH 0.3466f
#define FROM_STOPS_ARCH 0.3399f

/* Base-2 logarithm of a value that is not negative: continuous, and right to 0.01. */
static inline float
to_stops (float value)
{
  gint32 bits = float_to_bits (value);
  float fraction = (float) (bits & ((1 << FLOAT_FRACTION_BITS) - 1)) / (1 << FLOAT_FRACTION_BITS);
  return (float) ((bits >> FLOAT_FRACTION_BITS) - FLOAT_EXPONENT_BIAS) + fraction +
      TO_STOPS_ARCH * fraction * (1 - fraction);
}

/* Its inverse, right to 0.3 %. */
static inline float
from_stops (float stops)
{
  float biased = stops + FLOAT_EXPONENT_BIAS;
  gint32 exponent = (gint32) biased;
  float fraction = biased - (float) exponent;
  return float_from_bits (exponent << FLOAT_FRACTION_BITS) *
      (1 + fraction - FROM_STOPS_ARCH * fraction * (1 - fraction));
}

/* Leans to the strongest colour, so that lifting a saturated one does not clip it. */
static inline float
brightness_of (float red, float green, float blue)
{
  return 0.125f * (red + blue) + 0.25f * green +
      0.5f * at_least (red, at_least (green, at_least (blue, 0)));
}
