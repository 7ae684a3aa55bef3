/* What the files of the base class share. Not for subclasses. */
#pragma once

#include "settings.h"
#include "staging.h"

typedef struct {
  RawSettings settings;
  gboolean started; /* under the object lock; while FALSE, settings apply at once */
  int bit_depth;
  int stride_bytes;
  gboolean post_messages;
  guint n_threads;
  RawWorkers *workers;

  GstCaps *in_caps, *out_caps;
  gboolean same_caps;
  gboolean configured;
  RawFormat in, out;
  GstVideoInfo out_info; /* for process_video */

  RawLayout in_layout; /* of the present frame */
  gboolean has_doubted_stride;

  gboolean peer_takes_strides;
  GType peer_pool_type; /* 0 unless the output pool is downstream's */
  GstAllocator *peer_allocator; /* NULL unless downstream asks for memory of its own kind */
  gboolean copy_only; /* this frame is idle, but downstream cannot read its layout */
  RawStaging staging;
} GstRawFilterPrivate;

GstRawFilterPrivate *raw_filter_private (gpointer filter);
#define PRIVATE(object) raw_filter_private (object)

/* Posts the error, and gives GST_FLOW_ERROR. */
GstFlowReturn raw_filter_fail (GstRawFilter *filter, const GError *error);
/* Finds `in_layout`; does no more while caps and settings are as they were. */
gboolean raw_filter_configure (GstRawFilter *filter, GstBuffer *input, GError **error);

void raw_filter_install_buffer_handling (GstBaseTransformClass *transform_class);
void raw_filter_install_negotiation (GstBaseTransformClass *transform_class);
/* The same caps in system memory. */
GstCaps *raw_filter_plain_caps (const GstCaps *caps);
