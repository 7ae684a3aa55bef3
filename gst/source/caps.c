/* Caps from the chip's limits, and negotiation. */
#include "source.h"

#include <math.h>
#include <string.h>

/* Rates within this of a whole number go into caps as that number. */
#define RATE_TOLERANCE 1e-3
#define MAX_FAILURES 3
#define LATENCY_SLACK 1.05

/* `sizes` has the width, the height and the rate. */
static void
append_format (GstCaps *caps, const RawFormat *raw, const GstStructure *sizes)
{
  static const char *const fields[] = { "width", "height", "framerate" };
  GstStructure *s = gst_structure_new_empty (raw_format_media_type (raw));

  raw_format_to_structure (raw, s);
  if (raw->kind == RAW_KIND_MONO && raw->sample_bytes == 2)
    gst_structure_set (s, "bpp", G_TYPE_INT, raw->bpp, "sensor-bits", G_TYPE_INT, raw->depth, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (fields); i++)
    gst_structure_set_value (s, fields[i], gst_structure_get_value (sizes, fields[i]));
  gst_caps_append_structure (caps, s);
}

static void
append_depth (
    GstCaps *caps, ImagerColor color, int depth, gboolean low_aligned, const GstStructure *sizes)
{
  RawFormat raw = { .width = 1, .height = 1, .sample_bytes = depth > 8 ? 2 : 1, .depth = depth };

  if (color == IMAGER_COLOR_MONO) {
    raw.kind = RAW_KIND_MONO;
  } else if (color == IMAGER_COLOR_RGB) {
    raw.kind = RAW_KIND_PLANAR;
  } else {
    raw.kind = RAW_KIND_BAYER;
    raw.order = (RawOrder) (color - IMAGER_COLOR_RGGB);
  }

  /* Mono is full scale unless downstream asks for low-aligned samples. */
  int n_orders = depth > 8 && raw.kind != RAW_KIND_PLANAR ? 2 : 1;
  int n_scales = depth > 8 && depth < 16 && raw.kind == RAW_KIND_MONO ? 2 : 1;
  for (int i = 0; i < n_scales; i++) {
    raw.bpp = n_scales == 2 && i == low_aligned ? 16 : depth;
    for (raw.big_endian = FALSE; raw.big_endian < n_orders; raw.big_endian++)
      append_format (caps, &raw, sizes);
  }
}

GstCaps *
imager_src_caps_from_limits (const ImagerLimits *limits)
{
  GstCaps *caps = gst_caps_new_empty ();
  /* Every rate is offered, so that one out of reach gets an error that says what is in reach. */
  g_autoptr (GstStructure) sizes = gst_structure_new ("sizes", "width", GST_TYPE_INT_RANGE,
      limits->min_width, limits->max_width, "height", GST_TYPE_INT_RANGE, limits->min_height,
      limits->max_height, "framerate", GST_TYPE_FRACTION_RANGE, 0, 1, G_MAXINT, 1, NULL);

  for (int depth = 16; depth >= 8; depth--) {
    for (ImagerColor color = IMAGER_COLOR_MONO; color <= IMAGER_COLOR_RGB; color++) {
      if ((limits->depths & 1U << depth) && (limits->colors & 1U << color))
        append_depth (caps, color, depth, FALSE, sizes);
    }
  }
  return caps;
}

static void
set_size (GstStructure *s, const char *field, int min, int max, int step)
{
  GValue range = G_VALUE_INIT;

  max -= (max - min) % step;
  if (min == max) {
    gst_structure_set (s, field, G_TYPE_INT, min, NULL);
    return;
  }
  /* GStreamer's steps count from 0. Others are left for the camera to refuse. */
  gst_value_set_int_range_step (
      g_value_init (&range, GST_TYPE_INT_RANGE), min, max, min % step ? 1 : step);
  gst_structure_take_value (s, field, &range);
}

static void
rate_to_fraction (double rate_hz, int *n, int *d)
{
  *n = (int) lround (rate_hz);
  *d = 1;
  if (fabs (*n / rate_hz - 1) > RATE_TOLERANCE)
    gst_util_double_to_fraction (rate_hz, n, d);
}

