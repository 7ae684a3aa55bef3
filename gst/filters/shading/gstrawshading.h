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
  const char *tuning_file;
  int mode;
  gboolean resample;
  double color_temperature;
  double target, black_level, file_black_level, dead_threshold;
  guint pedestal, capture_frames, capture_lines;

  /* Written under the object lock. */
  ShadingReference *references[2];
  Shade requested;
  guint n_dead;

  Shade capturing;
  ShadingCollector *collector;
  ShadingCorrector *corrector; /* NULL without references */
  ShadingSetup setup; /* the corrector's */
  guint steady_frames; /* since the black level in `setup` changed */
  double meta_black; /* of the present frame; -1 if it states none */
  double meta_offsets[4]; /* of its colours from that */
  gboolean black_is_subtracted; /* from the present frame */
  BlackMetaCache meta_cache;
};

/* Brings references and corrector in line with the settings. A failure changes nothing. */
gboolean shading_update (GstRawShading *self, const RawFormat *format, GError **error);
/* Makes new tables once a moving black level has come to rest, or when its colours move apart. */
gboolean shading_settle (GstRawShading *self, GError **error);
/* Adds a frame to the capture that is under way. */
void shading_capture (GstRawShading *self, const RawFrame *in);

/* The present frame's black level, in sensor codes. */
static inline double
shading_black (const GstRawShading *self, const ShadingSetup *setup)
{
  if (self->black_level >= 0)
    return self->black_level;
  if (setup->white && setup->white->holds_gains && setup->white->black >= 0 &&
      !self->black_is_subtracted)
    return setup->white->black;
  return self->meta_black >= 0 ? MIN (self->meta_black, G_MAXUINT32) : setup->assumed_black;
}

void shading_add_signals (GType type);
