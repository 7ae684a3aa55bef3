/* From light to what is shown: the display curve and the transfer function. */
#include "../base/fixed.h"
#include "develop-kernels.h"

G_STATIC_ASSERT (FIXED_OCTAVES == OCTAVES);

VECTOR_INLINE Words
curve_at (const FixedCurve *curve, Octave octave)
{
  Words sum = octave_table_get (curve->terms[3], octave.index);

#pragma GCC unroll 3
  for (int term = 2; term >= 0; term--)
    sum = octave_table_get (curve->terms[term], octave.index) + signed_scale (octave.rest, sum);
  return sum;
}

/* From 0 to FIXED_WHITE * 2. */
VECTOR_INLINE Octave
argument_of (Words value)
{
  return octave_of (words_add_clipped (value, words_all (FIXED_CURVE_START)));
}

typedef struct {
  Words toned, shown;
} Fitted;

VECTOR_INLINE Fitted
fit (const FixedDisplay *display, Words light, gboolean has_curves)
{
  const Words value =
      (signed_clamp (light, display->veil, display->veil + display->peak) - display->veil) *
      display->to_argument;

  if (!has_curves)
    return (Fitted){ value >> 1, value >> 1 };

  const Octave octave = argument_of (value);
  return (Fitted){ curve_at (&display->toned, octave), curve_at (&display->both, octave) };
}

VECTOR_INLINE void
fit_each_color (Strip *strip, const FixedDisplay *display, int colors, gboolean has_curves)
{
  for (int k = 0; k < 2 * colors; k++) {
    guint16 *row = strip->rgb[k / 2][k % 2];

    for (int i = 0, pairs = strip->pairs; i < pairs; i += LANES)
      words_store (row + i, fit (display, words_load (row + i), has_curves).shown);
  }
}

/* part / whole in Q15, where the part is no greater. */
VECTOR_INLINE Words
share_of (Words part, Words whole)
{
  whole = words_max (whole, words_all (1));
  return signed_from_halves (floats_from_words (part, 0) * 32768 / floats_from_words (whole, 0),
      floats_from_words (part, 1) * 32768 / floats_from_words (whole, 1));
}

/* A vector of pixels, half-way through fit_colors (). */
typedef struct {
  Words low, high; /* light */
  Words bottom, top; /* shown */
  Words middle; /* toned */
} Sorted;

VECTOR_INLINE Sorted
sort_and_fit (const FixedDisplay *display, Words red, Words green, Words blue, gboolean has_curves)
{
  const Words lesser = signed_min (red, green), greater = signed_max (red, green);
  const Words low = signed_min (lesser, blue), high = signed_max (greater, blue);
  const Words share = share_of (signed_max (lesser, signed_min (greater, blue)) - low, high - low);
  const Fitted bottom = fit (display, low, has_curves), top = fit (display, high, has_curves);

  return (Sorted){ low, high, bottom.shown, top.shown, words_mix (bottom.toned, top.toned, share) };
}

/* Limits the strongest and the weakest colour of each pixel, by the curve or else by clipping. The
 * third keeps its place between them, and so the hue stays. In one loop, each vector would wait
 * for too long a chain of results. */
VECTOR_INLINE void
fit_colors (Strip *strip, const FixedDisplay *display, int odd, gboolean has_curves)
{
  guint16 *const rows[] = { strip->rgb[0][odd], strip->rgb[1][odd], strip->rgb[2][odd] };
  const int pairs = strip->pairs;
  Sorted sorted[STRIP_PAIRS / LANES], *at = sorted;

  for (int i = 0; i < pairs; i += LANES)
    *at++ = sort_and_fit (display, words_load (rows[0] + i), words_load (rows[1] + i),
        words_load (rows[2] + i), has_curves);
  at = sorted;
  for (int i = 0; i < pairs; i += LANES, at++) {
    const Words middle = has_curves
        ? curve_at (&display->encoded, argument_of (at->middle + at->middle))
        : at->middle;

#pragma GCC unroll 3
    for (int c = 0; c < DEVELOP_COLORS; c++) {
      const Words light = words_load (rows[c] + i);

      words_store (rows[c] + i,
          words_where_equal (
              light, at->high, at->top, words_where_equal (light, at->low, at->bottom, middle)));
    }
  }
}

static void
develop_display (Strip *strip, const FixedRecipe *recipe)
{
  const FixedDisplay display = recipe->display;

  if (display.keeps_hue && recipe->colors_out > 1) {
    for (int odd = 0; odd < 2; odd++) {
      if (display.has_curves)
        fit_colors (strip, &display, odd, TRUE);
      else
        fit_colors (strip, &display, odd, FALSE);
    }
  } else if (display.has_curves) {
    fit_each_color (strip, &display, recipe->colors_out, TRUE);
  } else {
    fit_each_color (strip, &display, recipe->colors_out, FALSE);
  }
}

void
VECTOR_NAME (strip_display_init) (RawDevelopKernels *kernels)
{
  kernels->display = develop_display;
}
