/* What the files of this folder share. */
#pragma once

#include "unpack.h"

#define PISP_BLOCK 8 /* samples, and also bytes */
/* Taken off before compression. The stream does not say so, but libcamera uses no other value. */
#define PISP_OFFSET 2048

void unpack_pisp (const guint8 *in, guint8 *out, guint width);

/* The reference, which also does the ends of a row for the vector paths. */
UnpackFunc unpack_in_c;
