#include "parse-settings.h"

#define DEFAULT_FPS 30

enum {
  PROP_WIDTH = 1,
  PROP_HEIGHT,
  PROP_ORDER,
  PROP_BIT_DEPTH,
  PROP_PACKING,
  PROP_STRIDE,
  PROP_OFFSET,
  PROP_FRAMERATE,
  PROP_FRAME_HEADER,
  PROP_FRAME_TRAILER,
};

static const GEnumValue order_values[] = {
  { PARSE_ORDER_MONO, "No colour filter", "mono" },
  { RAW_ORDER_RGGB, "Red, green; green, blue", "rggb" },
  { RAW_ORDER_GRBG, "Green, red; blue, green", "grbg" },
  { RAW_ORDER_GBRG, "Green, blue; red, green", "gbrg" },
  { RAW_ORDER_BGGR, "Blue, green; green, red", "bggr" },
  { 0 },
};

static const GEnumValue packing_values[] = {
  { UNPACK_NONE, "Little-endian words, sample in the low bits", "none" },
  { UNPACK_BIG_ENDIAN, "Big-endian words, sample in the low bits", "big-endian" },
  { UNPACK_HIGH_ALIGNED, "Little-endian words, sample in the high bits", "high-aligned" },
  { UNPACK_MIPI, "MIPI CSI-2 RAW8, RAW10, RAW12 or RAW14", "mipi" },
  { UNPACK_GENICAM, "GenICam 10p, 12p or 14p: a stream of bits, the lowest first", "genicam" },
  { UNPACK_GIGE, "GigE Vision 10Packed or 12Packed: two samples in three bytes", "gige" },
  { UNPACK_PISP_COMP1, "Raspberry Pi 5 compression, mode 1: 16-bit samples, a byte each",
      "pisp-comp1" },
  { 0 },
};

void
parse_settings_init (ParseSettings *properties)
{
  *properties = (ParseSettings){ .order = PARSE_ORDER_MONO, .fps_n = DEFAULT_FPS, .fps_d = 1 };
}

static int *
int_property (ParseSettings *properties, guint id)
{
  int *members[] = { [PROP_WIDTH] = &properties->width,
    [PROP_HEIGHT] = &properties->height,
    [PROP_ORDER] = &properties->order,
    [PROP_BIT_DEPTH] = &properties->bit_depth,
    [PROP_PACKING] = &properties->packing,
    [PROP_STRIDE] = &properties->stride_bytes,
    [PROP_FRAME_HEADER] = &properties->header_bytes,
    [PROP_FRAME_TRAILER] = &properties->trailer_bytes };
  return members[id];
}

void
parse_settings_set (ParseSettings *properties, guint id, const GValue *value, gboolean by_hand)
{
  if (id == PROP_ORDER)
    properties->order_is_set = by_hand;
  if (id == PROP_PACKING)
    properties->packing_is_set = by_hand;
  if (id == PROP_FRAMERATE) {
    properties->rate_is_set = by_hand;
    properties->fps_n = gst_value_get_fraction_numerator (value);
    properties->fps_d = gst_value_get_fraction_denominator (value);
  } else if (id == PROP_OFFSET) {
    properties->offset_bytes = g_value_get_uint64 (value);
  } else {
    *int_property (properties, id) =
        G_VALUE_HOLDS_ENUM (value) ? g_value_get_enum (value) : g_value_get_int (value);
  }
}

void
parse_settings_get (ParseSettings *properties, guint id, GValue *value)
{
  if (id == PROP_FRAMERATE)
    gst_value_set_fraction (value, properties->fps_n, properties->fps_d);
  else if (id == PROP_OFFSET)
    g_value_set_uint64 (value, properties->offset_bytes);
  else
    (G_VALUE_HOLDS_ENUM (value) ? g_value_set_enum : g_value_set_int) (
        value, *int_property (properties, id));
}

void
parse_settings_install_properties (GObjectClass *klass)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;
  GParamSpec *specs[] = {
    [PROP_WIDTH] = g_param_spec_int ("width", "Width",
        "Pixels in a row (0: from the caps or a PGM or SER header)", 0, RAW_MAX_SIZE, 0, flags),
    [PROP_HEIGHT] = g_param_spec_int ("height", "Height",
        "Rows in a frame (0: from the caps or a PGM or SER header)", 0, RAW_MAX_SIZE, 0, flags),
    [PROP_ORDER] = g_param_spec_enum ("order", "Order",
        "Colours of the top left 2x2 pixels (unset: from the caps or a SER header)",
        g_enum_register_static ("GstRawFrameParseOrder", order_values), PARSE_ORDER_MONO, flags),
    [PROP_BIT_DEPTH] = g_param_spec_int ("bit-depth", "Bit depth",
        "Bits of a sample (0: from the caps or a PGM or SER header)", 0, 32, 0, flags),
    [PROP_PACKING] = g_param_spec_enum ("packing", "Packing",
        "How samples lie in the bytes (unset: from the caps)",
        g_enum_register_static ("GstRawFrameParsePacking", packing_values), UNPACK_NONE, flags),
    [PROP_STRIDE] = g_param_spec_int ("stride", "Stride",
        "Bytes from one row to the next (0: inferred for cameras, no padding for files)", 0,
        G_MAXINT, 0, flags),
    [PROP_OFFSET] = g_param_spec_uint64 (
        "offset", "Offset", "Bytes to skip before the first frame", 0, G_MAXINT64, 0, flags),
    [PROP_FRAMERATE] = gst_param_spec_fraction ("framerate", "Frame rate",
        "Frames a second (unset: from the caps or a SER file's timestamps)", 1, 86400, 1000000, 1,
        DEFAULT_FPS, 1, flags),
    [PROP_FRAME_HEADER] = g_param_spec_int ("frame-header", "Frame header",
        "Bytes to skip before every frame", 0, PARSE_MAX_FRAME_BYTES, 0, flags),
    [PROP_FRAME_TRAILER] = g_param_spec_int ("frame-trailer", "Frame trailer",
        "Bytes to skip after every frame", 0, PARSE_MAX_FRAME_BYTES, 0, flags),
  };

  g_object_class_install_properties (klass, G_N_ELEMENTS (specs), specs);
}
