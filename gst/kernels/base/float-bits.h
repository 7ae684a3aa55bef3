/* A float as the 32 bits of IEEE 754. */
#pragma once

#include <glib.h>
#include <string.h>

#define FLOAT_FRACTION_BITS 23
#define FLOAT_EXPONENT_BIAS 127

static inline gint32
float_to_bits (float value)
{
  gint32 bits;
  memcpy (&bits, &value, sizeof bits);
  return bits;
}

static inline float
float_from_bits (gint32 bits)
{
  float value;
  memcpy (&value, &bits, sizeof value);
  return value;
}
