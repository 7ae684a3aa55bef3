/* rawframeparse's properties. */
#pragma once

#include "common/raw-format.h"
#include "kernels/unpack/unpack.h"

#define PARSE_ORDER_MONO (-1)

/* A size, depth or stride of 0 is not set. */
typedef struct {
  int width, height;
  int order; /* a RawOrder, or PARSE_ORDER_MONO */
  int bit_depth;
  int packing; /* an UnpackPacking */
  int stride_bytes;
  guint64 offset_bytes;
  int fps_n, fps_d;
} ParseSettings;

void parse_settings_install_properties (GObjectClass *klass);
void parse_settings_init (ParseSettings *properties);
void parse_settings_set (ParseSettings *properties, guint id, const GValue *value);
void parse_settings_get (ParseSettings *properties, guint id, GValue *value);
