/* Built once for each instruction set. */
#include "base/vector.h"
#include "networks.h"

#define CLASSIFY VECTOR_NAME (raw_classify)
#undef LANES
#define LANES (VECTOR_BYTES / 4)
#if RAW_HAVE_X86
#define lesser X86 (min_ps)
#define greater X86 (max_ps)
#define root X86 (sqrt_ps)
#else
#define lesser vminq_f32
#define greater vmaxq_f32
#define root vsqrtq_f32
#endif

typedef float Lanes __attribute__ ((vector_size (4 * LANES)));

#include "classifier-template.h"
