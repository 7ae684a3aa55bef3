#include "corrector.h"

#include <math.h>

#include "../base/gstrawfilter.h"
#include "../base/hot-area.h"
#include "dead-pixels.h"
#include "kernels/shading/shading.h"

/* Leaves room for noise, and for paper that is whiter than the strip. */
#define COLUMN_TARGET_SHARE 0.95
/* A white reference this little above dark shows no light. */
#define MIN_WHITE_CODES 8
/* Nor does a pixel with less than this share of its colour's mean. */
#define MIN_RESPONSE_SHARE 0.01
/* How fast the white level may rise from frame to frame, so that highlights do not flicker. */
#define WHITE_RECOVERY 1.002
/* Under half a code, so that no clipped sample is rounded to less than the white level. */
#define ROUNDING 0.25

struct ShadingCorrector {
  RawShadingKernels kernels;
  ShadingReference *darks, *gains; /* in the kernel's units; gains for a target of 1 */
  GArray *dead[RAW_MAX_PLANES]; /* NULL without a white reference */
  RawHotPixels *hot[RAW_MAX_PLANES];
  gboolean follows_black;
  double means[4]; /* each colour's response; -1 if it is absent */
  double least_responses[4]; /* of each colour's live pixels */
  double white_base; /* white_base_of () when the tables were made */
  double targets[4];
  guint pedestal;
  double last_white; /* of the last frame's input; 0 if there is none to go by */
  double last_clip; /* of its output, above the pedestal */
  ShadingReport report;
};

/* Both greens count as one colour, so that their imbalance goes too. */
static int
color_at (const RawFormat *format, int plane, int x, int y)
{
  const int color = raw_format_color_at (format, plane, x, y);

  return color == 2 ? 1 : color;
}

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
  return setup->white ? offset_of (setup, setup->white) - base_of (setup) : 0;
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
  double sums[4] = { 0 }, counts[4] = { 0 }, clipped = 0;

  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    for (int y = format->black.top; y < format->height - format->black.bottom; y++) {
      const float *white = shading_reference_row (setup->white, plane, y);
      const float *dark = shading_reference_row (self->darks, plane, y);
      float *response = shading_reference_row (self->gains, plane, y);

      for (int x = format->black.left; x < format->width - format->black.right; x++) {
        response[x] = white[x] + self->white_base - dark[x] / code;
        sums[color_at (format, plane, x, y)] += response[x];
        counts[color_at (format, plane, x, y)]++;
        if (white[x] < raw_format_max_code (format) - 0.5)
          continue;
        clipped++;
        /* A hot pixel that saturates in the white reference has no known response. */
        if (dark[x] > raw_hot_pixels_limit (self->hot[plane], x, y))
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
    self->dead[plane] = shading_dead_find (self->gains, plane, setup->dead_threshold);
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

  raw_shading_kernels_init (&self->kernels, setup->format.sample_bytes, raw_path_best ());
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

void
shading_corrector_reset (ShadingCorrector *self)
{
  self->last_white = 0;
}

typedef struct {
  const ShadingCorrector *self;
  const RawFrame *in, *out;
  RawShadingLevels levels;
  guint32 white; /* in samples */
  float clips[RAW_MAX_THREADS]; /* the lowest in each band, in codes above the pedestal */
} Job;

static void
shade_band (gpointer data, int band, int first_row, int end_row)
{
  Job *job = data;
  const ShadingCorrector *self = job->self;
  const RawFormat *format = &job->in->format;
  RawShadingLevels levels = job->levels;
  RawShadingClip clip = { job->white, .step = raw_format_color_step (format) };
  float lowest = job->clips[band];

  for (int plane = 0; plane < job->in->n_planes; plane++) {
    for (int y = first_row; y < end_row; y++) {
      gconstpointer in = raw_plane_row (&job->in->planes[plane], y);
      const float *darks = shading_reference_row (self->darks, plane, y);
      const float *gains = shading_reference_row (self->gains, plane, y);

      for (int x = 0; x < 2; x++) {
        levels.scales[x] = self->targets[color_at (format, plane, x, y)];
        clip.dark_limits[x] = raw_hot_pixels_limit (self->hot[plane], x, y);
      }
      if (self->dead[plane])
        lowest =
            self->kernels.lowest_clip (in, darks, gains, &levels, &clip, lowest, format->width);
      self->kernels.shade (
          raw_plane_row (&job->out->planes[plane], y), in, darks, gains, &levels, format->width);
    }
  }
  job->clips[band] = lowest;
}

/* What `white` becomes in the place of the highest gain, in codes above the pedestal. */
static double
highest_clip (const Job *job, double white)
{
  const ShadingCorrector *self = job->self;
  const RawFormat *format = &job->in->format;
  double dark = -INFINITY, gain = self->dead[0] ? 0 : 1;

  for (int i = 0; i < 4; i++) {
    for (int plane = 0; plane < job->in->n_planes; plane++)
      dark = fmax (dark, raw_hot_pixels_limit (self->hot[plane], i % 2, i / 2));
    gain = fmax (gain, self->targets[i] / (self->least_responses[i] + self->report.white_offset));
  }
  return fmin ((white - (dark + job->levels.black) / (1u << format->shift)) * gain,
      raw_format_max_code (format) - self->pedestal);
}

/* Clipping differs by place and colour. The white level is the lowest that the frame's clipped
 * samples come to, so that highlights above it are given up only while something is clipped. */
WhiteLevels
shading_corrector_run (ShadingCorrector *self, RawWorkers *workers, const RawFrame *in,
    RawFrame *out, double black, WhiteLevels white)
{
  const RawFormat *format = &in->format;
  const RawShadingLevels levels = { self->follows_black ? black * (1u << format->shift) : 0,
    self->pedestal, raw_format_max_code (format), format->shift,
    .white_offset = self->report.white_offset * (1u << format->shift) };
  Job job = { self, in, out, levels, (guint32) white.clip << format->shift };
  double clip = highest_clip (&job, white.clip);

  if (self->dead[0] && white.top == self->last_white && self->last_clip > 0)
    clip = fmin (clip, self->last_clip * WHITE_RECOVERY);
  for (int band = 0; band < raw_workers_count (workers); band++)
    job.clips[band] = clip;
  for (int plane = 0; plane < in->n_planes; plane++)
    raw_hot_pixels_inspect (self->hot[plane], &in->planes[plane], job.white, levels.black);
  raw_workers_run (workers, format->height, shade_band, &job);
  for (int band = 0; band < raw_workers_count (workers); band++)
    clip = fmin (clip, job.clips[band]);
  self->last_white = white.top;
  self->last_clip = clip;

  const guint32 new_white = self->pedestal + floor (fmax (clip + ROUNDING, 0));
  for (int plane = 0; plane < in->n_planes; plane++) {
    raw_hot_pixels_repair (self->hot[plane], &out->planes[plane], 0, 0, new_white << format->shift);
    if (self->dead[plane])
      shading_dead_fill (
          self->dead[plane], &out->planes[plane], self->gains->format.height, format->shift);
  }
  return (WhiteLevels){ new_white, self->pedestal + highest_clip (&job, white.top) };
}
