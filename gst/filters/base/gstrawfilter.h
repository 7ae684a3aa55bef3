/* The base class of every raw filter.
 *
 * A subclass declares its properties as settings, each bound to a member of its instance. The
 * base class writes those members only between frames, holding the object lock. So the virtual
 * functions below read them freely, and other threads (transform_caps) under that lock. */
#pragma once

#include <gst/base/gstbasetransform.h>
#include <gst/video/video.h>

#include "common/frame-meta.h"
#include "common/raw-frame.h"
#include "kernels/base/workers.h"

#define GST_TYPE_RAW_FILTER (gst_raw_filter_get_type ())
G_DECLARE_DERIVABLE_TYPE (GstRawFilter, gst_raw_filter, GST, RAW_FILTER, GstBaseTransform)

/* Flags for a setting that changes while playing; and for one that a controller may drive too. */
#define RAW_PARAM_SETTING (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)
#define RAW_PARAM_TUNING (RAW_PARAM_SETTING | GST_PARAM_CONTROLLABLE)
/* Read-only, which also keeps it out of presets. */
#define RAW_PARAM_READING (G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)

#define RAW_FILTER_MAX_PROPERTIES 32

/* Called with the object lock held. */
typedef void (*GstRawFilterReadFunc) (GstRawFilter *filter, GValue *value);

typedef struct {
  GParamSpec *pspec;
  gssize offset;
  GstRawFilterReadFunc read;
} GstRawFilterProperty;

struct _GstRawFilterClass {
  GstBaseTransformClass parent_class;

  /* Named as the element. The base class logs there too. */
  GstDebugCategory *category;
  /* Whether `process` may get one frame as both `in` and `out`. */
  gboolean in_place;
  /* Whether it takes the planes of `in` as stored, through raw_plane_read (). That spares a copy of
   * a big-endian or misaligned frame, where the output has no room for one. */
  gboolean reads_stored;
  /* Whether to warn when the margins in the caps are stale, and so left out of the format. */
  gboolean reads_margins;

  /* Negotiation, in any thread and on caps in system memory. Without these both pads have the same
   * caps. `other_caps` gives what the other pad can have, best first, while the pad of `direction`
   * has `caps`. `choose_output` fixes one of `allowed`, which is not empty. */
  GstCaps *(*other_caps) (GstRawFilter *filter, GstPadDirection direction, GstCaps *caps);
  GstCaps *(*choose_output) (GstRawFilter *filter, GstCaps *input, GstCaps *allowed);

  /* All run in the streaming thread, in this order. An error becomes an element error with the
   * same text; but one that follows a change while playing becomes a warning, and the frame is
   * tried again with the earlier settings. So a function that fails must keep its state, and
   * leave the frame as it was. Only `process` or `process_video` is required. */

  /* Sees each buffer before negotiation: gst_base_transform_reconfigure_src () here takes effect
   * for this very frame. */
  gboolean (*inspect) (GstRawFilter *filter, GstBuffer *buffer, GError **error);
  /* Before the first frame, and after caps or a setting changed: check, load and allocate here.
   * `in` has `bit-depth` applied. `out` is NULL for a class with `process_video`. */
  gboolean (*configure) (
      GstRawFilter *filter, const RawFormat *in, const RawFormat *out, GError **error);
  /* TRUE passes this buffer through. Asked only while both pads have the same caps. */
  gboolean (*is_idle) (GstRawFilter *filter, GstBuffer *buffer);
  /* Planes are native-endian and aligned. out->buffer is writable and has the input's meta. */
  gboolean (*process) (GstRawFilter *filter, const RawFrame *in, RawFrame *out, GError **error);
  /* In place of `process`, where the output is ordinary video. Its meta lacks the fields that
   * describe raw samples. */
  gboolean (*process_video) (
      GstRawFilter *filter, const RawFrame *in, GstVideoFrame *out, GError **error);

  /* Forget earlier frames: at the start, after a flush, and when the input's caps change. */
  void (*reset) (GstRawFilter *filter);

  /*< private >*/
  GstRawFilterProperty properties[RAW_FILTER_MAX_PROPERTIES];
  guint n_properties;
};

/* Logs in the element's category. `level` is INFO, DEBUG or LOG. */
#define RAW_FILTER_LOG(level, filter, ...) \
  GST_CAT_LEVEL_LOG ( \
      GST_RAW_FILTER_GET_CLASS (filter)->category, GST_LEVEL_##level, filter, __VA_ARGS__)

/* Takes both caps. NULL stands for every raw format. */
void gst_raw_filter_class_add_pads (GstRawFilterClass *klass, GstCaps *sink, GstCaps *src);

/* Installs a property; the class needs no set_property or get_property. `offset` is that of a
 * gboolean, int (enums too), guint, double, const char * (NULL if empty) or, for any other type,
 * const GValue * in the instance. The base class owns what the pointers point to. */
void gst_raw_filter_class_add_setting (GstRawFilterClass *klass, gssize offset, GParamSpec *pspec);
void gst_raw_filter_class_add_reading (
    GstRawFilterClass *klass, GstRawFilterReadFunc read, GParamSpec *pspec);

/* In `inspect` and `configure`: whether the setting bound to `member` was set since the last
 * `configure` that succeeded. After a start, all were. */
gboolean gst_raw_filter_was_set (GstRawFilter *filter, gconstpointer member);

/* The input's format with `bit-depth` applied, for the streaming thread. */
gboolean gst_raw_filter_parse_input (
    GstRawFilter *filter, const GstCaps *caps, RawFormat *format, GError **error);

/* Whether an element upstream changed the size and kept the `black-*` fields. The input's format
 * then has no margins. */
gboolean gst_raw_filter_has_stale_margins (GstRawFilter *filter);

/* The threads that `n-threads` asks for. They stay the same from one `configure` to the next, so
 * that is the place to allocate scratch memory for each band. */
RawWorkers *gst_raw_filter_get_workers (GstRawFilter *filter);

/* Whether `post-messages` is on; ask before building a message. */
gboolean gst_raw_filter_wants_messages (GstRawFilter *filter);
/* Posts `statistics`, which it takes, as an element message with the buffer's `timestamp`. */
void gst_raw_filter_post (GstRawFilter *filter, GstBuffer *buffer, GstStructure *statistics);

/* Sets an error about a setting, and gives FALSE. Name the property, the cause and the cure. */
gboolean gst_raw_filter_refuse (GError **error, const char *format, ...) G_GNUC_PRINTF (2, 3);
