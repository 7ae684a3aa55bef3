#include "subtractor.h"

#include <math.h>
#include <string.h>

#include "../base/gstrawfilter.h"
#include "../base/hot-area.h"
#include "kernels/base/kernels.h"
#include "kernels/blacklevel/hot-pixels.h"
#include "kernels/blacklevel/measure.h"

/* What is subtracted from the even, or the odd, rows of a plane. */
typedef struct {
  gpointer levels;
  gint64 pair[2]; /* what `levels` was filled with */
} RowTables;

struct BlackSubtractor {
  BlackSetup setup;
  int n_bands;
  RawBlackKernels kernels;
  RawBlackMeter *meters[RAW_MAX_PLANES]; /* NULL without margins */
  gboolean has_rows; /* the meters hold this frame's rows */
  RowTables tables[RAW_MAX_THREADS][2]; /* for each band */
  float *gains[2]; /* for even and odd rows */
  RawPlane dark[RAW_MAX_PLANES];
  RawHotPixels *hot[RAW_MAX_PLANES]; /* NULL without a dark frame */
  double dark_levels[4];
};

gboolean
black_dark_frame_check (const PnmImage *dark, const RawFormat *format, GError **error)
{
  if ((int) dark->width != format->width || (int) dark->height != format->height)
    return gst_raw_filter_refuse (error,
        "it is %ux%u, but the frames are %dx%d; take it at that size, before any crop", dark->width,
        dark->height, format->width, format->height);
  if (dark->channels > 1 && format->kind != RAW_KIND_PLANAR)
    return gst_raw_filter_refuse (error, "it is a colour picture; give a grey one of raw samples");
  for (gsize i = 0; i < (gsize) dark->width * dark->height * dark->channels; i++) {
    if (dark->samples[i] > raw_format_max_code (format))
      return gst_raw_filter_refuse (error,
          "it holds %u, which is no %d-bit code; save it in low-aligned sensor codes",
          dark->samples[i], format->depth);
  }
  return TRUE;
}

/* Mono has one level and planar colour one green; the other entries repeat those. */
static void
store_levels (const RawFormat *format, int plane, double grid[2][2], double code, double levels[4])
{
  for (int i = 0; i < 4; i++)
    levels[format->kind == RAW_KIND_MONO ? i : raw_format_color_at (format, plane, i % 2, i / 2)] =
        grid[i / 2][i % 2] / code;
  if (format->kind == RAW_KIND_PLANAR)
    levels[2] = levels[1];
}

/* NULL without margins. */
static RawBlackMeter *
new_meter (const BlackSetup *setup, int shift)
{
  const RawMargins *m = &setup->margins;
  const RawBlackArea area = { m->left, m->right, m->top, m->bottom,
    raw_format_color_step (&setup->format), 1u << shift };

  if (!raw_margins_any (m))
    return NULL;
  return raw_black_meter_new (&area, setup->format.width, setup->format.height);
}

static RawHotPixels *
find_hot_pixels (const BlackSetup *setup, const guint16 *codes, gsize n)
{
  const RawFormat *format = &setup->format;
  const RawHotArea area = black_hot_area (format, &setup->margins);
  g_autofree float *samples = g_new (float, n);

  for (gsize i = 0; i < n; i++)
    samples[i] = (guint32) codes[i] << format->shift;
  return raw_hot_pixels_new (&(RawDarkPlane){ samples, format->width, format->height }, &area);
}

static void
import_dark_plane (BlackSubtractor *self, int plane)
{
  static const int channel_of_plane[] = { 1, 2, 0 };
  const PnmImage *image = self->setup.dark;
  const gsize n = (gsize) image->width * image->height;
  const guint16 *samples = image->samples + (image->channels > 1 ? channel_of_plane[plane] : 0);
  g_autoptr (RawBlackMeter) meter = new_meter (&self->setup, 0);
  guint16 *codes = g_new (guint16, n);
  double mean = 0;

  for (gsize i = 0; i < n; i++) {
    codes[i] = samples[i * image->channels];
    mean += (double) codes[i] / n;
  }
  self->dark[plane] =
      (RawPlane){ (guint8 *) codes, 2 * image->width, image->width, image->height, 2 };
  self->hot[plane] = find_hot_pixels (&self->setup, codes, n);

  double grid[2][2] = { { mean, mean }, { mean, mean } };
  if (meter)
    raw_black_meter_measure (meter, &self->dark[plane], grid);
  store_levels (&self->setup.format, plane, grid, 1, self->dark_levels);
}

