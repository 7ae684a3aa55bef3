#include <math.h>

#include "../base/gstrawfilter.h"
#include "corrector-private.h"

/* Leaves room for noise, and for paper that is whiter than the strip. */
#define COLUMN_TARGET_SHARE 0.95
/* A white reference this little above dark shows no light. */
#define MIN_WHITE_CODES 8
/* Nor does a pixel with less than this share of its colour's mean. */
#define MIN_RESPONSE_SHARE 0.01
/* The response that stands for a gain of 1, where the white reference holds gains. */
#define UNIT_RESPONSE 65536.0

/* Whether dark moves with each frame's black level. A dark reference says itself where black is,
 * unless it is a file that is known to have another level than the stream. */
static gboolean
follows_black (const ShadingSetup *setup)
{
  return !setup->dark || (!setup->dark->captured && setup->file_black >= 0);
}

/* What the kernel adds to the table of darks. */
static double
base_of (const ShadingSetup *setup)
{
  return follows_black (setup) ? setup->black : 0;
}

/* What brings a reference's codes to the stream's black level. */
static double
offset_of (const ShadingSetup *setup, const ShadingReference *reference)
{
  if (reference->captured)
    return follows_black (setup) && reference->black >= 0 ? setup->black - reference->black : 0;
  return setup->file_black < 0 ? 0 : setup->black - setup->file_black;
}

static double
white_base_of (const ShadingSetup *setup)
{
  if (!setup->white || setup->white->holds_gains)
    return 0;
  return offset_of (setup, setup->white) - base_of (setup);
}

static ShadingReference *
new_color_offsets (const ShadingSetup *setup)
{
  const RawFormat *format = &setup->format;
  ShadingReference *darks = shading_reference_new (format, raw_format_color_step (format));

  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    for (int y = 0; y < darks->format.height; y++) {
      for (int x = 0; x < format->width; x++)
        shading_reference_row (darks, plane, y)[x] =
            setup->color_offsets[raw_format_color_at (format, plane, x, y)] * (1u << format->shift);
    }
  }
  return darks;
}

static ShadingReference *
new_darks (const ShadingSetup *setup)
{
  const ShadingReference *dark = setup->dark;

  if (!dark)
    return new_color_offsets (setup);

  ShadingReference *darks = shading_reference_new (&setup->format, dark->format.height);
  for (gsize i = 0; i < shading_count_samples (&darks->format); i++)
    darks->codes[i] =
        (dark->codes[i] + offset_of (setup, dark) - base_of (setup)) * (1u << setup->format.shift);
  return darks;
}

static void
find_hot_pixels (ShadingCorrector *self, const RawFormat *format)
{
  const RawHotArea area = black_hot_area (format, &format->black);

  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    const RawDarkPlane dark = { shading_reference_row (self->darks, plane, 0), format->width,
      self->darks->format.height };

    self->hot[plane] = raw_hot_pixels_new (&dark, &area);
  }
}

/* All zeros, and as tall as the taller reference. */
static ShadingReference *
new_response (const ShadingSetup *setup)
{
  const gboolean per_column = setup->white->per_column && (!setup->dark || setup->dark->per_column);
  ShadingReference *response = shading_reference_new (
      &setup->format, per_column ? setup->white->format.height : setup->format.height);

  response->per_column = per_column;
  if (per_column)
    response->format.black.top = response->format.black.bottom = 0;
  return response;
}

/* Fills in white minus dark inside the margins, and each colour's mean. */
static void
measure_response (ShadingCorrector *self, const ShadingSetup *setup)
{
  const RawFormat *format = &self->gains->format;
  const double code = 1u << format->shift;
  const gboolean holds_gains = setup->white->holds_gains;
  double sums[4] = { 0 }, counts[4] = { 0 }, clipped = 0;

  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    for (int y = format->black.top; y < format->height - format->black.bottom; y++) {
      const float *white = shading_reference_row (setup->white, plane, y);
      const float *dark = shading_reference_row (self->darks, plane, y);
      float *response = shading_reference_row (self->gains, plane, y);

      for (int x = format->black.left; x < format->width - format->black.right; x++) {
        response[x] = holds_gains ? UNIT_RESPONSE / MAX (white[x], SHADING_MIN_GAIN)
                                  : white[x] + self->white_base - dark[x] / code;
        sums[color_at (format, plane, x, y)] += response[x];
        counts[color_at (format, plane, x, y)]++;
        if (holds_gains || white[x] < raw_format_max_code (format) - 0.5)
          continue;
        clipped++;
        /* A hot pixel that saturates in the white reference has no known response. */
        if (!setup->white->interpolated && dark[x] > raw_hot_pixels_limit (self->hot[plane], x, y))
          response[x] = 0;
      }
    }
  }
  for (int i = 0; i < 4; i++)
    self->means[i] = counts[i] > 0 ? MAX (sums[i] / counts[i], 0) : -1;
  self->report.clipped_share = clipped / MAX (counts[0] + counts[1] + counts[3], 1);
}

