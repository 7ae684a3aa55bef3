/* The pixels known to be bad in frames of one size: mapped, or learned from the stream. */
#pragma once

#include "kernels/badpixel/defects.h"
#include "text/defect-map.h"

typedef struct {
  int width, height;
  GArray *positions; /* DefectPosition, each once */
  guint8 *mask; /* for RawDefectRule; NULL while there is no position */
  GArray *suspects, *next_suspects;
} KnownDefects;

void known_defects_init (KnownDefects *known);
void known_defects_clear (KnownDefects *known);

/* Forgets every position and suspect. */
void known_defects_restart (KnownDefects *known, int width, int height);

/* Adds the DefectPosition of `map`, and gives the number that lie outside the frame. */
guint known_defects_add (KnownDefects *known, const GArray *map);

/* Takes the RawFix of one frame's suspects, and reorders them. Those that keep coming back become
 * known, and are appended to `learned`. */
void known_defects_learn (KnownDefects *known, GArray *sightings, GArray *learned);