BlackSubtractor *
black_subtractor_new (const BlackSetup *setup)
{
  const RawFormat *format = &setup->format;
  BlackSubtractor *self = g_new0 (BlackSubtractor, 1);

  self->setup = *setup;
  self->n_bands = raw_workers_count (setup->workers);
  self->kernels = raw_kernels (raw_path_best ())->black[raw_size_index (format->sample_bytes)];
  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    self->meters[plane] = new_meter (setup, format->shift);
    if (setup->dark)
      import_dark_plane (self, plane);
  }
  for (int i = 0; i < 2; i++) {
    for (int band = 0; band < self->n_bands; band++)
      self->tables[band][i].levels = g_malloc0_n (format->width, format->sample_bytes);
    self->gains[i] = g_new (float, format->width);
  }
  return self;
}

gboolean
black_subtractor_tune (BlackSubtractor *self, const BlackSetup *setup)
{
  const BlackSetup *old = &self->setup;

  if (memcmp (&setup->format, &old->format, sizeof old->format) != 0 ||
      memcmp (&setup->margins, &old->margins, sizeof old->margins) != 0 ||
      setup->crop != old->crop || setup->dark != old->dark ||
      raw_workers_count (setup->workers) != self->n_bands)
    return FALSE;
  self->setup = *setup;
  return TRUE;
}

void
black_subtractor_free (BlackSubtractor *self)
{
  for (int plane = 0; plane < RAW_MAX_PLANES; plane++) {
    g_clear_pointer (&self->meters[plane], raw_black_meter_free);
    g_clear_pointer (&self->hot[plane], raw_hot_pixels_free);
    g_free (self->dark[plane].data);
  }
  for (int i = 0; i < 2; i++) {
    for (int band = 0; band < RAW_MAX_THREADS; band++)
      g_free (self->tables[band][i].levels);
    g_free (self->gains[i]);
  }
  g_free (self);
}

void
black_subtractor_measure (BlackSubtractor *self, const RawFrame *in, double levels[4])
{
  for (int plane = 0; plane < in->n_planes; plane++) {
    double grid[2][2];

    raw_black_meter_measure (self->meters[plane], &in->planes[plane], grid);
    store_levels (&in->format, plane, grid, 1u << in->format.shift, levels);
  }
  self->has_rows = TRUE;
}

void
black_subtractor_discard_rows (BlackSubtractor *self)
{
  self->has_rows = FALSE;
}

const double *
black_subtractor_dark_levels (const BlackSubtractor *self)
{
  return self->dark_levels;
}

double
black_subtractor_gain (const BlackSubtractor *self, double level, double white)
{
  const BlackSetup *setup = &self->setup;

  if (!setup->rescale)
    return 1;
  return (raw_format_max_code (&setup->format) - setup->pedestal) / MAX (white - round (level), 1);
}

static void
subtract_row (BlackSubtractor *self, gpointer out, gconstpointer in, gconstpointer levels,
    const float *gains, int n)
{
  const RawFormat *format = &self->setup.format;
  const guint32 pedestal = self->setup.pedestal, max_code = raw_format_max_code (format);

  if (self->setup.rescale) {
    self->kernels.rescale (out, in, levels, gains, pedestal, max_code, format->shift, n);
    return;
  }
  /* Only a pedestal can raise a sample out of range. */
  self->kernels.subtract (out, in, levels, pedestal << format->shift,
      pedestal ? max_code << format->shift : G_MAXUINT32 >> (32 - 8 * format->sample_bytes), n);
}

typedef struct {
  BlackSubtractor *self;
  int plane;
  const RawPlane *in, *out;
  int left, top; /* where `out` starts in `in` */
  double levels[2][2]; /* by the input's row and the output's column, less the dark frame's */
  gint64 highest[RAW_MAX_THREADS][2][2]; /* of those, with the rows' offsets, in each band */
} Job;

/* The levels to subtract from row `y` of the input. */
static gconstpointer
prepare_levels (const Job *job, RowTables *tables, int y)
{
  const BlackSubtractor *self = job->self;
  const RawFormat *format = &self->setup.format;
  const double *levels = job->levels[y & 1];
  const double offset = self->setup.per_row && self->has_rows
      ? raw_black_meter_row_offset (self->meters[job->plane], job->in, y) / (1u << format->shift)
      : 0;
  const gint64 pair[2] = { llround (levels[0] + offset), llround (levels[1] + offset) };
  const guint16 *dark =
      self->setup.dark ? (guint16 *) raw_plane_row (&self->dark[job->plane], y) + job->left : NULL;

  if (dark || pair[0] != tables->pair[0] || pair[1] != tables->pair[1]) {
    self->kernels.fill (
        tables->levels, dark, pair, raw_format_max_code (format), format->shift, job->out->width);
    tables->pair[0] = pair[0];
    tables->pair[1] = pair[1];
  }
  return tables->levels;
}