static void
drop_unlit (ShadingReference *response, int plane, const double means[4])
{
  for (int y = 0; y < response->format.height; y++) {
    float *row = shading_reference_row (response, plane, y);

    for (int x = 0; x < response->format.width; x++) {
      if (row[x] < MIN_RESPONSE_SHARE * means[color_at (&response->format, plane, x, y)])
        row[x] = 0;
    }
  }
}

static double
target_of (const ShadingSetup *setup, double mean)
{
  if (!setup->white)
    return 1;
  if (setup->white->holds_gains)
    return UNIT_RESPONSE;
  if (setup->target > 0)
    return setup->target;
  if (!setup->white->per_column)
    return mean;
  return COLUMN_TARGET_SHARE * (raw_format_max_code (&setup->format) - setup->pedestal);
}

/* Margins and dead pixels get their colour's mean gain. */
static void
invert_response (ShadingCorrector *self, int plane)
{
  const RawFormat *format = &self->gains->format;

  for (int y = 0; y < format->height; y++) {
    float *row = shading_reference_row (self->gains, plane, y);

    for (int x = 0; x < format->width; x++) {
      const int color = color_at (format, plane, x, y);
      const double response = row[x] > 0 ? row[x] : self->means[color];

      self->least_responses[color] = MIN (self->least_responses[color], response);
      row[x] = 1 / response / (1u << format->shift);
    }
  }
}

static gboolean
make_gains (ShadingCorrector *self, const ShadingSetup *setup, GError **error)
{
  const double *means = self->means;

  self->gains = new_response (setup);
  measure_response (self, setup);
  for (int i = 0; i < 4; i++) {
    if (means[i] >= 0 && means[i] < MIN_WHITE_CODES)
      return gst_raw_filter_refuse (error,
          "the white reference is only %.0f codes above dark; take it with the light on, and check "
          "that the two are not swapped",
          means[i]);
  }
  if (means[0] < 0 && means[1] < 0 && means[3] < 0)
    return gst_raw_filter_refuse (error, "the black margins leave no picture; correct the caps");

  for (int plane = 0; plane < raw_format_n_planes (&setup->format); plane++) {
    drop_unlit (self->gains, plane, means);
    self->dead[plane] = setup->white->interpolated
        ? shading_dead_none ()
        : shading_dead_find (self->gains, plane, setup->dead_threshold);
    self->report.n_dead += self->dead[plane]->len;
    invert_response (self, plane);
  }
  return TRUE;
}

static void
make_unit_gains (ShadingCorrector *self, const RawFormat *format)
{
  self->gains = shading_reference_new (format, 1);
  for (gsize i = 0; i < shading_count_samples (&self->gains->format); i++)
    self->gains->codes[i] = 1.0f / (1u << format->shift);
  self->means[0] = 1;
}

static void
set_levels (ShadingCorrector *self, const ShadingSetup *setup)
{
  double gain_sum = 0, n_colors = 0;

  shading_corrector_reset (self);
  self->pedestal = setup->pedestal;
  self->report.white_offset = white_base_of (setup) - self->white_base;
  for (int i = 0; i < 4; i++) {
    const double mean = self->means[i] + self->report.white_offset;

    self->targets[i] = target_of (setup, mean);
    if (self->means[i] > 0) {
      gain_sum += self->targets[i] / mean;
      n_colors++;
    }
  }
  self->report.mean_gain = gain_sum / n_colors;
}

/* Tables of columns are quickly made. In others, no response may come near to zero. */
gboolean
shading_corrector_tune (ShadingCorrector *self, const ShadingSetup *setup)
{
  const double offset = white_base_of (setup) - self->white_base;

  for (int i = 0; i < 4 && offset != 0; i++) {
    if (self->gains->per_column || self->least_responses[i] + offset < MIN_WHITE_CODES)
      return FALSE;
  }
  set_levels (self, setup);
  return TRUE;
}

ShadingCorrector *
shading_corrector_new (const ShadingSetup *setup, GError **error)
{
  ShadingCorrector *self = g_new0 (ShadingCorrector, 1);

  self->kernels =
      raw_kernels (raw_path_best ())->shading[raw_size_index (setup->format.sample_bytes)];
  self->darks = new_darks (setup);
  self->follows_black = follows_black (setup);
  self->white_base = white_base_of (setup);
  find_hot_pixels (self, &setup->format);
  for (int i = 0; i < 4; i++)
    self->least_responses[i] = INFINITY;
  if (!setup->white)
    make_unit_gains (self, &setup->format);
  else if (!make_gains (self, setup, error))
    g_clear_pointer (&self, shading_corrector_free);
  if (self)
    set_levels (self, setup);
  return self;
}

void
shading_corrector_free (ShadingCorrector *self)
{
  for (int plane = 0; plane < RAW_MAX_PLANES; plane++) {
    g_clear_pointer (&self->dead[plane], g_array_unref);
    g_clear_pointer (&self->hot[plane], raw_hot_pixels_free);
    for (int i = 0; i < 2 * RAW_MAX_THREADS; i++)
      g_clear_pointer (&self->hot_rows[i / 2][plane][i % 2], raw_hot_pixels_free);
  }
  shading_reference_unref (self->darks);
  shading_reference_unref (self->gains);
  g_free (self);
}

const ShadingReport *
shading_corrector_report (const ShadingCorrector *self)
{
  return &self->report;
}
