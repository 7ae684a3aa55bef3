/* From samples to levels. */
#include "../base/fixed.h"
#include "develop-kernels.h"

#define FLOAT_ONE_BITS 0x3f800000
/* Depths are counted from this many stops under the top, so that they fit signed Q11. */
#define MIDDLE_STOPS 11

/* In place of the bytes of a sample. */
#define FLOAT_SAMPLES 0
#define BYTES_OF(kind) ((kind) == FLOAT_SAMPLES ? (int) sizeof (float) : (kind))

/* Half a vector of codes, from the even or the odd columns. */
VECTOR_INLINE Floats
load_codes (const guint8 *samples, int sample_bytes, guint shift, int half, gboolean odd)
{
  samples += (gssize) half * LANES * BYTES_OF (sample_bytes);
  if (BYTES_OF (sample_bytes) == 4) {
    Longs first, second;

    memcpy (&first, samples, VECTOR_BYTES);
    memcpy (&second, samples + VECTOR_BYTES, VECTOR_BYTES);
    first = longs_unzip (first, second, odd);
    return sample_bytes == FLOAT_SAMPLES ? (Floats) first
                                         : __builtin_convertvector(first >> shift, Floats);
  }

  Words words;
  if (sample_bytes == 2)
    memcpy (&words, samples, VECTOR_BYTES);
  else
    words = words_load_bytes (samples);
  return __builtin_convertvector(ints_from_alternate_words (words >> shift, odd), Floats);
}

/* How far a share of the top lies under the middle, by the bits of its float: Q11 stops. */
VECTOR_INLINE Ints
rough_depth (Floats share)
{
  return (FLOAT_ONE_BITS - (MIDDLE_STOPS << FLOAT_FRACTION_BITS) + (1 << 11) - (Ints) share) >> 12;
}

/* A cubic straightens the logarithm. */
VECTOR_INLINE Words
true_depth (Words rough)
{
  const Words fraction = rough << 5 ^ SIGN_BIT;
  const Words arch =
      G_MAXINT16 - signed_scale (fraction, signed_max (fraction, signed_all (-G_MAXINT16)));

  return signed_subtract (
      rough, signed_scale (arch, 175 + signed_scale (fraction, words_all (40))));
}

/* FIXED_TOP_LEVEL times the fourth root of the share, to 1 in 2000. Two square roots would take
 * several times as long. A quartic gives the 16th root. */
VECTOR_INLINE Words
root_from_depth (Words depth)
{
  Words root = signed_scale (depth, words_all (149)) - 879;

  root = signed_scale (depth, root) + 3761;
  root = signed_scale (depth, root) - 10848;
  root = signed_scale (depth, root) + 15652;
  root = signed_scale (root, root);
  return signed_scale (root, root);
}

/* In place of roots, it gives rough depths. */
VECTOR_INLINE Words
levels_from_codes (const Floats codes[2], FixedSite site, gboolean are_roots, float least)
{
  Ints halves[2];

  for (int half = 0; half < 2; half++) {
    const Floats share = (codes[half] - site.zero_codes) * site.scale;

    halves[half] = are_roots
        ? rough_depth (floats_max (share, floats_all (least)))
        : __builtin_convertvector(
              floats_min (floats_max (share, floats_all (0)), floats_all (G_MAXINT16)) + 0.5f,
              Ints);
  }

  const Words words = signed_from_ints (halves[0], halves[1]);
  return are_roots ? words : signed_min (words, words_all (site.limit));
}

#define EACH_HALF _Pragma ("GCC unroll 2") for (int odd = 0; odd < 2; odd++)

VECTOR_INLINE void
take_roots (guint16 *const out[2], const FixedSite sites[2], int pairs)
{
  for (gssize i = 0; i < pairs; i += LANES) {
    EACH_HALF
    {
      words_store (out[odd] + i, true_depth (words_load (out[odd] + i)));
    }
  }
  for (gssize i = 0; i < pairs; i += LANES) {
    EACH_HALF
    {
      const Words root = root_from_depth (words_load (out[odd] + i));

      words_store (out[odd] + i, signed_min (root, words_all (sites[odd].limit)));
    }
  }
}

VECTOR_INLINE void
load_as (const FixedLevels *levels, const StripInput *input, guint16 *const halves[2], int pairs,
    int sample_bytes, gboolean are_roots)
{
  const FixedSite sites[] = { *input->sites[0], *input->sites[1] };
  guint16 *const out[] = { halves[0], halves[1] };
  const guint8 *samples = input->samples, *next = input->next;
  const guint shift = input->shift;
  const float least = levels->least;

  for (gssize i = 0; i < pairs; i += LANES) {
    const gssize at = 2 * i * BYTES_OF (sample_bytes);

    for (int line = 0; line < 2 * LANES * BYTES_OF (sample_bytes); line += CACHE_LINE_BYTES)
      __builtin_prefetch (next + at + line);
    EACH_HALF
    {
      const Floats codes[] = { load_codes (samples + at, sample_bytes, shift, 0, odd),
        load_codes (samples + at, sample_bytes, shift, 1, odd) };

      words_store (out[odd] + i, levels_from_codes (codes, sites[odd], are_roots, least));
    }
  }
  if (are_roots)
    take_roots (out, sites, pairs);
}

VECTOR_INLINE void
load_size (const FixedLevels *levels, const StripInput *input, guint16 *const halves[2], int pairs,
    int sample_bytes)
{
  if (levels->are_roots)
    load_as (levels, input, halves, pairs, sample_bytes, TRUE);
  else
    load_as (levels, input, halves, pairs, sample_bytes, FALSE);
}

static void
develop_load (
    const FixedLevels *levels, const StripInput *input, guint16 *const halves[2], int pairs)
{
  if (input->are_floats)
    load_as (levels, input, halves, pairs, FLOAT_SAMPLES, TRUE);
  else if (input->sample_bytes == 1)
    load_size (levels, input, halves, pairs, 1);
  else if (input->sample_bytes == 2)
    load_size (levels, input, halves, pairs, 2);
  else
    load_size (levels, input, halves, pairs, 4);
}

static void
develop_limit (const FixedLevels *levels, guint16 *color, const guint16 *const greens[2], int pairs)
{
  const Words ceiling = words_all (levels->ceiling), span = words_all (levels->closing_span);
  const Words to_q15 = words_all (levels->closing_to_q15);
  const Words slope = words_all (levels->opening[0]), bend = words_all (levels->opening[1]);
  const guint16 *left = greens[0], *right = greens[1];

  for (int i = 0; i < pairs; i += LANES) {
    const Words green = signed_max (words_load (left + i), words_load (right + i));
    const Words open = signed_min (ceiling - green, span) * to_q15;
    const Words room = signed_scale (open, slope + signed_scale (open, bend));

    words_store (color + i, signed_min (words_load (color + i), signed_add (ceiling, room)));
  }
}

void
VECTOR_NAME (strip_load_init) (RawDevelopKernels *kernels)
{
  kernels->load = develop_load;
  kernels->limit = develop_limit;
}
