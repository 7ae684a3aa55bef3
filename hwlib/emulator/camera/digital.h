/* The digital half of a camera: bad pixel block, black level block and framer. */
#pragma once

#include "emulator/camera/pixels.h"

#define EMU_DUMMY_PIXELS_MAX 15

typedef struct {
  gboolean enabled;
  int distance; /* to the neighbours of the same colour */
  int bright_codes, dark_codes;
} EmuBadPixelSetup;

typedef struct {
  gboolean enabled;
  guint mask; /* the bits of a black pixel that count */
  double weight; /* of each new pixel */
} EmuBlackSetup;

typedef struct {
  EmuSpan columns, rows; /* the display window */
  gboolean halve_columns, halve_rows;
  gboolean interlaced, second_field;
  int group; /* sub-sampling and interlace keep so many, then skip as many */
  int dummy_pixels;
  int bits;
  int msb_shift;
} EmuFramer;

void emu_correct_bad_pixels (const EmuBadPixelSetup *setup, guint16 codes[EMU_COLUMNS]);

/* Feeds the row's black pixels to the filter whose state is `estimate`, and subtracts that. */
void emu_compensate_black (
    const EmuBlackSetup *setup, double *estimate, int row, guint16 codes[EMU_COLUMNS]);

/* FALSE for a row that sub-sampling or this field skips, inside the display window or not. */
gboolean emu_framer_scans_row (const EmuFramer *framer, int row);
/* Returns the number of samples. */
int emu_framer_pack_row (const EmuFramer *framer, const guint16 codes[EMU_COLUMNS], guint16 *out);