static void
add_rates (GValue *rates, const ImagerMode *mode)
{
  g_auto (GValue) rate = G_VALUE_INIT;
  GValue both = G_VALUE_INIT;
  int min_n = 0, min_d = 1, max_n = G_MAXINT, max_d = 1;

  if (mode->max_rate_hz > 0) {
    rate_to_fraction (mode->min_rate_hz, &min_n, &min_d);
    rate_to_fraction (mode->max_rate_hz, &max_n, &max_d);
  }
  if (gst_util_fraction_compare (min_n, min_d, max_n, max_d) < 0)
    gst_value_set_fraction_range_full (
        g_value_init (&rate, GST_TYPE_FRACTION_RANGE), min_n, min_d, max_n, max_d);
  else
    gst_value_set_fraction (g_value_init (&rate, GST_TYPE_FRACTION), max_n, max_d);

  if (G_IS_VALUE (rates))
    gst_value_list_merge (&both, rates, &rate);
  else
    gst_value_init_and_copy (&both, &rate);
  g_value_unset (rates);
  *rates = both;
}

GstCaps *
imager_src_caps_from_modes (const GArray *modes, gboolean low_aligned)
{
  GstCaps *caps = gst_caps_new_empty ();

  for (guint i = 0; i < modes->len;) {
    const ImagerMode *mode = &g_array_index (modes, ImagerMode, i);
    g_autoptr (GstStructure) sizes = gst_structure_new_empty ("sizes");
    GValue rates = G_VALUE_INIT;

    /* Modes that differ only in their rates follow each other. */
    while (i < modes->len &&
        !memcmp (mode, &g_array_index (modes, ImagerMode, i), offsetof (ImagerMode, min_rate_hz)))
      add_rates (&rates, &g_array_index (modes, ImagerMode, i++));
    set_size (sizes, "width", mode->min_width, mode->max_width, mode->width_step);
    set_size (sizes, "height", mode->min_height, mode->max_height, mode->height_step);
    gst_structure_take_value (sizes, "framerate", &rates);
    append_depth (caps, mode->color, mode->bits, low_aligned, sizes);
  }
  return caps;
}

static GstCaps *
list_own_caps (GstImagerSrc *self, gboolean low_aligned)
{
  ImagerLimits limits;

  /* Before READY, `device` may not have been set yet. */
  GST_OBJECT_LOCK (self);
  gboolean is_ready = GST_STATE (self) >= GST_STATE_READY;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GArray) modes = is_ready ? imager_device_list_modes (self->device) : NULL;
  if (modes)
    return imager_src_caps_from_modes (modes, low_aligned);
  imager_device_get_limits (self->device, &limits);
  return imager_src_caps_from_limits (&limits);
}

GstCaps *
imager_src_get_caps (GstBaseSrc *base, GstCaps *filter)
{
  g_autoptr (GstCaps) caps = list_own_caps (GST_IMAGER_SRC (base), FALSE);

  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&caps);
}

gboolean
imager_src_same_format (const ImagerFormat *a, const ImagerFormat *b)
{
  return a->width == b->width && a->height == b->height && a->bits == b->bits &&
      a->rate_hz == b->rate_hz && a->color == b->color && a->black.left == b->black.left &&
      a->black.right == b->black.right && a->black.top == b->black.top &&
      a->black.bottom == b->black.bottom && a->field_rows == b->field_rows &&
      a->triggered == b->triggered && a->delay_us == b->delay_us &&
      a->rate_unknown == b->rate_unknown;
}

/* One way to run the chip. */
typedef struct {
  GstCaps *caps;
  RawFormat raw;
  ImagerFormat request, format;
} Choice;

static GstCaps *
keep_size (const GstCaps *caps, int width, int height)
{
  GstCaps *kept = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    const GstStructure *s = gst_caps_get_structure (caps, i);
    g_autoptr (GstStructure) sized = gst_structure_copy (s);

    gst_structure_set (sized, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
    if (gst_structure_can_intersect (sized, s))
      gst_caps_append_structure (kept, g_steal_pointer (&sized));
  }
  return kept;
}

