/* The properties of rawdevelop. */
#include "gstrawdevelop.h"

#define MATRIX_LIMIT 16.0

static const GEnumValue demosaic_values[] = {
  { DEMOSAIC_DIRECTIONAL, "Follow edges: sharp, with little false colour", "directional" },
  { DEMOSAIC_FAST, "Bilinear", "fast" },
  { DEMOSAIC_NONE, "Show the mosaic itself, in grey", "none" },
  { 0 },
};

static const GEnumValue tone_mapping_values[] = {
  { DEVELOP_TONE_AUTO,
      "Local for a scene of wide range or with lamps, else global; off for linear output", "auto" },
  { DEVELOP_TONE_OFF, "Keep the light in proportion", "off" },
  { DEVELOP_TONE_GLOBAL, "One curve: deeper shadows, and highlights that roll off", "global" },
  { DEVELOP_TONE_LOCAL, "Also lift dark regions, as far as the scene's range needs", "local" },
  { DEVELOP_TONE_STRETCH, "Spread the picture's own range evenly over the output", "stretch" },
  { 0 },
};

static const GEnumValue transfer_values[] = {
  { TRANSFER_SRGB, "The sRGB curve, for display", "srgb" },
  { TRANSFER_LINEAR, "Proportional to light, for measurement", "linear" },
  { 0 },
};

#define ADD_SETTING(member, pspec) \
  gst_raw_filter_class_add_setting (klass, G_STRUCT_OFFSET (GstRawDevelop, member), pspec)

static void
add_color_settings (GstRawFilterClass *klass)
{
  ADD_SETTING (demosaic,
      g_param_spec_enum ("demosaic", "Demosaic", "How a Bayer frame's missing colours are found",
          g_enum_register_static ("GstRawDevelopDemosaic", demosaic_values), DEMOSAIC_DIRECTIONAL,
          RAW_PARAM_TUNING));
  ADD_SETTING (auto_white_balance,
      g_param_spec_boolean ("auto-white-balance", "Automatic white balance",
          "Make the picture's bright, pale surfaces neutral", TRUE, RAW_PARAM_TUNING));
  ADD_SETTING (as_shot_balance,
      g_param_spec_boolean ("as-shot-balance", "As-shot white balance",
          "Take the white balance from the frame's meta, if it has one, whatever "
          "auto-white-balance says",
          FALSE, RAW_PARAM_TUNING));
  ADD_SETTING (red_gain,
      g_param_spec_double ("red-gain", "Red gain",
          "Linear factor for red, on top of any automatic or as-shot white balance", 1.0 / 16, 16,
          1, RAW_PARAM_TUNING));
  ADD_SETTING (blue_gain,
      g_param_spec_double ("blue-gain", "Blue gain",
          "Linear factor for blue, on top of any automatic or as-shot white balance", 1.0 / 16, 16,
          1, RAW_PARAM_TUNING));
  ADD_SETTING (color_matrix,
      gst_param_spec_array ("color-matrix", "Colour matrix",
          "Nine linear factors, row by row, from balanced sensor RGB to sRGB's primaries "
          "(empty: the tuning file's, else the frame meta's, else no change)",
          g_param_spec_double ("factor", "Factor", "Linear factor", -MATRIX_LIMIT, MATRIX_LIMIT, 0,
              G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS),
          RAW_PARAM_SETTING));
  ADD_SETTING (tuning_file,
      g_param_spec_string ("tuning-file", "Tuning file",
          "Raspberry Pi tuning file (JSON) with the camera's black level, white balance curve and "
          "colour matrices",
          NULL, RAW_PARAM_SETTING));
  ADD_SETTING (saturation,
      g_param_spec_double ("saturation", "Saturation",
          "Linear factor for each colour's distance from grey", 0, 4, 1, RAW_PARAM_TUNING));
}

static void
add_tone_settings (GstRawFilterClass *klass)
{
  ADD_SETTING (black_codes,
      g_param_spec_double ("black-level", "Black level",
          "Sensor code of black (-1: the tuning file's or the frame meta's; without one, "
          "auto-exposure estimates it)",
          -1, G_MAXUINT32, -1, RAW_PARAM_TUNING));
  ADD_SETTING (white_codes,
      g_param_spec_double ("white-level", "White level",
          "Sensor code at which the input saturates (0: the frame meta's or the top code, or lower "
          "where "
          "auto-white-balance sees it clip)",
          0, G_MAXUINT32, 0, RAW_PARAM_TUNING));
  ADD_SETTING (auto_exposure,
      g_param_spec_boolean ("auto-exposure", "Automatic exposure",
          "Brighten a dark picture, by digital gain", TRUE, RAW_PARAM_TUNING));
  ADD_SETTING (exposure_stops,
      g_param_spec_double ("exposure-stops", "Exposure",
          "Digital gain in stops, on top of any automatic exposure", -16, 24, 0, RAW_PARAM_TUNING));
  ADD_SETTING (tone_mapping,
      g_param_spec_enum ("tone-mapping", "Tone mapping",
          "How the scene's range is fitted to a display's",
          g_enum_register_static ("GstRawDevelopToneMapping", tone_mapping_values),
          DEVELOP_TONE_AUTO, RAW_PARAM_TUNING));
  ADD_SETTING (tone_strength,
      g_param_spec_double ("tone-strength", "Tone strength",
          "How strongly local tone mapping lifts shadows, as a share from 0 to 1", 0, 1, 1,
          RAW_PARAM_TUNING));
  ADD_SETTING (transfer,
      g_param_spec_enum ("transfer", "Transfer curve",
          "Transfer function (gamma) of the output, unless downstream's colorimetry demands the "
          "other",
          g_enum_register_static ("GstRawDevelopTransfer", transfer_values), TRANSFER_SRGB,
          RAW_PARAM_SETTING));
  ADD_SETTING (adaptation_s,
      g_param_spec_double ("adaptation-time", "Adaptation time",
          "Time constant of the automatic stages, in seconds (0: each frame on its own)", 0, 3600,
          0.5, RAW_PARAM_TUNING));
}

void
gst_raw_develop_add_properties (GstRawFilterClass *klass)
{
  add_color_settings (klass);
  add_tone_settings (klass);
}
