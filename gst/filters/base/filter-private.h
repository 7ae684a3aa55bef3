/* What the files of the base class share. Not for subclasses. */
#pragma once

#include "common/raw-stamp.h"
#include "common/settings.h"
#include "gstrawfilter.h"
#include "staging.h"

/* The virtual functions that may ask gst_raw_filter_was_set (). */
typedef enum {
  STAGE_INSPECT,
  STAGE_CONFIGURE,
  N_STAGES
} Stage;

typedef struct {
  RawSettings settings;
  gboolean started; /* under the settings' lock; while FALSE, settings apply at once */
  gboolean has_passed_frame; /* since the start; until then a bad setting is an error */
  GQueue applied; /* object lock: one RawChange of all that is accepted, then those on trial */
  /* A bit for each property. */
  guint32 on_trial;
  guint32 fresh[N_STAGES]; /* set since the stage last succeeded */
  guint32 tried[N_STAGES]; /* the stage has succeeded with a value on trial */
  Stage stage;

  int bit_depth;
  int stride_bytes;
  gboolean post_messages;
  guint n_threads, n_workers; /* as set, and as `workers` was made */
  RawWorkers *workers;

  GstCaps *in_caps, *out_caps;
  gboolean same_caps;
  gboolean configured;
  RawFormat in, out;
  GstVideoInfo out_info; /* for process_video */

  RawLayout in_layout; /* of the present frame */
  gboolean has_doubted_stride;
  RawStamp caps_stamp; /* what `in_caps` say; zeroed if they are wrong */
  RawStamp in_stamp; /* of the present frame, if `is_stamped` */
  gboolean is_stamped, has_stale_margins;
  gboolean has_doubted_depth;
  guint n_depth_frames;

  gboolean peer_takes_strides;
  GType peer_pool_type; /* 0 unless the output pool is downstream's */
  GstAllocator *peer_allocator; /* NULL unless downstream asks for memory of its own kind */
  gboolean copy_only; /* this frame is idle, but downstream cannot read its layout */
  RawStaging staging;
  GstBuffer *retry; /* the input of a frame that has to run again */
} GstRawFilterPrivate;

GstRawFilterPrivate *raw_filter_private (gpointer filter);
#define PRIVATE(object) raw_filter_private (object)

/* Posts the error, and gives GST_FLOW_ERROR. */
GstFlowReturn raw_filter_fail (GstRawFilter *filter, const GError *error);
/* Runs `inspect`, negotiation and `configure`, and finds `in_layout`. Takes back changes that make
 * them fail, and posts any other error. */
GstFlowReturn raw_filter_prepare (GstRawFilter *filter, GstBuffer *input);

/* Brings the meta up to date with what stock elements did to the frame. May replace the buffer. */
gboolean raw_filter_refresh_input (GstRawFilter *filter, GstBuffer **buffer, GError **error);
void raw_filter_stamp_output (GstRawFilter *filter, GstBuffer *output);
/* Stamps a processed frame, and lets an output buffer keep its metas for the next one. */
void raw_filter_finish_metas (GstRawFilter *filter, GstBuffer *input, GstBuffer *output);
/* Warns once if the samples plainly have another depth than stated. */
void raw_filter_check_depth (GstRawFilter *filter, const RawFrame *stored);

void raw_filter_write_members (GstRawFilter *filter);
/* Puts the whole changes in force, on trial. */
void raw_filter_apply_changes (GstRawFilter *filter);
void raw_filter_accept_changes (GstRawFilter *filter);
/* Takes back one change on trial, and turns `error` into a warning. FALSE if there is none. */
gboolean raw_filter_reject_change (GstRawFilter *filter, GError **error);

void raw_filter_install_buffer_handling (GstBaseTransformClass *transform_class);
void raw_filter_install_meta_handling (GstBaseTransformClass *transform_class);
void raw_filter_install_negotiation (GstBaseTransformClass *transform_class);
/* The same caps in system memory. */
GstCaps *raw_filter_plain_caps (const GstCaps *caps);
