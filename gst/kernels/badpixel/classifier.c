#include <math.h>

#include "networks.h"

const RawNetworks raw_classifier_networks[RAW_N_SITES] = {
#include "weights.inc"
};

/* Four floats, in whatever way the compiler has for them. */
#define LANES 4
typedef float Lanes __attribute__ ((vector_size (4 * LANES)));

typedef gint32 Bits __attribute__ ((vector_size (4 * LANES)));

static inline Lanes
lesser (Lanes a, Lanes b)
{
  return (Lanes) (((a < b) & (Bits) a) | (~(a < b) & (Bits) b));
}

static inline Lanes
greater (Lanes a, Lanes b)
{
  return (Lanes) (((a > b) & (Bits) a) | (~(a > b) & (Bits) b));
}

static inline Lanes
root (Lanes a)
{
  return (Lanes){ sqrtf (a[0]), sqrtf (a[1]), sqrtf (a[2]), sqrtf (a[3]) };
}

#define CLASSIFY raw_classify_c
#include "classifier-template.h"
