/**
 * SECTION:element-rawlinearize
 *
 * Undoes a sensor's piecewise linear response, or with `inverse` applies it. The curve comes from
 * a property, else from each frame's meta.
 *
 * |[
 * gst-launch-1.0 kac9617src @preset=hdr ! rawlinearize ! rawdevelop ! autovideosink
 * ]|
 */
#include <math.h>
#include <string.h>

#include "../elements.h"
#include "../base/gstrawfilter.h"
#include "../base/meta-update.h"
#include "kernels/linearize/linearize.h"
#include "negotiation.h"
#include "text/curve.h"

typedef enum {
  SCALE_FIT,
  SCALE_NONE,
} Scale;

G_DECLARE_FINAL_TYPE (GstRawLinearize, gst_raw_linearize, GST, RAW_LINEARIZE, GstRawFilter)

struct _GstRawLinearize {
  GstRawFilter parent;

  const char *breakpoints;
  const char *curve_file;
  int scale;
  gboolean inverse;

  GArray *given; /* as the properties or the meta gave it */
  GArray *curve; /* from input to output, so already inverted; NULL if there is none */
  char *meta_text; /* what `curve` was parsed from, if it came with a frame */
  LinearizePreference preference; /* written under the object lock */

  /* For the present curve and formats; made by the first frame that needs them. */
  RawFormat in, out;
  RawMapper *mapper;
  GArray *knots;
  guint32 out_max_code;
  char *undo_text; /* with `inverse`: the curve that the output carries */
};

G_DEFINE_TYPE (GstRawLinearize, gst_raw_linearize, GST_TYPE_RAW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    rawlinearize, "rawlinearize", GST_RANK_NONE, gst_raw_linearize_get_type ());

static GstCaps *
other_caps (GstRawFilter *filter, GstPadDirection direction, GstCaps *caps)
{
  return linearize_other_caps (caps);
}

static GstCaps *
choose_output (GstRawFilter *filter, GstCaps *input, GstCaps *allowed)
{
  /* `allowed` is in our order; only a query without a filter shows downstream's. */
  g_autoptr (GstCaps) peer = gst_pad_peer_query_caps (GST_BASE_TRANSFORM_SRC_PAD (filter), NULL);

  GST_OBJECT_LOCK (filter);
  LinearizePreference preference = GST_RAW_LINEARIZE (filter)->preference;
  GST_OBJECT_UNLOCK (filter);
  return linearize_choose_caps (input, allowed, peer, &preference);
}

static void
drop_mapper (GstRawLinearize *self)
{
  g_clear_pointer (&self->mapper, raw_mapper_free);
  g_clear_pointer (&self->undo_text, g_free);
}

static void
drop_curve (GstRawLinearize *self)
{
  drop_mapper (self);
  g_clear_pointer (&self->given, g_array_unref);
  g_clear_pointer (&self->curve, g_array_unref);
  g_clear_pointer (&self->meta_text, g_free);
}

/* Takes `parsed`, which is NULL if it could not be read. A failure leaves the earlier curve. */
static gboolean
take_curve (GstRawLinearize *self, GArray *parsed, const char *origin, GError **error)
{
  g_autoptr (GArray) given = parsed;
  GArray *curve = NULL;

  if (given && curve_top (given) < 1e-6)
    gst_raw_filter_refuse (error, "no linear value is above 0");
  else if (given)
    curve = self->inverse ? curve_invert (given, error) : g_array_ref (given);
  if (!curve) {
    g_prefix_error (error, "%s: ", origin);
    return FALSE;
  }
  RAW_FILTER_LOG (
      INFO, self, "curve of %u points up to %g, from %s", given->len, curve_top (given), origin);
  drop_curve (self);
  self->given = g_steal_pointer (&given);
  self->curve = curve;
  return TRUE;
}

