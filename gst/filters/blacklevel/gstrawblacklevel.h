/* What the files of rawblacklevel share. */
#pragma once

#include "../base/gstrawfilter.h"
#include "../base/meta-update.h"
#include "../base/tuning-setting.h"
#include "smoother.h"
#include "subtractor.h"

typedef enum {
  MODE_AUTO,
  MODE_FIXED,
  MODE_OPTICAL_BLACK,
  MODE_PER_ROW,
} Mode;

typedef enum {
  SOURCE_GIVEN,
  SOURCE_DARK_FRAME,
  SOURCE_MARGINS,
  SOURCE_TUNING_FILE, /* or the meta, for a frame that the file does not describe */
  SOURCE_META,
} Source;

G_DECLARE_FINAL_TYPE (GstRawBlackLevel, gst_raw_black_level, GST, RAW_BLACK_LEVEL, GstRawFilter)

struct _GstRawBlackLevel {
  GstRawFilter parent;

  int mode;
  double level;
  const GValue *levels;
  RawMargins margins;
  double smoothing;
  gboolean crop;
  guint pedestal;
  gboolean rescale;
  double white_level;
  const char *dark_frame;
  const char *tuning_file;

  Source source;
  TuningFile *tuning;
  double given[4];
  PnmImage *dark;
  RawFormat format; /* that `dark` was checked against */
  BlackSubtractor *subtractor;
  BlackMetaCache meta_cache;
  gboolean has_warned_of_margins;

  /* Written under the object lock. */
  BlackSmoother smoother;
  gboolean has_measured;
};

/* properties.c */

void black_add_properties (GstRawFilterClass *klass);
