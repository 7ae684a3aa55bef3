#include "known-defects.h"

/* Noise and moving detail do not stand out at the same pixel in so many frames running. */
#define FRAMES_TO_LEARN 3

typedef struct {
  guint32 place;
  guint frames;
} Suspect;

void
known_defects_init (KnownDefects *known)
{
  *known = (KnownDefects){
    .positions = g_array_new (FALSE, FALSE, sizeof (DefectPosition)),
    .suspects = g_array_new (FALSE, FALSE, sizeof (Suspect)),
    .next_suspects = g_array_new (FALSE, FALSE, sizeof (Suspect)),
  };
}

void
known_defects_clear (KnownDefects *known)
{
  g_array_unref (known->positions);
  g_array_unref (known->suspects);
  g_array_unref (known->next_suspects);
  g_free (known->mask);
}

void
known_defects_restart (KnownDefects *known, int width, int height)
{
  known_defects_clear (known);
  known_defects_init (known);
  known->width = width;
  known->height = height;
}

static void
add (KnownDefects *known, DefectPosition position)
{
  gsize bit = (gsize) position.y * known->width + position.x;

  if (raw_defect_is_known (known->mask, known->width, position.x, position.y))
    return;
  if (!known->mask)
    known->mask = g_malloc0 ((gsize) known->width * known->height / 8 + 1);
  known->mask[bit / 8] |= 1 << bit % 8;
  g_array_append_val (known->positions, position);
}

guint
known_defects_add (KnownDefects *known, const GArray *map)
{
  guint outside = 0;

  for (guint i = 0; i < map->len; i++) {
    DefectPosition position = g_array_index (map, DefectPosition, i);

    if (position.x < known->width && position.y < known->height)
      add (known, position);
    else
      outside++;
  }
  return outside;
}

static guint32
place_of (const RawFix *fix)
{
  return (guint32) fix->y << 16 | fix->x;
}

static int
compare_places (gconstpointer a, gconstpointer b)
{
  return (place_of (a) > place_of (b)) - (place_of (a) < place_of (b));
}

void
known_defects_learn (KnownDefects *known, GArray *sightings, GArray *learned)
{
  GArray *before = known->suspects, *now = g_array_set_size (known->next_suspects, 0);
  guint j = 0;

  g_array_sort (sightings, compare_places);
  for (guint i = 0; i < sightings->len; i++) {
    const RawFix *fix = &g_array_index (sightings, RawFix, i);
    Suspect suspect = { place_of (fix), 1 };

    /* Several planes may show the same pixel. */
    if (i > 0 && place_of (fix - 1) == suspect.place)
      continue;
    for (; j < before->len && g_array_index (before, Suspect, j).place <= suspect.place; j++) {
      if (g_array_index (before, Suspect, j).place == suspect.place)
        suspect.frames += g_array_index (before, Suspect, j).frames;
    }
    if (suspect.frames < FRAMES_TO_LEARN) {
      g_array_append_val (now, suspect);
    } else {
      DefectPosition position = { fix->x, fix->y };

      add (known, position);
      g_array_append_val (learned, position);
    }
  }
  known->suspects = now;
  known->next_suspects = before;
}