static gboolean
load_curve_file (GstRawLinearize *self, GError **error)
{
  const char *doubt = NULL;

  if (!take_curve (self, curve_load (self->curve_file, &doubt, error), "curve-file", error))
    return FALSE;
  if (doubt)
    GST_ELEMENT_WARNING (
        self, RESOURCE, SETTINGS, ("curve-file: %s: %s", self->curve_file, doubt), (NULL));
  return TRUE;
}

static gboolean
load_own_curve (GstRawLinearize *self, gboolean has_new_origin, GError **error)
{
  if (self->breakpoints)
    return take_curve (self, curve_parse (self->breakpoints, error), "breakpoints", error);
  if (!self->curve_file) {
    drop_curve (self);
    return TRUE;
  }
  if (!has_new_origin)
    return take_curve (self, g_array_ref (self->given), "curve-file", error);
  RAW_FILTER_LOG (INFO, self, "loading %s", self->curve_file);
  return load_curve_file (self, error);
}

static gboolean
follow_meta (GstRawLinearize *self, GstBuffer *buffer, GError **error)
{
  const char *text = frame_meta_get_string (buffer, FRAME_META_BREAKPOINTS);

  if (g_strcmp0 (text, self->meta_text) == 0)
    return TRUE;
  if (!text || !*text)
    drop_curve (self);
  else if (!take_curve (self, curve_parse (text, error), "breakpoints in the frame's meta", error))
    return FALSE;
  self->meta_text = g_strdup (text);
  return TRUE;
}

/* A top of exactly 2^n, as datasheets give it, counts as n bits. A curve that was set may stop
 * short of the highest code; one from the meta ends where the sensor saturates. */
static int
count_wide_bits (GstRawLinearize *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (GST_BASE_TRANSFORM_SINK_PAD (self));
  const CurvePoint *last = curve_point (self->curve, self->curve->len - 1);
  const RawKnot end[] = { { last[-1].code, last[-1].linear }, { last->code, last->linear } };
  double top = curve_top (self->curve);
  RawFormat in;

  if (!self->meta_text && !self->inverse &&
      gst_raw_filter_parse_input (GST_RAW_FILTER (self), caps, &in, NULL) &&
      raw_format_max_code (&in) > last->code)
    top = fmax (top, raw_knots_evaluate (end, 2, raw_format_max_code (&in)));
  return fmin (ceil (log2 (fmax (top, 2))), 32);
}

static gboolean
inspect (GstRawFilter *filter, GstBuffer *buffer, GError **error)
{
  GstRawLinearize *self = GST_RAW_LINEARIZE (filter);
  const gboolean has_new_origin = gst_raw_filter_was_set (filter, &self->breakpoints) ||
      gst_raw_filter_was_set (filter, &self->curve_file);

  if ((has_new_origin || gst_raw_filter_was_set (filter, &self->inverse)) &&
      !load_own_curve (self, has_new_origin, error))
    return FALSE;
  /* A frame that carries a curve is companded already, so `inverse` has no use for that. */
  if (!self->breakpoints && !self->curve_file && !self->inverse &&
      !follow_meta (self, buffer, error))
    return FALSE;

  LinearizePreference preference = { self->curve != NULL, self->inverse,
    self->curve ? count_wide_bits (self) : 0 };
  if (preference.wide_bits != self->preference.wide_bits ||
      preference.inverse != self->preference.inverse) {
    GST_OBJECT_LOCK (self);
    self->preference = preference;
    GST_OBJECT_UNLOCK (self);
    gst_base_transform_reconfigure_src (GST_BASE_TRANSFORM (self));
  }
  return TRUE;
}

static gboolean
configure (GstRawFilter *filter, const RawFormat *in, const RawFormat *out, GError **error)
{
  GstRawLinearize *self = GST_RAW_LINEARIZE (filter);

  if (gst_raw_filter_was_set (filter, &self->scale) || memcmp (in, &self->in, sizeof *in) != 0 ||
      memcmp (out, &self->out, sizeof *out) != 0)
    drop_mapper (self);
  self->in = *in;
  self->out = *out;
  return TRUE;
}

