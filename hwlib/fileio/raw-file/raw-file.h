/* A camera's raw file (DNG, CR2, NEF, ...) as samples and levels, through LibRaw. */
#pragma once

#include "file-error.h"

#define RAW_FILE_MAX_BYTES (1u << 30)
#define RAW_FILE_MAX_PIXELS (1u << 28)
/* LibRaw's own limits, in pixels each way. */
#define RAW_FILE_MIN_SIZE 22
#define RAW_FILE_MAX_SIZE 64000

typedef enum {
  /* The codes as the file holds them: no linearisation table is applied, and no border is filled.
   * The levels still describe linear values. */
  RAW_FILE_STORED_CODES = 1 << 0,
} RawFileFlags;

typedef struct {
  int width, height; /* with the borders */
  int left, right, top, bottom; /* the borders round the picture */
  gboolean is_bayer;
  int order; /* at the first sample, borders included: 0 RGGB, 1 GRBG, 2 GBRG, 3 BGGR */
  int depth; /* 8 to 16 bits; no sample has more */
  guint16 *samples; /* low-aligned */
  gsize stride; /* in samples */
  int n_filled_borders; /* those that were not black, and now hold the black level */

  double black_levels[4]; /* R, Gr, Gb, B */
  double white_level;
  gboolean has_color_matrix;
  double color_matrix[9]; /* white-balanced camera RGB to linear sRGB, row by row */

  /* These are 0 or empty where the file does not say. */
  double red_gain, blue_gain;
  double exposure_us;
  int rate_n, rate_d; /* CinemaDNG's frames a second */
  char make[64], model[64];
  int orientation; /* as in TIFF: 1 to 8 */

  void *decoder; /* owns the samples */
} RawFile;

/* `bytes` is one whole file, and is not needed afterwards. Errors do not name the file. In a build
 * without LibRaw, this fails and says so. */
gboolean raw_file_decode (
    RawFile *file, const guint8 *bytes, gsize size, RawFileFlags flags, GError **error);
/* Does nothing to a zeroed struct, or after a failure. */
void raw_file_clear (RawFile *file);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (RawFile, raw_file_clear)
