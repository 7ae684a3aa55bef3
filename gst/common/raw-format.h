/* Every raw format as one plain struct, and its way from and to caps. */
#pragma once

#include <gst/gst.h>

#define RAW_MAX_PLANES 3
#define RAW_MAX_SIZE 65535 /* pixels, each way */

#define RAW_MEDIA_VIDEO "video/x-raw"
#define RAW_MEDIA_BAYER "video/x-bayer"
#define RAW_MEDIA_LINEAR "video/x-linear"
/* Its former name. GStreamer takes "video/x-raw-" for a relic of 0.10 and warns when it parses such
 * a name, so pads take it but the registry's templates do not list it. */
#define RAW_MEDIA_LINEAR_ALIAS "video/x-raw-linear"

typedef enum {
  RAW_KIND_MONO,
  RAW_KIND_BAYER,
  RAW_KIND_PLANAR, /* three planes, in the order G, B, R */
} RawKind;

/* Moving the origin by a column flips bit 0, by a row bit 1. */
typedef enum {
  RAW_ORDER_RGGB,
  RAW_ORDER_GRBG,
  RAW_ORDER_GBRG,
  RAW_ORDER_BGGR,
} RawOrder;

/* Which of a format's names the caps have. */
typedef enum {
  RAW_NAMING_USUAL,
  RAW_NAMING_VENDOR, /* rggb12, GRAY12 and the like */
  RAW_NAMING_LE16, /* GRAY10_LE16 */
  RAW_NAMING_ALIAS, /* RAW_MEDIA_LINEAR_ALIAS */
} RawNaming;

typedef struct {
  int left, right, top, bottom;
} RawMargins;

typedef struct {
  RawKind kind;
  RawOrder order; /* RAW_ORDER_RGGB unless Bayer */
  int width, height;
  int sample_bytes; /* 1, 2 or 4 */
  gboolean big_endian;
  int bpp; /* low bits of a sample that are in use: depth + shift */
  int depth; /* bits of a sensor code */
  int shift; /* a sample is the code shifted left by this */
  RawMargins black;
  RawNaming naming;
} RawFormat;

/* Where the rows lie in a buffer, in bytes. */
typedef struct {
  gsize offset[RAW_MAX_PLANES];
  gsize stride[RAW_MAX_PLANES];
  gsize size;
} RawLayout;

/* Sets of formats, for raw_format_template_caps (). */
typedef enum {
  RAW_CAPS_MONO = 1 << 0,
  RAW_CAPS_BAYER = 1 << 1,
  RAW_CAPS_PLANAR = 1 << 2,
  RAW_CAPS_LINEAR = 1 << 3,
  RAW_CAPS_ALL = 0xf,
  RAW_CAPS_VENDOR = 1 << 4, /* other names that cameras' sources give those formats */
  RAW_CAPS_ALIAS = 1 << 5, /* never in a class's template; see raw_pad_take_alias () */
  RAW_CAPS_FILTER = RAW_CAPS_ALL | RAW_CAPS_VENDOR,
} RawCapsSet;

/* A copy of `s` under another name. RAW_MEDIA_LINEAR_ALIAS gives no warning here. */
GstStructure *raw_structure_copy_as (const GstStructure *s, const char *media_type);

/* Gives a new pad a template of its own, with RAW_MEDIA_LINEAR_ALIAS after its class's caps. */
void raw_pad_take_alias (GstPad *pad);

/* Any size and rate; deeper formats come first. */
GstCaps *raw_format_template_caps (RawCapsSet set);

gboolean raw_format_from_caps (RawFormat *format, const GstCaps *caps, GError **error);
/* Fails unless the margins leave some of the frame. Parsing does not, since a filter may override
 * them. */
gboolean raw_margins_check (const RawMargins *margins, const RawFormat *format, GError **error);
gboolean raw_format_from_structure (RawFormat *format, const GstStructure *s, GError **error);

/* Fills in only what a media type and a format name say. FALSE if they are no raw format. */
gboolean raw_format_from_name (RawFormat *format, const char *media_type, const char *name);
const char *raw_format_media_type (const RawFormat *format);
/* An interned string. */
const char *raw_format_name (const RawFormat *format);

/* Writes format, size, bpp, sensor-bits and margins; the name and other fields stay. `depth` and
 * `bpp` are read, `shift` is not. */
void raw_format_to_structure (const RawFormat *format, GstStructure *s);
/* The same as new caps, without a frame rate. */
GstCaps *raw_format_to_caps (const RawFormat *format);

/* Applies a `bit-depth` property; 0 changes nothing. */
gboolean raw_format_override_depth (RawFormat *format, int depth, GError **error);

void raw_format_default_layout (const RawFormat *format, RawLayout *layout);

/* Whether the samples of the two are stored alike, whatever they mean. */
gboolean raw_format_same_storage (const RawFormat *a, const RawFormat *b);

static inline gboolean
raw_margins_any (const RawMargins *margins)
{
  return margins->left || margins->right || margins->top || margins->bottom;
}

static inline int
raw_format_n_planes (const RawFormat *format)
{
  return format->kind == RAW_KIND_PLANAR ? 3 : 1;
}

static inline guint32
raw_format_max_code (const RawFormat *format)
{
  return G_MAXUINT32 >> (32 - format->depth);
}

/* The distance between pixels of one colour. */
static inline int
raw_format_color_step (const RawFormat *format)
{
  return format->kind == RAW_KIND_BAYER ? 2 : 1;
}

/* A pixel's index into <R, Gr, Gb, B>. Mono is 0; planar green is 1. */
static inline int
raw_format_color_at (const RawFormat *format, int plane, int x, int y)
{
  if (format->kind == RAW_KIND_BAYER)
    return (int) format->order ^ (x & 1) ^ ((y & 1) << 1);
  if (format->kind == RAW_KIND_PLANAR)
    return plane == 0 ? 1 : plane == 1 ? 3 : 0;
  return 0;
}