static gboolean
is_idle (GstRawFilter *filter, GstBuffer *buffer)
{
  return !GST_RAW_LINEARIZE (filter)->curve;
}

static gboolean
fits (GstRawLinearize *self, const RawFormat *format)
{
  return self->scale == SCALE_FIT && format->sample_bytes < 4;
}

static void
build_knots (GstRawLinearize *self, const RawFormat *in, const RawFormat *out)
{
  const double in_max = raw_format_max_code (in), out_max = raw_format_max_code (out);

  g_array_set_size (self->knots, 0);
  if (!self->curve) {
    const RawKnot line[] = { { 0, 0 }, { in_max, fits (self, out) ? out_max : in_max } };

    g_array_append_vals (self->knots, line, 2);
    return;
  }

  double out_scale = fits (self, out) ? out_max / fmax (curve_top (self->curve), 1e-6) : 1;
  double in_scale = 1;
  /* The inverse also undoes the fit, in the formats that a fit gives. */
  if (self->inverse && fits (self, in) && (in->depth == 16 || in->kind == RAW_KIND_PLANAR))
    in_scale = in_max / curve_point (self->curve, self->curve->len - 1)->code;
  for (guint i = 0; i < self->curve->len; i++) {
    const CurvePoint *point = curve_point (self->curve, i);
    RawKnot knot = { point->code * in_scale, point->linear * out_scale };

    g_array_append_val (self->knots, knot);
  }
}

static char *
describe_undoing (GstRawLinearize *self)
{
  g_autoptr (GArray) undo = g_array_new (FALSE, FALSE, sizeof (CurvePoint));

  for (guint i = 0; i < self->curve->len; i++) {
    CurvePoint point = { g_array_index (self->knots, RawKnot, i).out,
      curve_point (self->curve, i)->code };

    g_array_append_val (undo, point);
  }
  return curve_to_string (undo);
}

static void
build_mapper (GstRawLinearize *self, const RawFormat *in, const RawFormat *negotiated)
{
  /* Planar colour keeps its format, and so the depth that `bit-depth` gave it. */
  const RawFormat *out = in->kind == RAW_KIND_PLANAR ? in : negotiated;
  const RawMapperFormat format = { in->sample_bytes, in->shift, out->sample_bytes, out->shift,
    raw_format_max_code (out) };

  RAW_FILTER_LOG (DEBUG, self, "made tables from %d to %d bits, %s", in->depth, out->depth,
      fits (self, out) ? "fitted to full scale" : "unscaled");
  build_knots (self, in, out);
  self->out_max_code = format.out_max_code;
  self->mapper = raw_mapper_new (
      &g_array_index (self->knots, RawKnot, 0), self->knots->len, &format, raw_path_best ());
  if (self->curve && self->inverse)
    self->undo_text = describe_undoing (self);
}

static double
map_level (GstRawLinearize *self, double code)
{
  const double level =
      raw_knots_evaluate (&g_array_index (self->knots, RawKnot, 0), self->knots->len, code);

  return CLAMP (level, 0, self->out_max_code);
}

static void
update_meta (GstRawLinearize *self, const RawFormat *in, RawFrame *out)
{
  WhiteLevels white = white_meta_get (out->buffer, in);
  double blacks[4], stated;

  /* A curve from the meta ends where the sensor saturates. */
  if (self->meta_text && self->curve &&
      !frame_meta_get_double (out->buffer, FRAME_META_WHITE_LEVEL, &stated))
    white.clip = white.top =
        fmin (white.clip, round (curve_point (self->curve, self->curve->len - 1)->code));
  if (frame_meta_get_black_levels (out->buffer, blacks)) {
    for (int i = 0; i < 4; i++)
      blacks[i] = map_level (self, blacks[i]);
    frame_meta_set_black_levels (out->buffer, blacks);
  }
  white_meta_set (out->buffer,
      (WhiteLevels){ round (map_level (self, white.clip)), map_level (self, white.top) });
  frame_meta_remove_field (out->buffer, FRAME_META_BREAKPOINTS);
  frame_meta_remove_field (out->buffer, FRAME_META_CURVE_ORIGIN);
  if (self->undo_text)
    frame_meta_set_string (out->buffer, FRAME_META_BREAKPOINTS, self->undo_text);
}

