/* A curve over 16-bit samples in fixed point, as runs of codes that each lie on one line. Clipped
 * stretches are runs too, so nothing is left to clamp. */
#pragma once

#include "linearize.h"

#define RAW_SEGMENTS_SEARCH_STEPS 6
#define RAW_MAX_SEGMENTS (1 << RAW_SEGMENTS_SEARCH_STEPS)
/* What SSE4, AVX2 and NEON can look up with one instruction. */
#define RAW_FEW_SEGMENTS 8

/* On each run, modulo 2^32:
 *
 *   out = offset + slope * code + ((guint16) (code + phase) * fraction >> 16)
 *
 * `fraction` is that of the slope. `phase` makes its product bring the offset's fraction and the
 * rounding along, which saves a multiplication. The result is less than 0.9 from the exact one. */
typedef struct {
  int count, in_shift, out_shift;
  guint16 last_code[RAW_MAX_SEGMENTS]; /* G_MAXUINT16 in the entries that are not used */
  guint16 offset[2][RAW_MAX_SEGMENTS], slope[2][RAW_MAX_SEGMENTS]; /* low and high halves */
  guint16 fraction[RAW_MAX_SEGMENTS], phase[RAW_MAX_SEGMENTS];

  /* For a binary search: in its step of 1 << i, those at run j move on if their code is above
   * bounds[i][j]. The top bit is flipped, as not all processors compare unsigned. */
  guint16 bounds[RAW_SEGMENTS_SEARCH_STEPS][RAW_MAX_SEGMENTS];
} RawSegments;

/* FALSE if the curve needs too many runs. */
gboolean raw_segments_fit (
    RawSegments *segments, const RawKnot *knots, guint n_knots, const RawMapperFormat *format);

/* The reference: fills a row with the output sample for each code. */
void raw_segments_tabulate (const RawSegments *segments, const RawPlane *table);

typedef void RawSegmentsFunc (const RawSegments *segments, gpointer out, gconstpointer in, int n);

/* Each maps a row of samples: [0] to 16 bits and [1] to 32. An entry is NULL where a table of every
 * code is faster, as it is in C and with ORC, which cannot look up a segment. */
typedef struct {
  RawSegmentsFunc *few[2]; /* up to RAW_FEW_SEGMENTS runs */
  RawSegmentsFunc *many[2];
} RawLinearizeKernels;

typedef void RawLinearizeInit (RawLinearizeKernels *kernels);
RAW_DECLARE_BUILDS (RawLinearizeInit, raw_linearize_init);
