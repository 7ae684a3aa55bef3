/* What the files of the base class share. Not for subclasses. */
#pragma once

#include "settings.h"
#include "staging.h"

typedef struct {
  RawSettings settings;
  gboolean started; /* under the object lock; while FALSE, settings apply at once */
  int bit_depth;
  gboolean post_messages;
  guint n_threads;
  RawWorkers *workers;

  GstCaps *in_caps, *out_caps;
  gboolean same_caps;
  gboolean configured;
  RawFormat in, out;
  GstVideoInfo out_info; /* for process_video */

  gboolean peer_takes_strides;
  gboolean copy_only; /* this frame is idle, but downstream cannot read its layout */
  GstBufferPool *pool;
  RawStaging staging;
} GstRawFilterPrivate;

GstRawFilterPrivate *raw_filter_private (gpointer filter);
#define PRIVATE(object) raw_filter_private (object)

/* Posts the error, and gives GST_FLOW_ERROR. */
GstFlowReturn raw_filter_fail (GstRawFilter *filter, const GError *error);
/* Finds the layout of `input`; does no more while caps and settings are as they were. */
gboolean raw_filter_configure (
    GstRawFilter *filter, GstBuffer *input, RawLayout *layout, GError **error);

void raw_filter_install_buffer_handling (GstBaseTransformClass *transform_class);
void raw_filter_drop_pool (GstRawFilterPrivate *priv);
