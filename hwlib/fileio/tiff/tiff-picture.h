/* Grey and RGB TIFF pictures of 8 or 16 bits, through libtiff. */
#pragma once

#include "pnm/pnm.h"

#define TIFF_PICTURE_MAX_SIDE 65535u
#define TIFF_PICTURE_MAX_SAMPLES (1u << 28)

/* Whether the bytes start as a TIFF or BigTIFF file does, and so as a DNG does. Needs four. */
gboolean tiff_has_signature (const guint8 *data, gsize size);

/* Reads the file's first picture as it is stored; `maxval` is 255 or 65535. Errors name the file.
 */
PnmImage *tiff_picture_load (const char *path, GError **error);
