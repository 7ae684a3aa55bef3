/* Built once for each instruction set. OUTSIDE () gives MASK_BITS bits for each sample, set where
 * it is below `floor` or above `ceiling`. SHARE () is a * slope >> 16. */
#include "base/vector.h"
#include "screen.h"

#if RAW_HAVE_X86
#define VECTOR Native
#define LESSER G_PASTE (X86 (min_epu), BITS)
#define GREATER G_PASTE (X86 (max_epu), BITS)
#define PLUS G_PASTE (X86 (adds_epu), BITS)
#define MINUS G_PASTE (X86 (subs_epu), BITS)
#define ALL(number) G_PASTE (X86 (set1_epi), BITS) ((G_PASTE (gint, BITS)) (number))
#define HALF(a) (X86 (srli_epi16) (a, 1) & ALL (BITS == 8 ? 0x7f : 0xffff))
#define SHARE_16(a, slope) X86 (mulhi_epu16) (a, X86 (set1_epi16) ((gint16) (slope)))
#define LOW_BYTES X86 (set1_epi16) (0xff)
#define SHARE_8(a, slope) \
  (SHARE_16 (LOW_BYTES & (a), slope) | (SHARE_16 (~LOW_BYTES & (a), slope) & ~LOW_BYTES))
/* Left to itself, GCC loads each vector anew for every use. */
#define LOAD(samples) \
  ({ \
    VECTOR loaded; \
    memcpy (&loaded, samples, sizeof loaded); \
    __asm__("" : "+v"(loaded)); \
    loaded; \
  })
#endif

#if VECTOR_BYTES == 64
#define MASK_BITS 1
#define BELOW G_PASTE (G_PASTE (_mm512_cmplt_epu, BITS), _mask)
#define OUTSIDE(value, floor, ceiling) (BELOW (value, floor) | BELOW (ceiling, value))

#elif RAW_HAVE_X86
#define MASK_BITS (BITS / 8)
#define OUTSIDE(value, floor, ceiling) \
  ((guint32) X86 (movemask_epi8) ( \
       G_PASTE (X86 (cmpeq_epi), BITS) (value, LESSER (GREATER (value, floor), ceiling))) ^ \
      G_MAXUINT32 >> (32 - VECTOR_BYTES))

#else
#define VECTOR NAME (Vector)
#define LOAD G_PASTE (vld1q_u, BITS)
#define LESSER G_PASTE (vminq_u, BITS)
#define GREATER G_PASTE (vmaxq_u, BITS)
#define PLUS G_PASTE (vqaddq_u, BITS)
#define MINUS G_PASTE (vqsubq_u, BITS)
#define ALL G_PASTE (vdupq_n_u, BITS)
#define HALF(a) ((a) >> 1)
#define SHARE_16(a, slope) \
  vuzp2q_u16 ((uint16x8_t) vmull_n_u16 (vget_low_u16 (a), slope), \
      (uint16x8_t) vmull_high_n_u16 (a, slope))
#define SHARE_8(a, slope) \
  vuzp2q_u8 ((uint8x16_t) vmull_u8 (vget_low_u8 (a), vdup_n_u8 ((slope) >> 8)), \
      (uint8x16_t) vmull_high_u8 (a, vdupq_n_u8 ((slope) >> 8)))
#define MASK_BITS (BITS / 2)
#define OUTSIDE(value, floor, ceiling) \
  vget_lane_u64 ( \
      (uint64x1_t) vshrn_n_u16 ((uint16x8_t) (((value) < (floor)) | ((value) > (ceiling))), 4), 0)
typedef uint8x16_t Vector_8;
typedef uint16x8_t Vector_16;
#endif

#define SHARE G_PASTE (SHARE_, BITS)
#define RAW_TEMPLATE "badpixel/screen-vector-template.h"
#include "base/each-sample-size.h"
