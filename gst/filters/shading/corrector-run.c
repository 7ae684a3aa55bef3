/* Applies a corrector's tables to a frame, and finds the white level of the result. */
#include <math.h>

#include "corrector-private.h"

/* How fast the white level may rise from frame to frame, so that highlights do not flicker. */
#define WHITE_RECOVERY 1.002
/* Under half a code, so that no clipped sample is rounded to less than the white level. */
#define ROUNDING 0.25

void
shading_corrector_reset (ShadingCorrector *self)
{
  self->last_white = 0;
}

typedef struct {
  ShadingCorrector *self;
  const RawFrame *in, *out;
  RawShadingLevels levels;
  guint32 white, top; /* in samples: where the input clips, and where the output's range ends */
  float clips[RAW_MAX_THREADS]; /* the lowest in each band, in codes above the pedestal */
} Job;

/* Then memory must not grow with the height, since a scan can be very long. */
static gboolean
repairs_by_row (const ShadingCorrector *self, const RawFormat *format)
{
  return self->darks->format.height <= 2 && self->darks->format.height < format->height;
}

static void
shade_row (const Job *job, int band, int plane, int y, const RawShadingLevels *levels)
{
  ShadingCorrector *self = job->self;
  const RawFormat *format = &job->in->format;
  const RawPlane in = raw_plane_window (&job->in->planes[plane], 0, y, format->width, 1);
  const RawPlane out = raw_plane_window (&job->out->planes[plane], 0, y, format->width, 1);
  const float *darks = shading_reference_row (self->darks, plane, y);
  const gboolean repairs = repairs_by_row (self, format);
  RawHotPixels **hot = &self->hot_rows[band][plane][y & 1];

  if (repairs && !*hot) {
    RawHotArea area = black_hot_area (format, &format->black);

    area.top = 0;
    area.bottom = 1;
    *hot = raw_hot_pixels_new (&(RawDarkPlane){ darks, format->width, 1 }, &area);
  }
  if (repairs)
    raw_hot_pixels_inspect (*hot, &in, job->white, levels->black);
  self->kernels.shade (out.data, in.data, darks, shading_reference_row (self->gains, plane, y),
      levels, format->width);
  if (repairs)
    raw_hot_pixels_repair (*hot, &out, 0, 0, job->top);
}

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
      shade_row (job, band, plane, y, &levels);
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
  const double top = self->pedestal + highest_clip (&job, white.top);
  double clip = highest_clip (&job, white.clip);

  job.top = (guint32) fmax (top + ROUNDING, 0) << format->shift;
  if (self->dead[0] && white.top == self->last_white && self->last_clip > 0)
    clip = fmin (clip, self->last_clip * WHITE_RECOVERY);
  for (int band = 0; band < raw_workers_count (workers); band++)
    job.clips[band] = clip;
  for (int plane = 0; plane < in->n_planes && !repairs_by_row (self, format); plane++)
    raw_hot_pixels_inspect (self->hot[plane], &in->planes[plane], job.white, levels.black);
  raw_workers_run_balanced (workers, format->height, shade_band, &job);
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
  return (WhiteLevels){ new_white, top };
}
