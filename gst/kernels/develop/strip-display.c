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

/* Of a value from 0 to FIXED_WHITE * 2. */
VECTOR_INLINE Octave
argument_of (Words value)
{
  return octave_of (words_add_clipped (value, words_all (FIXED_CURVE_START)));
}

/* From 0 to FIXED_WHITE * 2. */
VECTOR_INLINE Words
clip (const FixedDisplay *display, Words light)
{
  return (signed_clamp (light, display->veil, display->veil + display->peak) - display->veil) *
      display->to_argument;
}

VECTOR_INLINE void
fit_each_color (Strip *strip, const FixedDisplay *display, int colors, gboolean has_curves)
{
  for (int k = 0; k < 2 * colors; k++) {
    guint16 *row = strip->rgb[k / 2][k % 2];

    for (int i = 0, pairs = strip->pairs; i < pairs; i += LANES) {
      const Words value = clip (display, words_load (row + i));

      words_store (
          row + i, has_curves ? curve_at (&display->both, argument_of (value)) : value >> 1);
    }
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

/* A colour on its way through the curves. */
typedef union {
  Octave argument;
  struct {
    Words toned, shown;
  };
} Fitted;

/* A vector of pixels on its way through fit_colors (). */
typedef struct {
  Words low, high; /* light */
  Fitted bottom, top;
  Words share; /* of the way from low to high, at which the third colour lies */
} Sorted;

VECTOR_INLINE void
sort_colors (Sorted *sorted, Words red, Words green, Words blue)
{
  const Words lesser = signed_min (red, green), greater = signed_max (red, green);
  const Words low = signed_min (lesser, blue), high = signed_max (greater, blue);

  sorted->low = low;
  sorted->high = high;
  sorted->share = share_of (signed_max (lesser, signed_min (greater, blue)) - low, high - low);
}

VECTOR_INLINE void
follow_curves (const FixedDisplay *display, Fitted *color)
{
  const Octave argument = color->argument;

  color->toned = curve_at (&display->toned, argument);
  color->shown = curve_at (&display->both, argument);
}

/* Also finds the third colour's argument to the transfer function. */
VECTOR_INLINE void
fit_ends (const FixedDisplay *display, Sorted *sorted, const Sorted *end, Octave *middles)
{
  for (Sorted *at = sorted; at < end; at++) {
    at->bottom.argument = argument_of (clip (display, at->low));
    at->top.argument = argument_of (clip (display, at->high));
  }
  for (Sorted *at = sorted; at < end; at++) {
    follow_curves (display, &at->bottom);
    follow_curves (display, &at->top);
  }
  for (const Sorted *at = sorted; at < end; at++) {
    const Words middle = words_mix (at->bottom.toned, at->top.toned, at->share);

    *middles++ = argument_of (middle + middle);
  }
}

/* Limits the strongest and the weakest colour of each pixel, by the curve or else by clipping. The
 * third keeps its place between them, and so the hue stays. */
VECTOR_INLINE void
fit_colors (Strip *strip, const FixedDisplay *display, int odd, gboolean has_curves)
{
  guint16 *const rows[] = { strip->rgb[0][odd], strip->rgb[1][odd], strip->rgb[2][odd] };
  const gssize pairs = strip->pairs;
  Sorted sorted[STRIP_PAIRS / LANES], *at = sorted;
  Octave middles[STRIP_PAIRS / LANES];
  const Octave *next = middles;

  for (gssize i = 0; i < pairs; i += LANES)
    sort_colors (
        at++, words_load (rows[0] + i), words_load (rows[1] + i), words_load (rows[2] + i));
  if (has_curves)
    fit_ends (display, sorted, at, middles);
  at = sorted;
  for (gssize i = 0; i < pairs; i += LANES, at++) {
    const Words low = at->low, high = at->high;
    const Words bottom = has_curves ? at->bottom.shown : clip (display, low) >> 1;
    const Words top = has_curves ? at->top.shown : clip (display, high) >> 1;
    const Words middle =
        has_curves ? curve_at (&display->encoded, *next++) : words_mix (bottom, top, at->share);

#pragma GCC unroll 3
    for (int c = 0; c < DEVELOP_COLORS; c++) {
      const Words light = words_load (rows[c] + i);

      words_store (rows[c] + i,
          words_where_equal (light, high, top, words_where_equal (light, low, bottom, middle)));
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
