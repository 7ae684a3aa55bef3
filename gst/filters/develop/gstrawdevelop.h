/* What the files of rawdevelop share. */
#pragma once

#include "filters/base/gstrawfilter.h"
#include "kernels/develop/plan.h"
#include "tuning/tuning-file.h"

enum {
  TRANSFER_SRGB,
  TRANSFER_LINEAR
};

#define GST_TYPE_RAW_DEVELOP (gst_raw_develop_get_type ())
G_DECLARE_FINAL_TYPE (GstRawDevelop, gst_raw_develop, GST, RAW_DEVELOP, GstRawFilter)

struct _GstRawDevelop {
  GstRawFilter parent;

  int demosaic;
  double black_codes, white_codes;
  gboolean auto_white_balance, as_shot_balance;
  double red_gain, blue_gain;
  const GValue *color_matrix;
  double saturation;
  gboolean auto_exposure;
  double exposure_stops;
  int tone_mapping;
  double tone_strength;
  int transfer;
  double adaptation_s;
  const char *tuning_file;

  TuningFile *tuning;
  ColorModel given_color; /* by the properties and the tuning file */
  DevelopSettings settings;
  DevelopPlanner *planner;
  DevelopRenderer *renderer;
  int negotiated_transfer;
  gboolean overrules_transfer;
  /* Of the present frame; -1 if it states none. */
  double meta_black[DEVELOP_SITES], meta_white, meta_headroom;
  gboolean is_subtracted;
  GstClockTime last_pts;
};

void gst_raw_develop_add_properties (GstRawFilterClass *klass);
