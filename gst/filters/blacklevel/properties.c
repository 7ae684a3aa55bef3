#include "gstrawblacklevel.h"

static void
read_measured_levels (GstRawFilter *filter, GValue *value)
{
  if (GST_RAW_BLACK_LEVEL (filter)->has_measured)
    raw_array_append_numbers (value, GST_RAW_BLACK_LEVEL (filter)->smoother.levels, 4);
}

static GType
register_mode_type (void)
{
  static const GEnumValue modes[] = {
    { MODE_AUTO,
        "A level that was set, else the optical black, else the tuning file, else the frame's meta",
        "auto" },
    { MODE_FIXED, "The level that was set, else the tuning file's", "fixed" },
    { MODE_OPTICAL_BLACK, "Measure each colour in the black margins", "optical-black" },
    { MODE_PER_ROW, "As optical-black, and remove each row's own offset", "per-row" },
    { 0 },
  };

  return g_enum_register_static ("GstRawBlackLevelMode", modes);
}

static GParamSpec *
margin_spec (const char *name, const char *nick, const char *blurb)
{
  return g_param_spec_int (name, nick, blurb, -1, RAW_MAX_SIZE, -1, RAW_PARAM_SETTING);
}

static GParamSpec *
levels_spec (const char *name, const char *nick, const char *blurb, GParamFlags flags)
{
  return gst_param_spec_array (name, nick, blurb,
      g_param_spec_double ("level", "Level", "In sensor codes", 0, G_MAXUINT32, 0, flags), flags);
}

#define SETTING(member, pspec) \
  gst_raw_filter_class_add_setting (klass, G_STRUCT_OFFSET (GstRawBlackLevel, member), pspec)

void
black_add_properties (GstRawFilterClass *klass)
{
  SETTING (mode,
      g_param_spec_enum ("mode", "Mode", "Where the black level comes from", register_mode_type (),
          MODE_AUTO, RAW_PARAM_TUNING));
  SETTING (level,
      g_param_spec_double ("level", "Level", "Black level in sensor codes (-1: not set)", -1,
          G_MAXUINT32, -1, RAW_PARAM_TUNING));
  SETTING (levels,
      levels_spec ("levels", "Levels",
          "Black levels <R,Gr,Gb,B> in sensor codes, in place of level", RAW_PARAM_SETTING));
  SETTING (margins.left,
      margin_spec ("black-left", "Black left", "Black columns at the left (-1: from the caps)"));
  SETTING (margins.right,
      margin_spec ("black-right", "Black right", "Black columns at the right (-1: from the caps)"));
  SETTING (margins.top,
      margin_spec ("black-top", "Black top", "Black rows at the top (-1: from the caps)"));
  SETTING (margins.bottom,
      margin_spec ("black-bottom", "Black bottom", "Black rows at the bottom (-1: from the caps)"));
  SETTING (smoothing,
      g_param_spec_double ("smoothing", "Smoothing",
          "Weight of earlier frames in the measured level, as a share (0: no smoothing)", 0, 1, 0,
          RAW_PARAM_TUNING));
  SETTING (crop,
      g_param_spec_boolean ("crop", "Crop", "Cut off the black margins", FALSE, RAW_PARAM_SETTING));
  SETTING (pedestal,
      g_param_spec_uint ("pedestal", "Pedestal",
          "Where black lies in the output, in sensor codes, so that noise below it is not clipped",
          0, G_MAXUINT32, 0, RAW_PARAM_TUNING));
  SETTING (rescale,
      g_param_spec_boolean ("rescale", "Rescale",
          "Stretch the result so that white-level becomes full scale", FALSE, RAW_PARAM_TUNING));
  SETTING (white_level,
      g_param_spec_double ("white-level", "White level",
          "Where the sensor saturates, in sensor codes (0: from the meta, else the highest code)",
          0, G_MAXUINT32, 0, RAW_PARAM_TUNING));
  SETTING (dark_frame,
      g_param_spec_string ("dark-frame", "Dark frame",
          "PGM, TIFF or DNG file of the input's size, in sensor codes, to subtract in place of a "
          "level",
          NULL, RAW_PARAM_SETTING));
  SETTING (tuning_file,
      g_param_spec_string ("tuning-file", "Tuning file",
          "Raspberry Pi tuning file (JSON) with the black level, for frames without black margins "
          "or mode=fixed",
          NULL, RAW_PARAM_SETTING));
  gst_raw_filter_class_add_reading (klass, read_measured_levels,
      levels_spec ("measured-levels", "Measured levels",
          "Levels <R,Gr,Gb,B> last measured in the margins, in sensor codes, after smoothing",
          RAW_PARAM_READING));
}
