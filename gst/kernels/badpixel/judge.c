#include <math.h>

#include "networks.h"

const RawNetworks raw_judge_networks[RAW_N_SITES] = {
#include "weights.inc"
};

/* Four floats, in whatever way the compiler has for them. */
#define LANES 4
typedef float Lanes __attribute__ ((vector_size (4 * LANES)));

#define EACH_LANE(expression) \
  Lanes result; \
  for (int i = 0; i < LANES; i++) \
    result[i] = expression; \
  return result

static inline Lanes
lesser (Lanes a, Lanes b)
{
  EACH_LANE (a[i] < b[i] ? a[i] : b[i]);
}

static inline Lanes
greater (Lanes a, Lanes b)
{
  EACH_LANE (a[i] > b[i] ? a[i] : b[i]);
}

static inline Lanes
root (Lanes a)
{
  EACH_LANE (sqrtf (a[i]));
}

#define JUDGE raw_judge_c
#include "judge-template.h"

RawJudgeFunc
raw_judge_func (RawPath path)
{
#if RAW_HAVE_X86
  if (path >= RAW_PATH_AVX2)
    return path >= RAW_PATH_AVX512 ? raw_judge_avx512 : raw_judge_avx2;
#elif RAW_HAVE_NEON
  if (path >= RAW_PATH_NEON)
    return raw_judge_neon;
#endif
  return raw_judge_c;
}
