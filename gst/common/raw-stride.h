/* The stride that a buffer's size shows, for sources that pad their rows and do not say so. */
#pragma once

#include <glib.h>

typedef struct {
  gsize row_bytes; /* without padding */
  gsize usual_stride; /* what the format has unless a source pads it */
  int sample_bytes; /* a stride is a multiple of this */
  int n_rows;
} RawRows;

typedef struct {
  gsize stride; /* the usual one if the size fits nothing */
  gboolean fits;
  gsize rival; /* another stride that fits as well, or 0 */
} RawStrideGuess;

RawStrideGuess raw_stride_infer (const RawRows *rows, gsize size);

/* The text of a warning that names the `stride` property, or NULL if the guess is certain. */
char *raw_stride_describe_doubt (const RawStrideGuess *guess, const RawRows *rows, gsize size);