/* What downstream takes, in our order of formats, and each fixed in its size. */
static GstCaps *
list_candidates (GstImagerSrc *self, GError **error)
{
  ImagerLimits limits;

  imager_device_get_limits (self->device, &limits);

  /* What takes Bayer too is no display, so it can have a V4L2 camera's grey without a copy. */
  g_autoptr (GstCaps) theirs = gst_pad_peer_query_caps (GST_BASE_SRC_PAD (self), NULL);
  g_autoptr (GstCaps) bayer = gst_caps_new_empty_simple (RAW_MEDIA_BAYER);
  g_autoptr (GstCaps) ours = list_own_caps (self, gst_caps_can_intersect (theirs, bayer));

  /* A sink lists its window's size first. That is no reason to crop the sensor. */
  g_autoptr (GstCaps) whole = keep_size (ours, limits.default_width, limits.default_height);
  g_autoptr (GstCaps) caps = gst_caps_intersect_full (
      gst_caps_can_intersect (whole, theirs) ? whole : ours, theirs, GST_CAPS_INTERSECT_FIRST);

  GST_DEBUG_OBJECT (self, "downstream takes %" GST_PTR_FORMAT, theirs);
  GST_DEBUG_OBJECT (self, "in common: %" GST_PTR_FORMAT, caps);
  if (gst_caps_is_empty (caps)) {
    g_autofree char *offer = gst_structure_to_string (gst_caps_get_structure (ours, 0));

    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_INVALID,
        "caps: downstream takes nothing that the %s gives with these properties, such as %s "
        "Loosen the caps, or add rawdevelop.",
        imager_chip_get_title (imager_device_get_chip (self->device)), offer);
    return NULL;
  }

  caps = gst_caps_make_writable (caps);
  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *s = gst_caps_get_structure (caps, i);

    gst_structure_fixate_field_nearest_int (s, "width", limits.default_width);
    gst_structure_fixate_field_nearest_int (s, "height", limits.default_height);
    if (gst_structure_has_field (s, "pixel-aspect-ratio"))
      gst_structure_fixate_field_nearest_fraction (s, "pixel-aspect-ratio", 1, 1);
  }
  return g_steal_pointer (&caps);
}

/* Fixes the rate in `s` nearest to the chip's default, and asks for it unless it is that. */
static gboolean
choose_rate (GstImagerSrc *self, GstStructure *s, ImagerFormat *request, GError **error)
{
  ImagerFormat usual = *request;
  int usual_n = 0, usual_d = 1, n = 0, d = 1;

  if (!imager_device_resolve_format (self->device, &usual, error))
    return FALSE;
  if (!usual.rate_unknown)
    rate_to_fraction (usual.rate_hz, &usual_n, &usual_d);

  gst_structure_fixate_field_nearest_fraction (s, "framerate", usual_n, usual_d);
  gst_structure_get_fraction (s, "framerate", &n, &d);
  if (gst_util_fraction_compare (n, d, usual_n, usual_d) != 0)
    request->rate_hz = (double) n / d;
  return TRUE;
}

static void
describe_stream (GstStructure *s, RawFormat *raw, const ImagerFormat *format)
{
  raw->black = (RawMargins){ format->black.left, format->black.right, format->black.top,
    format->black.bottom };
  raw_format_to_structure (raw, s);
  gst_structure_remove_field (s, "field-order");
  gst_structure_set (
      s, "interlace-mode", G_TYPE_STRING, format->field_rows ? "interleaved" : "progressive", NULL);
  if (format->field_rows)
    gst_structure_set (s, "field-order", G_TYPE_STRING, "top-field-first", NULL);
}

