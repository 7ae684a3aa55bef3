/* Built once for each instruction set. */
#include "networks.h"

#if defined(__AVX512F__)
#include <immintrin.h>
#define CLASSIFY raw_classify_avx512
#define LANES 16
#define lesser _mm512_min_ps
#define greater _mm512_max_ps
#define root _mm512_sqrt_ps
#elif defined(__AVX2__)
#include <immintrin.h>
#define CLASSIFY raw_classify_avx2
#define LANES 8
#define lesser _mm256_min_ps
#define greater _mm256_max_ps
#define root _mm256_sqrt_ps
#else
#include <arm_neon.h>
#define CLASSIFY raw_classify_neon
#define LANES 4
#define lesser vminq_f32
#define greater vmaxq_f32
#define root vsqrtq_f32
#endif

typedef float Lanes __attribute__ ((vector_size (4 * LANES)));

#include "classifier-template.h"
