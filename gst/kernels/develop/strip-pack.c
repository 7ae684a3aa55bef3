/* From what is shown to the bytes of RGB, grey and 4:2:0 frames. */
#include "../base/fixed.h"
#include "develop-kernels.h"

#define MOST_PIXEL_BYTES 4

/* The colours without the margin. Grey gives all three. */
typedef struct {
  const guint16 *of[DEVELOP_COLORS][2];
} Shown;

VECTOR_INLINE Shown
shown_of (const Strip *strip, const FixedRecipe *recipe, gboolean blue_first)
{
  Shown shown;

#pragma GCC unroll 3
  for (int c = 0; c < DEVELOP_COLORS; c++) {
    const HalfRow *halves = strip->rgb[recipe->colors_out == 1 ? 0 : blue_first ? 2 - c : c];

    shown.of[c][0] = halves[0] + STRIP_MARGIN_PAIRS;
    shown.of[c][1] = halves[1] + STRIP_MARGIN_PAIRS;
  }
  return shown;
}

VECTOR_INLINE Words
round_q7 (Words words)
{
  return signed_scale (words, words_all (1 << 8));
}

VECTOR_INLINE Words
channel_at (const Shown *shown, int color, int i)
{
  return bytes_in_turns (round_q7 (words_load (shown->of[color][0] + i)),
      round_q7 (words_load (shown->of[color][1] + i)));
}

/* Red and blue minus green, so that grey has no chroma whatever the rounding. */
typedef struct {
  Words red, blue;
} Differences;

VECTOR_INLINE Differences
differences_at (const Shown *shown, int odd, int i)
{
  const Words green = words_load (shown->of[DEVELOP_GREEN][odd] + i);

  return (Differences){ words_load (shown->of[DEVELOP_RED][odd] + i) - green,
    words_load (shown->of[DEVELOP_BLUE][odd] + i) - green };
}

VECTOR_INLINE Words
weigh (Differences differences, const gint16 factors[2])
{
  return signed_scale (differences.red, signed_all (factors[0])) +
      signed_scale (differences.blue, signed_all (factors[1]));
}

VECTOR_INLINE Words
luma_at (const Shown *shown, const FixedYuv *yuv, int odd, int i)
{
  const Words green = words_load (shown->of[DEVELOP_GREEN][odd] + i);

  return round_q7 (signed_scale (green, signed_all (yuv->green_to_luma)) +
      signed_all (yuv->luma_offset) + weigh (differences_at (shown, odd, i), yuv->luma));
}

/* Where to write `count` pixels from x on: in the frame, or in `spare` if its row ends before. */
VECTOR_INLINE guint8 *
place_for (const StripOutput *output, int x, int count, int pixel_bytes, guint8 *spare)
{
  return x + count <= output->room_pixels ? output->data + (gssize) x * pixel_bytes : spare;
}

VECTOR_INLINE void
finish (const StripOutput *output, int x, int pixel_bytes, const guint8 *place, const guint8 *spare)
{
  if (G_UNLIKELY (place == spare))
    memcpy (
        output->data + (gssize) x * pixel_bytes, spare, (gsize) (output->pixels - x) * pixel_bytes);
}

VECTOR_INLINE void
pack_as (
    const Shown *shown, FixedYuv yuv, StripOutput output, DevelopLayout layout, int pixel_bytes)
{
  guint8 spare[MOST_PIXEL_BYTES * VECTOR_BYTES];

  for (int i = 0; 2 * i < output.pixels; i += LANES) {
    guint8 *place = place_for (&output, 2 * i, 2 * LANES, pixel_bytes, spare);
    const Words first = layout == DEVELOP_LAYOUT_YUV420
        ? bytes_in_turns (luma_at (shown, &yuv, 0, i), luma_at (shown, &yuv, 1, i))
        : channel_at (shown, 0, i);

    if (pixel_bytes == 1)
      memcpy (place, &first, sizeof first);
    else if (pixel_bytes == 3)
      store_3_channels (place, first, channel_at (shown, 1, i), channel_at (shown, 2, i));
    else
      store_4_channels (place, first, channel_at (shown, 1, i), channel_at (shown, 2, i),
          words_all (G_MAXUINT16));
    finish (&output, 2 * i, pixel_bytes, place, spare);
  }
}