static void
set_latency (GstImagerSrc *self, GstClockTime latency)
{
  GST_OBJECT_LOCK (self);
  gboolean changed = self->latency != latency;
  self->latency = latency;
  GST_OBJECT_UNLOCK (self);

  if (changed)
    GST_INFO_OBJECT (self, "latency %" GST_TIME_FORMAT, GST_TIME_ARGS (latency));
  if (changed && gst_base_src_is_live (GST_BASE_SRC (self)))
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

/* A V4L2 camera may run slower than its caps say, or they may name no rate. With too short a
 * latency, a sink would drop every frame as late. */
void
imager_src_follow_period (GstImagerSrc *self, const ImagerFrame *frame)
{
  GST_OBJECT_LOCK (self);
  gboolean is_slower = (double) frame->duration_ns > LATENCY_SLACK * (double) self->latency;
  GST_OBJECT_UNLOCK (self);

  if (is_slower && GST_IMAGER_SRC_GET_CLASS (self)->chip == imager_v4l2_get_chip ())
    set_latency (self, frame->duration_ns);
}

/* `rate` takes the place of the candidate's own, unless it is NULL. */
static gboolean
try_candidate (GstImagerSrc *self, const GstStructure *candidate, const GValue *rate,
    Choice *choice, GError **error)
{
  GstStructure *s = gst_structure_copy (candidate);
  g_autoptr (GstCaps) caps = gst_caps_new_full (s, NULL);

  if (rate)
    gst_structure_set_value (s, "framerate", rate);
  if (!raw_format_from_structure (&choice->raw, s, error))
    return FALSE;
  choice->request = (ImagerFormat){ choice->raw.width, choice->raw.height, choice->raw.depth };
  if (choice->raw.kind == RAW_KIND_BAYER)
    choice->request.color = (ImagerColor) (IMAGER_COLOR_RGGB + choice->raw.order);
  if (!choose_rate (self, s, &choice->request, error))
    return FALSE;
  choice->format = choice->request;
  if (!imager_device_resolve_format (self->device, &choice->format, error))
    return FALSE;
  describe_stream (s, &choice->raw, &choice->format);
  choice->caps = gst_caps_fixate (g_steal_pointer (&caps));
  return TRUE;
}

/* The first candidate that the chip can do; else the error says why it cannot do the best. */
static gboolean
choose (GstImagerSrc *self, Choice *choice, GError **error)
{
  g_autoptr (GstCaps) candidates = list_candidates (self, error);
  g_autoptr (GError) cause = NULL;

  if (!candidates)
    return FALSE;
  for (guint i = 0; i < gst_caps_get_size (candidates); i++) {
    const GstStructure *s = gst_caps_get_structure (candidates, i);
    const GValue *rates = gst_structure_get_value (s, "framerate");
    guint n_rates = GST_VALUE_HOLDS_LIST (rates) ? gst_value_list_get_size (rates) : 0;
    g_autoptr (GError) refusal = NULL;

    if (try_candidate (self, s, NULL, choice, &refusal))
      return TRUE;
    GST_DEBUG_OBJECT (self, "cannot do %" GST_PTR_FORMAT " %s", s, refusal->message);
    if (!cause)
      cause = g_steal_pointer (&refusal);
    for (guint j = 0; j < n_rates; j++) {
      if (try_candidate (self, s, gst_value_list_get_value (rates, j), choice, NULL))
        return TRUE;
    }
  }
  g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}

gboolean
imager_src_choose_request (GstImagerSrc *self, ImagerFormat *request, GError **error)
{
  Choice choice;

  if (!choose (self, &choice, error))
    return FALSE;
  gst_caps_unref (choice.caps);
  *request = choice.request;
  return TRUE;
}

static GstCaps *
settle (GstImagerSrc *self, GError **error)
{
  Choice choice;

  if (!choose (self, &choice, error))
    return NULL;
  if (!imager_src_same_format (&choice.format, &self->format))
    g_atomic_int_set (&self->restart, TRUE);
  self->request = choice.request;
  self->format = choice.format;
  self->raw = choice.raw;
  set_latency (self,
      (GstClockTime) llround (GST_SECOND / self->format.rate_hz) +
          self->format.delay_us * GST_USECOND);
  return choice.caps;
}

gboolean
imager_src_negotiate (GstBaseSrc *base)
{
  GstImagerSrc *self = GST_IMAGER_SRC (base);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstCaps) caps = settle (self, &error);

  /* A property that was set while playing, and cannot be, does not end the stream. With nothing to
   * take back, another thread may have done so since, so only a repeated failure counts. */
  for (int n_failures = 0; error;) {
    if (imager_device_revert_changes (self->device))
      GST_ELEMENT_WARNING (
          self, RESOURCE, SETTINGS, ("%s The earlier settings stay.", error->message), (NULL));
    else if (++n_failures == MAX_FAILURES)
      break;
    g_clear_error (&error);
    caps = settle (self, &error);
  }
  if (error) {
    if (!GST_PAD_IS_FLUSHING (GST_BASE_SRC_PAD (self)))
      GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS, ("%s", error->message), (NULL));
    return FALSE;
  }
  GST_INFO_OBJECT (self, "negotiated %" GST_PTR_FORMAT, caps);
  return gst_base_src_set_caps (base, caps);
}
