/* GstImagerSrc: the one source class. Each chip registers a subclass that adds its controls. */
#pragma once

#include <gst/base/gstpushsrc.h>
#include <imager/imager.h>

#include "common/raw-frame.h"
#include "common/settings.h"

GST_DEBUG_CATEGORY_EXTERN (imager_src_debug);
#define GST_CAT_DEFAULT imager_src_debug

/* Maps the frames' times to running time. */
typedef struct {
  GstClockTimeDiff offset;
  GstClockTime last; /* NONE before the first frame */
  GstClockTime next;
} ImagerSrcTimes;

typedef struct {
  GstPushSrc parent;
  ImagerDevice *device;
  RawSettings settings;

  gboolean restart; /* atomic: the stream has to be started before the next read */
  gboolean has_started; /* atomic: it has been, since the chip was opened */
  GstClockTime latency; /* object lock */
  GstClockTime paused_at; /* object lock: the running time of a live source's pause, or NONE */

  /* The streaming thread's. */
  ImagerFormat request, format; /* as negotiated, before and after the chip resolved it */
  RawFormat raw;
  gboolean video_meta; /* downstream reads strides from it */
  gboolean needs_peer_memory; /* downstream asks for memory of its own kind */
  ImagerSrcTimes times;
  guint64 n_delivered, n_lost;
} GstImagerSrc;

typedef struct {
  GstPushSrcClass parent_class;
  const ImagerChip *chip;
} GstImagerSrcClass;

GType gst_imager_src_get_type (void);

#define GST_IMAGER_SRC(object) \
  G_TYPE_CHECK_INSTANCE_CAST (object, gst_imager_src_get_type (), GstImagerSrc)
#define GST_IMAGER_SRC_GET_CLASS(object) \
  G_TYPE_INSTANCE_GET_CLASS (object, gst_imager_src_get_type (), GstImagerSrcClass)

/* source.c */

/* Posts a libimager error as an element error or warning. */
void imager_src_post (GstImagerSrc *self, GstMessageType type, const GError *error);

/* properties.c */

void imager_src_install_properties (GstImagerSrcClass *klass);
/* The property as the chip achieves it, or `as_set`. */
void imager_src_get_value (GstImagerSrc *self, GParamSpec *pspec, gboolean as_set, GValue *value);
/* NULL unsets the control. */
void imager_src_set_value (GstImagerSrc *self, GParamSpec *pspec, const GValue *value);
/* Gives the device every whole change at once. Needs the settings' lock. */
void imager_src_write_changes (GObject *object);

/* log.c */

void imager_src_init_log (void);

/* presets.c */

void imager_src_preset_init (GstPresetInterface *interface);

/* provider.c */

GType gst_raw_v4l2_device_provider_get_type (void);

/* signals.c */

void imager_src_install_signals (GstImagerSrcClass *klass);

/* caps.c */

GstCaps *imager_src_caps_from_limits (const ImagerLimits *limits);
/* With `low_aligned`, grey of 10 to 14 bits comes first as V4L2 stores it, and not at full scale.
 */
GstCaps *imager_src_caps_from_modes (const GArray *modes, gboolean low_aligned);
GstCaps *imager_src_get_caps (GstBaseSrc *base, GstCaps *filter);
gboolean imager_src_negotiate (GstBaseSrc *base);
void imager_src_follow_period (GstImagerSrc *self, const ImagerFrame *frame);
/* What negotiation would ask of the chip. Any thread may call it. */
gboolean imager_src_choose_request (GstImagerSrc *self, ImagerFormat *request, GError **error);
gboolean imager_src_same_format (const ImagerFormat *a, const ImagerFormat *b);

/* buffer.c */

gboolean imager_src_decide_allocation (GstBaseSrc *base, GstQuery *query);
/* Takes over the frame. */
GstFlowReturn imager_src_make_buffer (GstImagerSrc *self, ImagerFrame *frame, GstBuffer **buffer);

/* timestamps.c */

void imager_src_reset_times (GstImagerSrc *self);
/* The frame's running time. Also reports the frames that were lost before it. */
GstClockTime imager_src_time_frame (GstImagerSrc *self, const ImagerFrame *frame);