static void
develop_pack (const Strip *strip, const FixedRecipe *recipe, const DevelopTarget *target,
    const StripOutput *output)
{
  const DevelopLayout layout = target->layout;
  const Shown shown =
      shown_of (strip, recipe, target->blue_first && layout != DEVELOP_LAYOUT_YUV420);

  if (layout == DEVELOP_LAYOUT_YUV420)
    pack_as (&shown, recipe->yuv, *output, DEVELOP_LAYOUT_YUV420, 1);
  else if (layout == DEVELOP_LAYOUT_GRAY8)
    pack_as (&shown, recipe->yuv, *output, DEVELOP_LAYOUT_GRAY8, 1);
  else if (layout == DEVELOP_LAYOUT_RGB8)
    pack_as (&shown, recipe->yuv, *output, DEVELOP_LAYOUT_RGB8, 3);
  else
    pack_as (&shown, recipe->yuv, *output, DEVELOP_LAYOUT_RGBA8, 4);
}

/* The mean of a pair, or 1 2 1 about its first pixel. */
VECTOR_INLINE Words
filter_pair (const guint16 *const halves[2], int i, gboolean is_cosited)
{
  const Words odd = words_load (halves[1] + i);

  return words_mean (words_load (halves[0] + i),
      is_cosited ? words_mean (words_load (halves[1] + i - 1), odd) : odd);
}

/* Kept with the sign bit flipped, so that unsigned means work on it. */
static void
develop_keep_chroma (Strip *strip, const FixedRecipe *recipe, gboolean is_cosited, int y)
{
  const Shown shown = shown_of (strip, recipe, FALSE);
  HalfRow *kept = *STRIP_ROW (strip->chroma, y);

  for (int i = 0, pairs = strip->pairs - 2 * STRIP_MARGIN_PAIRS; i < pairs; i += LANES) {
    const Words green = filter_pair (shown.of[DEVELOP_GREEN], i, is_cosited) ^ SIGN_BIT;

    words_store (kept[0] + i, filter_pair (shown.of[DEVELOP_RED], i, is_cosited) - green);
    words_store (kept[1] + i, filter_pair (shown.of[DEVELOP_BLUE], i, is_cosited) - green);
  }
}

VECTOR_INLINE Words
mean_of_kept (const HalfRow *const kept[4], int which, int i)
{
  return SIGN_BIT ^
      words_mean (words_mean (words_load (kept[0][which] + i), words_load (kept[1][which] + i)),
          words_mean (words_load (kept[2][which] + i), words_load (kept[3][which] + i)));
}

VECTOR_INLINE Words
chroma_of (Differences differences, const gint16 factors[2])
{
  return signed_min (round_q7 (weigh (differences, factors)) + 128, words_all (G_MAXUINT8));
}

VECTOR_INLINE void
put_plane (const StripOutput *output, int i, Words chroma)
{
  guint8 spare[LANES], *place = place_for (output, i, LANES, 1, spare);

  words_store_bytes (place, chroma);
  finish (output, i, 1, place, spare);
}

static void
develop_pack_chroma (const Strip *strip, const FixedRecipe *recipe, const int rows[4],
    const StripOutput *cb, const StripOutput *cr)
{
  const FixedYuv yuv = recipe->yuv;
  const StripOutput first = *cb, second = cr ? *cr : *cb;
  const HalfRow *kept[4];

  for (int k = 0; k < 4; k++)
    kept[k] = *STRIP_ROW (strip->chroma, rows[k]);
  for (int i = 0; i < first.pixels; i += LANES) {
    const Differences mean = { mean_of_kept (kept, 0, i), mean_of_kept (kept, 1, i) };
    const Words blue = chroma_of (mean, yuv.cb), red = chroma_of (mean, yuv.cr);

    if (cr) {
      put_plane (&first, i, blue);
      put_plane (&second, i, red);
    } else {
      guint8 spare[VECTOR_BYTES], *place = place_for (&first, i, LANES, 2, spare);
      const Words both = bytes_in_turns (blue, red);

      memcpy (place, &both, sizeof both);
      finish (&first, i, 2, place, spare);
    }
  }
}

void
VECTOR_NAME (strip_pack_init) (RawDevelopKernels *kernels)
{
  kernels->pack = develop_pack;
  kernels->keep_chroma = develop_keep_chroma;
  kernels->pack_chroma = develop_pack_chroma;
}