static void
subtract_band (gpointer data, int band, int first_row, int end_row)
{
  Job *job = data;
  BlackSubtractor *self = job->self;
  const int width = job->out->width;

  for (int y = first_row + job->top; y < end_row + job->top; y++) {
    RowTables *tables = &self->tables[band][y & 1];
    gconstpointer levels = prepare_levels (job, tables, y);
    gpointer out = raw_plane_row (job->out, y - job->top);

    subtract_row (self, out, raw_plane_read (job->in, job->left, y, width, out), levels,
        self->gains[y & 1], width);
    for (int x = 0; x < 2; x++) {
      if (tables->pair[x] > job->highest[band][y & 1][x])
        job->highest[band][y & 1][x] = tables->pair[x];
    }
  }
}

/* The least that a sample of `white` has become, hot pixels aside. */
static guint32
lowest_white (const Job *job, guint32 white)
{
  BlackSubtractor *self = job->self;
  const RawFormat *format = &self->setup.format;
  const RawHotPixels *hot = self->hot[job->plane];
  guint32 lowest = raw_format_max_code (format), words[2];
  const RawPlane pair = { (guint8 *) words, sizeof words / 2, 1, 2, format->sample_bytes };

  for (int y = job->top; y < job->top + MIN (job->out->height, 2); y++) {
    for (int x = 0; x < MIN (job->out->width, 2); x++) {
      gint64 level = G_MININT64;

      for (int band = 0; band < self->n_bands; band++)
        level = MAX (level, job->highest[band][y & 1][x]);
      if (hot)
        level += (guint32) raw_hot_pixels_limit (hot, x + job->left, y) >> format->shift;
      /* Through the kernel, so that it is rounded as the samples were. */
      raw_plane_set (&pair, 0, 0, white << format->shift);
      raw_plane_set (&pair, 0, 1, CLAMP (level, 0, (gint64) white) << format->shift);
      subtract_row (self, words, words, words + 1, self->gains[y & 1] + x, 1);
      lowest = MIN (lowest, raw_plane_get (&pair, 0, 0) >> format->shift);
    }
  }
  return lowest;
}

static guint32
subtract_plane (BlackSubtractor *self, int plane, const RawPlane *in, const RawPlane *out,
    const double levels[4], WhiteLevels white)
{
  const BlackSetup *setup = &self->setup;
  const RawMargins cut = setup->crop ? setup->margins : (RawMargins){ 0 };
  Job job = { self, plane, in, out, cut.left, cut.top };

  for (int i = 0; i < 4; i++) {
    const int row = i / 2, column = i % 2;
    const int color = raw_format_color_at (&setup->format, plane, column + cut.left, row);
    const float gain =
        black_subtractor_gain (self, levels[color], white.top) / (1u << setup->format.shift);

    job.levels[row][column] = levels[color] - self->dark_levels[color];
    for (int band = 0; band < self->n_bands; band++)
      job.highest[band][row][column] = G_MININT64;
    for (int x = column; setup->rescale && x < out->width; x += 2)
      self->gains[row][x] = gain;
  }
  if (self->hot[plane])
    raw_hot_pixels_inspect (self->hot[plane], in, (guint32) white.clip << setup->format.shift, 0);
  raw_workers_run_balanced (setup->workers, out->height, subtract_band, &job);

  const guint32 new_white = lowest_white (&job, white.clip);
  if (self->hot[plane])
    raw_hot_pixels_repair (
        self->hot[plane], out, cut.left, cut.top, new_white << setup->format.shift);
  return new_white;
}

WhiteLevels
black_subtractor_run (BlackSubtractor *self, const RawFrame *in, RawFrame *out,
    const double levels[4], WhiteLevels white)
{
  double lowest = INFINITY;

  for (int plane = 0; plane < in->n_planes; plane++)
    lowest = fmin (lowest,
        subtract_plane (self, plane, &in->planes[plane], &out->planes[plane], levels, white));

  const double level = (levels[0] + levels[1] + levels[2] + levels[3]) / 4;
  const double above = (white.top - white.clip) * black_subtractor_gain (self, level, white.top);
  return (WhiteLevels){ lowest, fmin (lowest + above, raw_format_max_code (&in->format)) };
}