typedef struct {
  const RawMapper *mapper;
  const RawFrame *in, *out;
} Job;

static void
map_band (gpointer data, int band, int first_row, int end_row)
{
  const Job *job = data;

  for (int i = 0; i < job->in->n_planes; i++)
    raw_mapper_run (job->mapper, &job->out->planes[i], &job->in->planes[i], first_row, end_row);
}

static gboolean
process (GstRawFilter *filter, const RawFrame *in, RawFrame *out, GError **error)
{
  GstRawLinearize *self = GST_RAW_LINEARIZE (filter);

  if (!self->mapper)
    build_mapper (self, &in->format, &out->format);
  raw_workers_run_balanced (gst_raw_filter_get_workers (filter), in->format.height, map_band,
      &(Job){ self->mapper, in, out });
  update_meta (self, &in->format, out);

  if (self->curve && gst_raw_filter_wants_messages (filter))
    gst_raw_filter_post (filter, in->buffer,
        gst_structure_new ("rawlinearize", "points", G_TYPE_UINT, self->curve->len, "top",
            G_TYPE_DOUBLE, curve_top (self->curve), NULL));
  return TRUE;
}

static void
finalize (GObject *object)
{
  drop_curve (GST_RAW_LINEARIZE (object));
  g_array_unref (GST_RAW_LINEARIZE (object)->knots);
  G_OBJECT_CLASS (gst_raw_linearize_parent_class)->finalize (object);
}

static GType
register_scale_type (void)
{
  static const GEnumValue scales[] = {
    { SCALE_FIT, "The curve's top is the output's full scale", "fit" },
    { SCALE_NONE, "The curve's own values, clipped", "none" },
    { 0 },
  };

  return g_enum_register_static ("GstRawLinearizeScale", scales);
}

#define SETTING(member, pspec) \
  gst_raw_filter_class_add_setting (klass, G_STRUCT_OFFSET (GstRawLinearize, member), pspec)

static void
gst_raw_linearize_class_init (GstRawLinearizeClass *own_class)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_CLASS (own_class);

  GST_DEBUG_CATEGORY_INIT (klass->category, "rawlinearize", 0, "Linearisation");
  G_OBJECT_CLASS (klass)->finalize = finalize;
  klass->other_caps = other_caps;
  klass->choose_output = choose_output;
  klass->in_place = TRUE;
  klass->reads_stored = TRUE;
  klass->inspect = inspect;
  klass->configure = configure;
  klass->is_idle = is_idle;
  klass->process = process;

  SETTING (breakpoints,
      g_param_spec_string ("breakpoints", "Breakpoints",
          "The curve as \"code:linear,code:linear,...\", in sensor codes; it overrides "
          "curve-file and the frame's meta",
          NULL, RAW_PARAM_SETTING));
  SETTING (curve_file,
      g_param_spec_string ("curve-file", "Curve file",
          "File with a sensor code and its linear value on each line, or one value for each code",
          NULL, RAW_PARAM_SETTING));
  SETTING (scale,
      g_param_spec_enum ("scale", "Scale",
          "How to scale output of up to 16 bits; 32-bit output is never scaled",
          register_scale_type (), SCALE_FIT, RAW_PARAM_TUNING));
  SETTING (inverse,
      g_param_spec_boolean ("inverse", "Inverse",
          "Compand: turn linear values into codes, by breakpoints or curve-file", FALSE,
          RAW_PARAM_SETTING));

  gst_raw_filter_class_add_pads (klass, NULL, NULL);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Raw linearisation",
      "Filter/Converter/Video", "Undoes the piecewise linear response of a sensor",
      "The gst-imager authors");
}

static void
gst_raw_linearize_init (GstRawLinearize *self)
{
  self->knots = g_array_new (FALSE, FALSE, sizeof (RawKnot));
}
