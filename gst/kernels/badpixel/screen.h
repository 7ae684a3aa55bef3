/* The cheap first look for bad pixels. It only reads; the full rule sees only what it lists. */
#pragma once

#include "../base/path.h"
#include "../base/plane.h"

/* In samples; each fits into one. */
typedef struct {
  guint32 hot, cold;
  /* Shot noise: both grow by slope / 65536 of the level above `base`. For samples of 8 bits, the
   * slope is a multiple of 256. */
  guint32 base;
  guint16 slope;
} RawScreenLimits;

/* Whether a value stands out from its four neighbours of the same colour. Their highest does not
 * count against a hot pixel, nor their lowest against a cold one, since it may be its twin. */
static inline gboolean
raw_screen_passes (
    const RawScreenLimits *limits, gint64 value, gint64 left, gint64 right, gint64 up, gint64 down)
{
  const gint64 most[2] = { MAX (left, right), MAX (up, down) };
  const gint64 least[2] = { MIN (left, right), MIN (up, down) };
  const gint64 a = MIN (most[0], most[1]), b = MAX (least[0], least[1]);
  const gint64 lowest = MIN (least[0], least[1]), low = MIN (a, b);
  const gint64 highest = MAX (most[0], most[1]), high = MAX (a, b);
  const gint64 growth = MAX (high - limits->base, 0) * limits->slope >> 16;

  return value - high > limits->hot + growth + (high - lowest) / 2 ||
      low - value > limits->cold + growth + (highest - low) / 2;
}

typedef struct {
  gconstpointer center, up, down;
  gconstpointer ahead; /* a row that will be read soon, to fetch into the cache */
  int step; /* from a sample to the next of its colour */
  RawScreenLimits limits;
} RawScreenRow;

/* Lists, in order, each x from `first` to `end` - 1 that passes, and gives their number. The
 * samples at x - step and x + step have to exist. */
typedef int RawScreenFunc (guint16 *columns, const RawScreenRow *row, int first, int end);

RAW_DECLARE_BUILDS (RawScreenFunc, raw_screen_8);
RAW_DECLARE_BUILDS (RawScreenFunc, raw_screen_16);
RAW_DECLARE_BUILDS (RawScreenFunc, raw_screen_32);
