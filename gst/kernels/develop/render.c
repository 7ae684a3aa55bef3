#include "render.h"

#include "../base/kernels.h"
#include "band.h"

struct DevelopRenderer {
  Strip *strips[RAW_MAX_THREADS];
  DeepRows deep_rows[RAW_MAX_THREADS];
};

DevelopRenderer *
develop_renderer_new (void)
{
  return g_new0 (DevelopRenderer, 1);
}

/* Gives so many bands a strip and so many deep rows, and the others none. */
static void
fit_scratch (DevelopRenderer *self, int n_strips, int n_deep, int width)
{
  for (int band = 0; band < RAW_MAX_THREADS; band++) {
    if (band >= n_strips)
      g_clear_pointer (&self->strips[band], g_aligned_free);
    else if (!self->strips[band])
      self->strips[band] = g_aligned_alloc0 (1, sizeof (Strip), _Alignof(Strip));
    deep_rows_fit (&self->deep_rows[band], band < n_deep ? width : 0);
  }
}

void
develop_renderer_free (DevelopRenderer *self)
{
  fit_scratch (self, 0, 0, 0);
  g_free (self);
}

typedef struct {
  DevelopRenderer *renderer;
  DevelopBand frame;
  gboolean is_deep;
  FixedRecipe fixed;
} Job;

static void
render_band (gpointer data, int index, int first_row, int end_row)
{
  const Job *job = data;
  DevelopBand band = job->frame;

  band.first_row = first_row;
  band.end_row = end_row;
  if (job->is_deep)
    develop_band_deep (&band, &job->renderer->deep_rows[index]);
  else
    develop_band_fixed (
        &band, &job->fixed, job->renderer->strips[index], &job->renderer->deep_rows[index]);
}

static gboolean
is_bilinear8 (const DevelopRecipe *recipe, const DevelopSource *source, const DevelopTarget *target)
{
  const DevelopLevels *levels = &recipe->levels;

  for (int site = 0; site < DEVELOP_SITES; site++)
    if (levels->black_codes[site] != 0 ||
        levels->scale[develop_color_of_site (site)] != 1.0f / G_MAXUINT8)
      return FALSE;
  return source->kind == DEVELOP_SOURCE_BAYER && source->planes[0].sample_bytes == 1 &&
      source->bit_depth == 8 && source->width > 1 && source->height > 1 &&
      target->layout == DEVELOP_LAYOUT_RGB8 && recipe->demosaic == DEMOSAIC_FAST &&
      levels->ceiling == 1 && recipe->gain == 1 && !develop_recipe_needs_fit (recipe) &&
      !recipe->srgb;
}

static void
render_bilinear8 (gpointer data, int index, int first_row, int end_row)
{
  const DevelopBand *frame = data;

  for (int y = first_row; y < end_row; y++)
    frame->kernels->bilinear8 (frame->source, frame->target, y);
}

void
develop_render (DevelopRenderer *self, RawWorkers *workers, const DevelopRecipe *recipe,
    const DevelopSource *source, const DevelopTarget *target)
{
  const int n_bands = raw_workers_count (workers);
  Job job = { self, { &raw_kernels (recipe->path)->develop, recipe, source, target },
    develop_layout_is_deep (target->layout) };

  if (is_bilinear8 (recipe, source, target)) {
    raw_workers_run_balanced (workers, source->height, render_bilinear8, &job.frame);
    return;
  }
  if (job.is_deep) {
    fit_scratch (self, 0, n_bands, source->width);
  } else {
    fixed_recipe_init (&job.fixed, recipe, source, target);
    const gboolean uses_floats =
        job.fixed.is_all_in_floats || fixed_recipe_may_need_floats (recipe, source);
    fit_scratch (self, n_bands, uses_floats ? n_bands : 0, 2 * STRIP_PAIRS);
  }
  raw_workers_run (workers, source->height, render_band, &job);
}
