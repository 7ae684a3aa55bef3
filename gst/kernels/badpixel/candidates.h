/* Which pixels deserve a closer look, and what lies round them. */
#pragma once

#include "defects.h"

/* How many pixels of one colour an interpolation looks across, to get out of a mapped cluster. */
#define RAW_INTERPOLATE_REACH 16

/* Past an edge the opposite neighbour stands in, and failing that a nearer one of its colour. */
static inline int
raw_defect_reach (int position, int distance, int size)
{
  for (; ABS (distance) > 0; distance -= CLAMP (distance, -2, 2)) {
    if ((guint) (position + distance) < (guint) size)
      return position + distance;
    if ((guint) (position - distance) < (guint) size)
      return position - distance;
  }
  return position;
}

/* For the four nearest of a colour. A mirror would show a twin twice, and hide the pair. */
static inline int
raw_defect_reach_once (int position, int distance, int size)
{
  if ((guint) (position + distance) < (guint) size)
    return position + distance;
  if ((guint) (position - 2 * distance) < (guint) size)
    return position - 2 * distance;
  return raw_defect_reach (position, distance, size);
}

/* Each fills `columns`, which has room for a whole row, in order, and gives their number. */
int raw_candidates_screen (
    const RawDefectRule *rule, const RawPlane *plane, int y, guint16 *columns);
int raw_candidates_known (
    const RawDefectRule *rule, const RawPlane *plane, int y, guint16 *columns);

static inline RawSite
raw_candidate_site (const RawDefectRule *rule, int x, int y)
{
  return rule->step == 1 ? RAW_SITE_MONO : RAW_SITE_GREEN + ((x + y + rule->green_parity) & 1);
}

/* Whether all that the classifier reads lies in the frame. */
static inline gboolean
raw_candidate_is_inside (const RawPlane *plane, int x, int y)
{
  return x >= RAW_CLASSIFIER_REACH && y >= RAW_CLASSIFIER_REACH &&
      x < plane->width - RAW_CLASSIFIER_REACH && y < plane->height - RAW_CLASSIFIER_REACH;
}

/* For a pixel that is inside, and a rule that has a mask. */
gboolean raw_candidate_is_near_known (
    const RawDefectRule *rule, const RawPlane *plane, int x, int y);

/* Whether it is inside, with no known defect round it. */
static inline gboolean
raw_candidate_is_clear (const RawDefectRule *rule, const RawPlane *plane, int x, int y)
{
  return raw_candidate_is_inside (plane, x, y) &&
      !(rule->known && raw_candidate_is_near_known (rule, plane, x, y));
}

/* Of the four nearest pixels of its colour. */
guint32 raw_candidate_median (const RawDefectRule *rule, const RawPlane *plane, int x, int y);

/* Puts a pixel and its neighbours into a place of the batch. */
void raw_candidate_gather (
    const RawDefectRule *rule, const RawPlane *plane, int x, int y, RawBatch *batch, int place);

/* The value that the pixel should have, by its good neighbours. FALSE if it has none in reach. */
gboolean raw_defect_interpolate (
    const RawDefectRule *rule, const RawPlane *plane, int x, int y, guint32 *sample);

/* Bits that a sample loses on its way into a batch. */
static inline int
raw_candidate_dropped_bits (const RawPlane *plane, const RawDefectRule *rule)
{
  return plane->sample_bytes == 4 && rule->white > G_MAXINT32;
}
