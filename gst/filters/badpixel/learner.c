#include "learner.h"

#include <math.h>

#include "kernels/badpixel/sightings.h"
#include "kernels/badpixel/sketch.h"
#include "text/defect-map.h"

/* With several pictures to go by, far weaker pixels can be found than in one. The divisors are for
 * thresholds set by hand, and for automatic ones, which lie near the noise already. */
#define THRESHOLD_DIVISOR 10
#define AUTO_DIVISOR 1.5
#define MEAN_STRENGTH 5.5
/* As shares of full scale: the faintest detail of a scene, and the brightest dark frame. */
#define FAINT 0.001
#define DARK 0.15

typedef struct {
  RawSighting sum;
  guint pictures;
} Candidate;

struct Learner {
  guint16 *columns;
  GArray *sightings;
  GArray *candidates, *next_candidates; /* in raster order */
  RawSketch last, present; /* `last` is of the last frame that counted as a new picture */
  guint64 pictures;
};

Learner *
learner_new (int width)
{
  Learner *self = g_new0 (Learner, 1);

  self->columns = g_new (guint16, width);
  self->sightings = g_array_new (FALSE, FALSE, sizeof (RawSighting));
  self->candidates = g_array_new (FALSE, FALSE, sizeof (Candidate));
  self->next_candidates = g_array_new (FALSE, FALSE, sizeof (Candidate));
  return self;
}

void
learner_free (Learner *self)
{
  g_free (self->columns);
  g_array_unref (self->sightings);
  g_array_unref (self->candidates);
  g_array_unref (self->next_candidates);
  raw_sketch_clear (&self->last);
  raw_sketch_clear (&self->present);
  g_free (self);
}

/* The longer a stream runs, the more chances noise has to repeat itself. */
static guint
pictures_needed (const Learner *self)
{
  return self->pictures <= 4 ? 3 : self->pictures <= 30 ? 5 : 6;
}

static double
faint_samples (const RawDefectRule *rule)
{
  return MAX (FAINT * rule->white, 1u << rule->shift);
}

static gboolean
is_new_picture (const Learner *self, const RawDefectRule *rule)
{
  if (self->pictures == 0)
    return TRUE;

  RawSceneChange change = raw_sketch_compare (&self->last, &self->present, faint_samples (rule));
  return change == RAW_SCENE_MOVED ||
      (change == RAW_SCENE_BLANK && self->present.mean < DARK * rule->white);
}

static int
compare_places (gconstpointer a, gconstpointer b)
{
  const guint32 p = ((const RawSighting *) a)->place, q = ((const RawSighting *) b)->place;

  return (p > q) - (p < q);
}

static guint32
weaken (const RawDefectRule *rule, guint32 limit, gboolean is_automatic)
{
  const guint32 weak = (guint32) (limit / (is_automatic ? AUTO_DIVISOR : THRESHOLD_DIVISOR));

  return MAX (weak, MIN (limit, 2u << rule->shift));
}

static void
find_sightings (Learner *self, const RawDefectRule *rule, const RawFrame *frame)
{
  RawDefectRule weak = *rule;

  weak.limits.slope = 0;
  weak.limits.hot = weaken (rule, rule->limits.hot, rule->hot < 0);
  weak.limits.cold = weaken (rule, rule->limits.cold, rule->cold < 0);
  g_array_set_size (self->sightings, 0);
  for (int i = 0; i < frame->n_planes; i++)
    raw_sightings_find (&weak, &frame->planes[i], self->columns, self->sightings);
  if (frame->n_planes > 1)
    g_array_sort (self->sightings, compare_places);
}

/* Where the picture has stayed as it was, a second sighting says nothing new. */
static Candidate
follow_up (
    const Learner *self, const RawDefectRule *rule, Candidate candidate, RawSighting sighting)
{
  if (candidate.sum.strength * sighting.strength < 0)
    return (Candidate){ sighting, 1 };
  if (raw_sketch_compare_near (&self->last, &self->present, faint_samples (rule),
          sighting.place & 0xffff, sighting.place >> 16) != RAW_SCENE_STILL) {
    candidate.sum.strength += sighting.strength;
    candidate.pictures++;
  }
  return candidate;
}

static void
update_candidates (Learner *self, const RawDefectRule *rule, GArray *learned)
{
  GArray *before = self->candidates, *now = g_array_set_size (self->next_candidates, 0);
  const RawSighting *sightings = (const RawSighting *) self->sightings->data;
  const Candidate *earlier = (const Candidate *) before->data;
  const guint needed = pictures_needed (self);

  for (guint i = 0, j = 0; i < self->sightings->len; i++) {
    const guint32 place = sightings[i].place;
    Candidate candidate = { sightings[i], 1 };

    /* Several planes may show the same pixel. */
    if (i > 0 && sightings[i - 1].place == place)
      continue;
    while (j < before->len && earlier[j].sum.place < place)
      j++;
    if (j < before->len && earlier[j].sum.place == place)
      candidate = follow_up (self, rule, earlier[j], sightings[i]);
    if (candidate.pictures >= needed && fabsf (candidate.sum.strength) >= MEAN_STRENGTH * needed)
      g_array_append_vals (learned, &(DefectPosition){ place & 0xffff, place >> 16 }, 1);
    else
      g_array_append_val (now, candidate);
  }
  self->candidates = now;
  self->next_candidates = before;
}

void
learner_watch (Learner *self, const RawDefectRule *rule, const RawFrame *frame, GArray *learned)
{
  raw_sketch_draw (&self->present, &frame->planes[0]);
  if (!is_new_picture (self, rule))
    return;
  self->pictures++;
  find_sightings (self, rule, frame);
  update_candidates (self, rule, learned);

  const RawSketch spare = self->last;
  self->last = self->present;
  self->present = spare;
}
