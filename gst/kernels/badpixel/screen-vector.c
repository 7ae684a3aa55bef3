/* Built once for each instruction set. MINUS () stops at zero, and SHARE () is a * slope >> 16.
 * OTHER () is the greater of two, given the lesser. EXCEEDS () gives MASK_BITS bits for each
 * sample, set where the first is the greater. */
#include "base/vector.h"
#include "screen.h"

#if RAW_HAVE_X86
#define LESSER(a, b) ((VECTOR) G_PASTE (X86 (min_epu), BITS) ((Native) (a), (Native) (b)))
#define GREATER(a, b) ((VECTOR) G_PASTE (X86 (max_epu), BITS) ((Native) (a), (Native) (b)))
#define MINUS G_PASTE (MINUS_, BITS)
#define MINUS_8(a, b) ((VECTOR) X86 (subs_epu8) ((Native) (a), (Native) (b)))
#define MINUS_16 words_subtract_clipped
#define MINUS_32(a, b) (GREATER (a, b) - (b))
#define HALF(a) (BITS == 8 ? (VECTOR) ((Words) (a) >> 1) & 0x7f : (a) >> 1)
#define SHARE_8(a, slope) \
  (VECTOR) (SHARE_16 ((Words) (a) &0xff, slope) | (SHARE_16 ((Words) (a) &0xff00, slope) & 0xff00))
/* Left to itself, GCC loads each vector anew for every use. */
#define KEEP_IN_REGISTER(vector) __asm__("" : "+v"(vector))
#else
#define LESSER G_PASTE (vminq_u, BITS)
#define GREATER G_PASTE (vmaxq_u, BITS)
#define MINUS G_PASTE (vqsubq_u, BITS)
#define HALF(a) ((a) >> 1)
#define SHARE_8(a, slope) \
  vuzp2q_u8 ((uint8x16_t) vmull_u8 (vget_low_u8 (a), vdup_n_u8 ((slope) >> 8)), \
      (uint8x16_t) vmull_high_u8 (a, vdupq_n_u8 ((slope) >> 8)))
#define KEEP_IN_REGISTER(vector)
#endif

#define SHARE G_PASTE (SHARE_, BITS)
#define SHARE_16(a, slope) words_multiply_high (a, words_all (slope))
#define SHARE_32(a, slope) \
  ((Longs) SHARE_16 ((Words) (a), slope) + ((Longs) ((Words) (a) *words_all (slope)) >> 16))

#if VECTOR_BYTES == 64
#define MASK_BITS 1
/* Intel has twice as many units for logic as for the greater of two. */
#define OTHER(a, b, lesser) \
  ((VECTOR) _mm512_ternarylogic_epi32 ((Native) (a), (Native) (b), (Native) (lesser), 0x96))
#define EXCEEDS(a, b) G_PASTE (G_PASTE (_mm512_cmpgt_epu, BITS), _mask) ((Native) (a), (Native) (b))
#elif RAW_HAVE_X86
#define MASK_BITS (BITS / 8)
#define OTHER(a, b, lesser) GREATER (a, b)
#define EXCEEDS(a, b) \
  ((guint32) X86 (movemask_epi8) ((Native) (GREATER (a, b) == (b))) ^ \
      G_MAXUINT32 >> (32 - VECTOR_BYTES))
#else
#define MASK_BITS (BITS / 2)
#define OTHER(a, b, lesser) GREATER (a, b)
#define EXCEEDS(a, b) vget_lane_u64 ((uint64x1_t) vshrn_n_u16 ((uint16x8_t) ((a) > (b)), 4), 0)
#endif

/* A branch on each vector's mask would be mispredicted for nearly every suspect. So the masks that
 * are not empty are collected first, from this many vectors at a time. */
#define MOST_HITS 256

typedef struct {
  guint64 masks[MOST_HITS + 2];
  gssize xs[MOST_HITS + 2];
} Hits;

/* Gives their new number. */
VECTOR_INLINE gsize
add_hit (Hits *hits, gsize n, guint64 mask, gssize x)
{
  hits->masks[n] = mask;
  hits->xs[n] = x;
  return n + (mask != 0);
}

/* Gives the end of the list. Only a vector with more than two suspects takes a branch. */
VECTOR_INLINE guint16 *
list_hits (guint16 *columns, const Hits *hits, gsize n, guint mask_bits)
{
  for (gsize i = 0; i < n; i++) {
    const guint64 all = hits->masks[i] & G_MAXUINT64 / ((1u << mask_bits) - 1);
    const gssize x = hits->xs[i];
    guint64 rest = all & (all - 1);

    columns[rest != 0] = x + (63u - __builtin_clzll (all)) / mask_bits;
    columns[0] = x + (guint) __builtin_ctzll (all) / mask_bits;
    if (G_LIKELY (!(rest & (rest - 1)))) {
      columns += 1 + (rest != 0);
      continue;
    }
    for (columns++; rest; rest &= rest - 1)
      *columns++ = x + (guint) __builtin_ctzll (rest) / mask_bits;
  }
  return columns;
}

#define VECTOR NAME (Vector)
#define RAW_TEMPLATE "badpixel/screen-vector-template.h"
#include "base/each-sample-size.h"
