/* Rows as files and receivers store them, to low-aligned little-endian samples. */
#pragma once

#include "../base/path.h"

typedef enum {
  UNPACK_NONE,
  UNPACK_BIG_ENDIAN,
  UNPACK_HIGH_ALIGNED,
  UNPACK_MIPI,
  UNPACK_GENICAM,
  UNPACK_GIGE,
  UNPACK_PISP_COMP1,
} UnpackPacking;

typedef struct {
  UnpackPacking packing;
  guint bit_depth;
  guint sample_bytes; /* once unpacked, and of a stored word: 1, 2 or 4 */
  guint in_shift; /* bits of a stored word that lie below the sample */
} UnpackFormat;

typedef struct {
  guint32 highest; /* the largest sample, where the packing leaves room for one above the depth */
  guint32 dropped_bits; /* every bit that was set below a sample */
} UnpackFindings;

/* The fewest bytes that hold a sample: 1, 2 or 4. */
guint unpack_sample_bytes (guint bit_depth);

/* Whether samples share bytes, and do not each have a word. */
static inline gboolean
unpack_is_packed (UnpackPacking packing)
{
  return packing >= UNPACK_MIPI;
}

/* Whether a row without padding starts at the very bit at which the last one ended. */
static inline gboolean
unpack_rows_run_on (UnpackPacking packing)
{
  return packing == UNPACK_GENICAM || packing == UNPACK_GIGE;
}

/* The size of so many stored samples, or 0 where the packing has no such depth. */
guint64 unpack_stored_bytes (const UnpackFormat *format, guint64 count);

/* Adds to the findings. Samples are written shifted left by out_shift. The row starts `first`
 * samples into `in`, which is 0 unless rows run on. */
typedef void UnpackFunc (const UnpackFormat *format, const guint8 *in, gsize first, guint8 *out,
    guint width, guint out_shift, UnpackFindings *findings);

typedef struct {
  UnpackFunc *row;
} RawUnpackKernels;

typedef void RawUnpackInit (RawUnpackKernels *kernels);
RAW_DECLARE_BUILDS (RawUnpackInit, raw_unpack_init);

/* This part of raw_kernels () alone, for programs that link no other kernels. */
RawUnpackKernels unpack_kernels (RawPath path);
