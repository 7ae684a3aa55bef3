/* Scales a page in two steps. Rows are brought to the sensor's width, and thinned out if the page
 * is the finer, once. Lines are then blended from two rows, which is cheap. */
#include "emulator/scenes/page.h"

#include <math.h>
#include <string.h>

#define ROW_CACHE_BYTES (64 << 20)

/* Entry n lives in slot n modulo `slots`. */
typedef struct {
  int slots;
  gsize length;
  gint64 *held;
  guint16 *samples;
} Cache;

struct EmuPageView {
  EmuPage *page;
  int width, source_width;
  gint64 height;
  int n_rows;
  Cache rows, lines;
  EmuColor *source, *sum;
};

static gint64
wrap (gint64 value, gint64 period)
{
  return (value % period + period) % period;
}

static Cache
cache_make (int slots, gsize length)
{
  Cache cache = { slots, length, g_new (gint64, slots), g_new (guint16, slots * length) };

  for (int i = 0; i < slots; i++)
    cache.held[i] = G_MININT64;
  return cache;
}

/* FALSE if the caller has yet to fill in the samples. */
static gboolean
cache_claim (Cache *cache, gint64 entry, guint16 **samples)
{
  gsize slot = wrap (entry, cache->slots);
  gboolean found = cache->held[slot] == entry;

  cache->held[slot] = entry;
  *samples = cache->samples + slot * cache->length;
  return found;
}

/* A tent filter, as wide as the larger of the two pixels. Both ends count. */
typedef struct {
  float center, reach;
  int first, last;
} Tent;

static inline Tent
get_tent (int index, double step, int count)
{
  double center = (index + 0.5) * step - 0.5, reach = MAX (step, 1);

  return (Tent){ center, reach, MIN ((int) (center - reach + 1), count - 1),
    MIN ((int) (center + reach), count - 1) };
}

static inline float
get_weight (Tent tent, int index)
{
  return MAX (tent.reach - fabsf (index - tent.center), 1e-9f);
}

/* The fourth lane adds up the weights. */
static void
sum_source_rows (EmuPageView *self, int row)
{
  EmuPage *page = self->page;
  Tent tent = get_tent (row, (double) page->height / self->n_rows, page->height);

  if (self->n_rows == page->height)
    tent.first = tent.last = row;
  memset (self->sum, 0, self->source_width * sizeof *self->sum);
  for (int y = MAX (tent.first, 0); y <= tent.last; y++) {
    float weight = get_weight (tent, y);

    page->read_row (page, y, self->source_width, self->source);
    for (int x = 0; x < self->source_width; x++)
      self->sum[x] += (self->source[x] * emu_grey (1) + (EmuColor){ 0, 0, 0, 1 }) * weight;
  }
}

static const guint16 *
get_row (EmuPageView *self, int row)
{
  double step = (double) self->source_width / self->width;
  guint16 *out;

  if (cache_claim (&self->rows, row, &out))
    return out;
  sum_source_rows (self, row);
  for (int x = 0; x < self->width; x++) {
    Tent tent = get_tent (x, step, self->source_width);
    EmuColor sum = { 0 };

    for (int i = MAX (tent.first, 0); i <= tent.last; i++)
      sum += self->sum[i] * get_weight (tent, i);
    sum *= EMU_PAGE_WHITE / sum[3];
    for (int c = 0; c < 3; c++)
      out[3 * x + c] = MIN ((int) (sum[c] + 0.5f), EMU_PAGE_WHITE);
  }
  return out;
}

static void
blend (const guint16 *a, const guint16 *b, guint16 part, gsize count, guint16 *restrict out)
{
  for (gsize i = 0; i < count; i++)
    out[i] =
        a[i] - (guint16) ((guint32) a[i] * part >> 16) + (guint16) ((guint32) b[i] * part >> 16);
}

const guint16 *
emu_page_view_get_line (EmuPageView *self, gint64 y)
{
  double position = (wrap (y, self->height) + 0.5) * self->n_rows / self->height - 0.5;
  int row = MAX (position, 0);
  guint16 *out;

  if (!cache_claim (&self->lines, y, &out))
    blend (get_row (self, row), get_row (self, MIN (row + 1, self->n_rows - 1)),
        MAX (position - row, 0) * G_MAXUINT16, self->lines.length, out);
  return out;
}

EmuPageView *
emu_page_view_new (EmuPage *page, int width, int history)
{
  EmuPageView *self = g_new0 (EmuPageView, 1);
  gsize length = 3 * (gsize) width;
  int affordable = MAX (ROW_CACHE_BYTES / (length * sizeof (guint16)), 2);

  self->page = (EmuPage *) emu_scene_ref (&page->parent);
  self->width = width;
  self->source_width = page->width ? page->width : width;
  self->height = MAX (llround ((double) page->height * width / self->source_width), 1);
  self->n_rows = MIN (self->height, page->height);
  self->rows = cache_make (MIN (self->n_rows, affordable), length);
  self->lines = cache_make (history, length);
  self->source = g_new (EmuColor, self->source_width);
  self->sum = g_new (EmuColor, self->source_width);
  return self;
}

void
emu_page_view_free (EmuPageView *self)
{
  emu_scene_unref (&self->page->parent);
  g_free (self->rows.held);
  g_free (self->rows.samples);
  g_free (self->lines.held);
  g_free (self->lines.samples);
  g_free (self->source);
  g_free (self->sum);
  g_free (self);
}
