/* What the files of rawshading share. */
#pragma once

#include "../base/gstrawfilter.h"
#include "../base/meta-update.h"
#include "collector.h"
#include "corrector.h"
#include "reference-file.h"

typedef enum {
  DARK,
  WHITE,
  NEITHER,
} Shade;

static inline const char *
shade_name (Shade shade)
{
  return shade == DARK ? "dark" : "white";
}

G_DECLARE_FINAL_TYPE (GstRawShading, gst_raw_shading, GST, RAW_SHADING, GstRawFilter)

struct _GstRawShading {
  GstRawFilter parent;

  const char *files[2];
  int mode;
  double target, black_level, file_black_level, dead_threshold;
  guint pedestal, capture_frames, capture_lines;

  /* Written under the object lock. */
  ShadingReference *references[2];
  Shade requested;
  guint n_dead;

  Shade capturing;
  ShadingCollector *collector;
  ShadingCorrector *corrector; /* made at the first frame, whose black level it needs */
  gboolean has_warned;
  BlackMetaCache meta_cache;
};

/* Takes `reference`, which may be NULL. */
void shading_set_reference (GstRawShading *self, Shade shade, ShadingReference *reference);
gboolean shading_update_reference (
    GstRawShading *self, Shade shade, const RawFormat *format, GError **error);
/* Adds a frame to the capture that is under way. */
void shading_capture (GstRawShading *self, const RawFrame *in);
gboolean shading_ensure_corrector (GstRawShading *self, const RawFrame *in, GError **error);
/* In sensor codes. */
double shading_black_of (GstRawShading *self, const RawFrame *frame);

void shading_add_signals (GType type);
