/* Notices where the caps and the meta no longer describe the samples, before a subclass sees
 * them. */
#include "filter-private.h"

#define DEPTH_SAMPLES 256
#define DEPTH_EVIDENCE 8 /* samples; fewer may be defects */
#define DEPTH_INTERVAL 16 /* frames */

gboolean
raw_filter_refresh_input (GstRawFilter *self, GstBuffer **buffer, GError **error)
{
  GstRawFilterPrivate *priv = PRIVATE (self);
  const RawStamp *then = &priv->in_stamp, *now = &priv->caps_stamp;

  priv->is_stamped = now->width && raw_stamp_read (*buffer, &priv->in_stamp);

  const gboolean stale = priv->is_stamped && raw_stamp_has_stale_margins (then, now);
  if (stale != priv->has_stale_margins) {
    RAW_FILTER_LOG (INFO, self, "the margins in the caps are %s", stale ? "stale" : "valid");
    priv->has_stale_margins = stale;
    priv->configured = FALSE;
    if (stale && GST_RAW_FILTER_GET_CLASS (self)->reads_margins)
      GST_ELEMENT_WARNING (self, STREAM, FORMAT,
          ("The black margins in the caps are ignored, since an element upstream changed the size "
           "from %dx%d; put rawblacklevel crop=true before that element",
              then->width, then->height),
          (NULL));
  }
  if (priv->is_stamped && then->word_bits && now->word_bits && then->word_bits != now->word_bits)
    RAW_FILTER_LOG (LOG, self, "the depth changed upstream, from %d to %d bits", then->word_bits,
        now->word_bits);
  return !priv->is_stamped || raw_stamp_follow_depth (buffer, *then, *now, error);
}

gboolean
gst_raw_filter_has_stale_margins (GstRawFilter *filter)
{
  return PRIVATE (filter)->has_stale_margins;
}

void
raw_filter_stamp_output (GstRawFilter *self, GstBuffer *output)
{
  GstRawFilterPrivate *priv = PRIVATE (self);
  const gboolean is_raw = !GST_RAW_FILTER_GET_CLASS (self)->process_video;
  RawStamp stamp = is_raw ? raw_stamp_of (&priv->out) : priv->caps_stamp;

  /* No level in the meta describes developed samples. */
  if (!is_raw)
    stamp.word_bits = 0;
  /* The caps carry the stale margins on, so the next filter has to see the old size too. */
  if (priv->has_stale_margins) {
    stamp.width = priv->in_stamp.width;
    stamp.height = priv->in_stamp.height;
  }
  raw_stamp_write (output, stamp);
}

typedef struct {
  guint32 highest;
  int n_highest, n_over, n_between; /* above bpp; with bits below a code's */
} Census;

static Census
take_census (const RawFrame *frame)
{
  const RawFormat *format = &frame->format;
  const int n = MIN (DEPTH_SAMPLES, (gint64) format->width * format->height);
  Census census = { 0 };

  for (int i = 0; i < n; i++) {
    int x, y;

    raw_sparse_position (format->width, format->height, i, n, &x, &y);

    const guint32 sample = raw_plane_get_stored (&frame->planes[0], x, y);
    if (sample > census.highest) {
      census.highest = sample;
      census.n_highest = 0;
    }
    census.n_highest += sample == census.highest;
    census.n_over += (guint64) sample >> format->bpp != 0;
    census.n_between += (sample & ((1u << format->shift) - 1)) != 0;
  }
  if (census.n_highest == n)
    census.n_highest = 0; /* a flat frame shows no clipping */
  return census;
}

/* Low samples alone prove nothing: the frame may be dim. */
static char *
describe_misfit (const RawFrame *frame, gboolean is_stamped)
{
  const RawFormat *format = &frame->format;
  const Census census = take_census (frame);
  const int bits = g_bit_storage (census.highest);

  if (census.n_over >= DEPTH_EVIDENCE)
    return g_strdup_printf (
        "samples reach %u, which does not fit the stated %d bits", census.highest, format->bpp);
  /* Our own elements align their samples rightly, and a scaler then fills the low bits. */
  if (is_stamped)
    return NULL;
  if (census.n_between >= DEPTH_SAMPLES / 4 && bits <= format->depth)
    return g_strdup_printf (
        "the samples look low-aligned, but the caps say that they are shifted by %d bits",
        format->shift);
  if (census.n_highest >= DEPTH_EVIDENCE && bits >= 10 && bits <= format->bpp - 2 &&
      census.highest == (1u << bits) - 1)
    return g_strdup_printf ("samples clip at %u, so they seem to have %d bits, not the stated %d",
        census.highest, bits, format->bpp);
  return NULL;
}

void
raw_filter_check_depth (GstRawFilter *self, const RawFrame *stored)
{
  GstRawFilterPrivate *priv = PRIVATE (self);

  if (priv->has_doubted_depth || priv->n_depth_frames++ % DEPTH_INTERVAL != 0)
    return;

  RawFrame frame = *stored;
  raw_staging_mark (&frame);

  g_autofree char *misfit = describe_misfit (&frame, priv->is_stamped);
  if (!misfit)
    return;
  priv->has_doubted_depth = TRUE;
  GST_ELEMENT_WARNING (self, STREAM, FORMAT,
      ("bit-depth: %s; check bit-depth, and the format, bpp and sensor-bits in the caps", misfit),
      (NULL));
}
