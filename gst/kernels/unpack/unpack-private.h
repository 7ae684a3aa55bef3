/* What the files of this folder share. */
#pragma once

#include "unpack.h"

#define PISP_BLOCK 8 /* samples, and also bytes */
/* Taken off before compression. The stream does not say so, but libcamera uses no other value. */
#define PISP_OFFSET 2048

void unpack_pisp (const guint8 *in, guint8 *out, guint width);

/* Unpacks the start of a row that begins on a whole group, and returns how many samples it did. */
guint unpack_vectors (const UnpackFormat *format, const guint8 *in, guint8 *out, guint width,
    guint out_shift, UnpackFindings *findings);
