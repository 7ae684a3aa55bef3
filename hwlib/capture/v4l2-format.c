#include "capture/v4l2-format.h"

#include <errno.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "bus/node.h"

#define V4L2_MAJOR 81

#ifndef V4L2_PIX_FMT_Y12P /* Linux 6.11 */
#define V4L2_PIX_FMT_Y12P v4l2_fourcc ('Y', '1', '2', 'P')
#define V4L2_PIX_FMT_Y14P v4l2_fourcc ('Y', '1', '4', 'P')
#endif

/* clang-format off */
#define BAYER_FORMATS(name, ...) \
  { V4L2_PIX_FMT_SRGGB##name, IMAGER_COLOR_RGGB, __VA_ARGS__ }, \
  { V4L2_PIX_FMT_SGRBG##name, IMAGER_COLOR_GRBG, __VA_ARGS__ }, \
  { V4L2_PIX_FMT_SGBRG##name, IMAGER_COLOR_GBRG, __VA_ARGS__ }, \
  { V4L2_PIX_FMT_SBGGR##name, IMAGER_COLOR_BGGR, __VA_ARGS__ },

/* V4L2_PIX_FMT_PISP_COMP1_*, which headers before Linux 6.11 lack. */
#define PISP_FORMAT(letter, color) \
  { v4l2_fourcc ('P', 'C', '1', letter), IMAGER_COLOR_##color, 16, UNPACK_PISP_COMP1 },

static const ImagerV4l2Format known_formats[] = {
  { V4L2_PIX_FMT_GREY, IMAGER_COLOR_MONO, 8 }, BAYER_FORMATS (8, 8)
  { V4L2_PIX_FMT_Y10, IMAGER_COLOR_MONO, 10 }, BAYER_FORMATS (10, 10)
  { V4L2_PIX_FMT_Y12, IMAGER_COLOR_MONO, 12 }, BAYER_FORMATS (12, 12)
  { V4L2_PIX_FMT_Y14, IMAGER_COLOR_MONO, 14 }, BAYER_FORMATS (14, 14)
  { V4L2_PIX_FMT_Y16, IMAGER_COLOR_MONO, 16 }, BAYER_FORMATS (16, 16)
  { V4L2_PIX_FMT_Y10P, IMAGER_COLOR_MONO, 10, UNPACK_MIPI }, BAYER_FORMATS (10P, 10, UNPACK_MIPI)
  { V4L2_PIX_FMT_Y12P, IMAGER_COLOR_MONO, 12, UNPACK_MIPI }, BAYER_FORMATS (12P, 12, UNPACK_MIPI)
  { V4L2_PIX_FMT_Y14P, IMAGER_COLOR_MONO, 14, UNPACK_MIPI }, BAYER_FORMATS (14P, 14, UNPACK_MIPI)
  PISP_FORMAT ('M', MONO) PISP_FORMAT ('R', RGGB) PISP_FORMAT ('G', GRBG)
  PISP_FORMAT ('g', GBRG) PISP_FORMAT ('B', BGGR)
};
/* clang-format on */

typedef struct {
  const ImagerCaptureFormat *wanted;
  ImagerAlignment alignment;
} FormatRequest;

/* What the single- and the multi-planar format have in common. */
typedef struct {
  guint32 width, height, fourcc, field, stride;
} Picture;

gboolean
imager_v4l2_is_node (const char *path)
{
  struct stat status;

  return stat (path, &status) == 0 && S_ISCHR (status.st_mode) &&
      major (status.st_rdev) == V4L2_MAJOR;
}

gboolean
imager_v4l2_fail (const ImagerV4l2Node *node, const char *action, int cause, GError **error)
{
  if (cause == EBUSY)
    return imager_fail (error, IMAGER_ERROR_BUSY,
        "device: another program is capturing from %s. Stop that program; fuser names it.",
        node->path);
  if (cause == ENODEV || cause == ENXIO)
    return imager_fail (error, IMAGER_ERROR_IO,
        "device: %s has gone away. Check its cable and power; reconnect=true waits for its return.",
        node->path);
  return imager_fail (error, IMAGER_ERROR_IO,
      "device: %s failed to %s: %s. The kernel's log (dmesg) may say why.", node->path, action,
      g_strerror (cause));
}

gboolean
imager_v4l2_check_idle (const ImagerV4l2Node *node, GError **error)
{
  struct v4l2_requestbuffers none = { 0, node->type, V4L2_MEMORY_MMAP };

  return imager_node_call (node->fd, VIDIOC_REQBUFS, &none) != EBUSY ||
      imager_v4l2_fail (node, "allocate buffers", EBUSY, error);
}

static char *
name_fourcc (guint32 fourcc)
{
  char letters[] = { fourcc & 0x7f, fourcc >> 8 & 0x7f, fourcc >> 16 & 0x7f, fourcc >> 24 & 0x7f,
    0 };

  return g_strconcat (g_strchomp (letters), fourcc >> 31 ? "-BE" : "", NULL);
}

/* Lower is better. A receiver stores the same samples whatever colour it calls them, so the wrong
 * colour serves where the right one is not offered. */
static int
rank (const ImagerV4l2Format *format, const FormatRequest *request)
{
  int color = format->color == request->wanted->color ? 0
      : format->color == IMAGER_COLOR_MONO            ? 1
                                                      : 2;
  gboolean fills_word = request->alignment == IMAGER_ALIGNMENT_HIGH && request->wanted->bits > 8;

  return color * 32 + (fills_word ? 16 - format->bits : format->bits) +
      unpack_is_packed (format->packing);
}

static int
compare_formats (gconstpointer a, gconstpointer b, gpointer request)
{
  return rank (a, request) - rank (b, request);
}

/* Those of the device's formats that we know. `offered` gets the names of all. */
static GArray *
list_known_formats (const ImagerV4l2Node *node, GString *offered, GError **error)
{
  g_autoptr (GArray) formats = g_array_new (FALSE, FALSE, sizeof (ImagerV4l2Format));
  struct v4l2_fmtdesc entry = { .type = node->type };
  int cause;

  for (; (cause = imager_node_call (node->fd, VIDIOC_ENUM_FMT, &entry)) == 0; entry.index++) {
    g_autofree char *name = name_fourcc (entry.pixelformat);

    g_string_append_printf (offered, "%s%s", offered->len ? ", " : "", name);
    for (guint i = 0; i < G_N_ELEMENTS (known_formats); i++) {
      if (known_formats[i].fourcc == entry.pixelformat)
        g_array_append_val (formats, known_formats[i]);
    }
  }
  if (cause == EINVAL)
    return g_steal_pointer (&formats);
  imager_v4l2_fail (node, "list its formats", cause, error);
  return NULL;
}

GArray *
imager_v4l2_list_raw_formats (const ImagerV4l2Node *node, GError **error)
{
  g_autoptr (GString) offered = g_string_new (NULL);
  g_autoptr (GArray) formats = list_known_formats (node, offered, error);
  guint depths[IMAGER_COLOR_RGB] = { 0 };

  if (!formats)
    return NULL;
  for (guint i = 0; i < formats->len;) {
    const ImagerV4l2Format *format = &g_array_index (formats, ImagerV4l2Format, i);

    if (depths[format->color] & 1U << format->bits) {
      g_array_remove_index (formats, i);
    } else {
      depths[format->color] |= 1U << format->bits;
      i++;
    }
  }
  if (formats->len > 0)
    return g_steal_pointer (&formats);
  imager_refuse (error,
      "device: %s has no grey or Bayer format. It offers: %s. For those, use v4l2src.", node->path,
      offered->len ? offered->str : "nothing");
  return NULL;
}

static gboolean
can_carry (const ImagerV4l2Format *format, const ImagerCaptureFormat *wanted)
{
  return wanted->exact ? format->color == wanted->color && format->bits == wanted->bits
                       : !unpack_is_packed (format->packing) && format->bits >= wanted->bits;
}

GArray *
imager_v4l2_list_formats (const ImagerV4l2Node *node, const ImagerCaptureFormat *wanted,
    ImagerAlignment alignment, GError **error)
{
  g_autoptr (GString) offered = g_string_new (NULL);
  g_autoptr (GArray) formats = list_known_formats (node, offered, error);

  if (!formats)
    return NULL;
  for (guint i = formats->len; i-- > 0;) {
    if (!can_carry (&g_array_index (formats, ImagerV4l2Format, i), wanted))
      g_array_remove_index (formats, i);
  }
  if (formats->len == 0) {
    imager_refuse (error,
        "device: %s has no unpacked grey or Bayer format of %d bits or more. It offers: %s. Ask "
        "for a lower depth in the caps, or set the receiver up with media-ctl.",
        node->path, wanted->bits, offered->len ? offered->str : "nothing");
    return NULL;
  }
  g_array_sort_with_data (formats, compare_formats, &(FormatRequest){ wanted, alignment });
  return g_steal_pointer (&formats);
}

/* Replaces `picture` with the device's answer. Returns 0, or the errno. */
static int
exchange (const ImagerV4l2Node *node, Picture *picture)
{
  struct v4l2_format format = { .type = node->type };
  struct v4l2_pix_format *single = &format.fmt.pix;
  struct v4l2_pix_format_mplane *multi = &format.fmt.pix_mp;
  gboolean is_multi = V4L2_TYPE_IS_MULTIPLANAR (node->type);

  if (is_multi)
    *multi = (struct v4l2_pix_format_mplane){ picture->width, picture->height, picture->fourcc,
      picture->field, .num_planes = 1, .plane_fmt = { { .bytesperline = picture->stride } } };
  else
    *single = (struct v4l2_pix_format){ picture->width, picture->height, picture->fourcc,
      picture->field, picture->stride };

  int cause = imager_node_call (node->fd, VIDIOC_S_FMT, &format);
  if (is_multi)
    *picture = (Picture){ multi->width, multi->height, multi->pixelformat, multi->field,
      multi->plane_fmt[0].bytesperline };
  else
    *picture = (Picture){ single->width, single->height, single->pixelformat, single->field,
      single->bytesperline };
  return cause;
}

/* Padding that was set up beforehand, for a picture of this width and format, is kept. */
static guint32
get_preset_stride (const ImagerV4l2Node *node, const Picture *asked)
{
  struct v4l2_format now = { .type = node->type };

  /* Both kinds of format begin with the same members. */
  if (imager_node_call (node->fd, VIDIOC_G_FMT, &now) != 0 || now.fmt.pix.width != asked->width ||
      now.fmt.pix.pixelformat != asked->fourcc)
    return 0;
  return V4L2_TYPE_IS_MULTIPLANAR (node->type) ? now.fmt.pix_mp.plane_fmt[0].bytesperline
                                               : now.fmt.pix.bytesperline;
}

static char *
describe (const Picture *picture)
{
  g_autofree char *name = name_fourcc (picture->fourcc);
  const char *scan = picture->field == V4L2_FIELD_NONE ? ""
      : picture->field == V4L2_FIELD_ALTERNATE         ? " in alternate fields"
                                                       : " interlaced";

  return g_strdup_printf ("%ux%u %s%s", picture->width, picture->height, name, scan);
}

static gboolean
check_answer (const ImagerV4l2Node *node, const Picture *asked, const Picture *got, GError **error)
{
  g_autofree char *question = describe (asked);
  g_autofree char *answer = describe (got);

  return g_str_equal (question, answer) ||
      imager_refuse (error,
          "device: %s will not capture %s; it offered %s. Ask for that in the caps, or set the "
          "receiver up with media-ctl.",
          node->path, question, answer);
}

static ImagerV4l2Layout
get_layout (const ImagerV4l2Format *format, const ImagerCaptureFormat *wanted,
    ImagerAlignment alignment, gsize device_stride)
{
  int sample_bytes = format->bits > 8 && !unpack_is_packed (format->packing) ? 2 : 1;
  int top_bit = alignment == IMAGER_ALIGNMENT_LOW ? wanted->bits
      : alignment == IMAGER_ALIGNMENT_HIGH        ? 8 * sample_bytes
                                                  : format->bits;
  UnpackFormat stored = { format->packing, format->bits, sample_bytes };
  gsize row_bytes = unpack_stored_bytes (&stored, wanted->width);
  gsize stride = MAX (device_stride, row_bytes);

  return (ImagerV4l2Layout){ stride, stride * (wanted->height - 1) + row_bytes, sample_bytes,
    top_bit - wanted->bits, format->packing };
}

gboolean
imager_v4l2_set_format (const ImagerV4l2Node *node, const ImagerV4l2Format *format,
    const ImagerCaptureFormat *wanted, ImagerAlignment alignment, ImagerV4l2Layout *layout,
    GError **error)
{
  Picture asked = { wanted->width, wanted->height, format->fourcc,
    wanted->interlaced ? V4L2_FIELD_ALTERNATE : V4L2_FIELD_NONE };

  asked.stride = get_preset_stride (node, &asked);

  Picture got = asked;
  int cause = exchange (node, &got);
  if (cause == EINVAL) {
    g_autofree char *question = describe (&asked);

    return imager_refuse (error,
        "device: %s will not capture %s, and offered nothing else. 'v4l2-ctl --list-formats-ext' "
        "shows what it takes.",
        node->path, question);
  }
  if (cause != 0)
    return imager_v4l2_fail (node, "set its format", cause, error);
  if (got.field == V4L2_FIELD_ANY) /* some drivers leave it unset */
    got.field = V4L2_FIELD_NONE;
  if (!check_answer (node, &asked, &got, error))
    return FALSE;
  *layout = get_layout (format, wanted, alignment, got.stride);
  imager_log (V4L2, INFO, "%s: format %ux%u %.4s, %zu bytes a row, codes shifted by %d", node->path,
      got.width, got.height, (const char *) &(guint32){ GUINT32_TO_LE (got.fourcc) },
      layout->stride, layout->shift);
  return TRUE;
}
