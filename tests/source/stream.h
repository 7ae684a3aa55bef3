/* A playing pipeline whose frames a test pulls one at a time. */
#pragma once

#include <gst/check/gstcheck.h>
#include <math.h>

#include "test-support.h"

typedef struct {
  GstElement *pipeline, *source, *sink;
  GstSample *sample; /* the last one pulled; the next three belong to it */
  GstBuffer *buffer;
  GstStructure *caps;
  RawFormat format; /* zero unless the caps are a raw format */
} Stream;

/* `launch` begins with the source, and gets an appsink at its end. A capsfilter named "linear" is
 * set to the 32-bit formats, whose name GStreamer does not parse without a warning. */
Stream *stream_new (const char *launch, ...) G_GNUC_PRINTF (1, 2);
void stream_free (Stream *stream);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Stream, stream_free)

/* FALSE if no frame comes in time. */
gboolean stream_try_pull (Stream *stream, GstClockTime timeout);
GstBuffer *stream_pull (Stream *stream);
/* Pulls until the caps have all that `caps` has. */
void stream_pull_until_caps (Stream *stream, const char *caps);
double stream_meta (Stream *stream, const char *field);
/* Waits for an error, warning or info message, and asserts that its text matches the glob. */
void stream_expect_message (Stream *stream, GstMessageType type, const char *pattern);

/* Asserts that a launch line fails, in words that match the glob. */
void expect_launch_error (const char *launch, const char *pattern);
