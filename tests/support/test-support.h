/* What the tests share. The file helpers work under g_test and gst-check alike. */
#pragma once

#include <gst/check/gstharness.h>

#include "common/frame-meta.h"
#include "common/raw-frame.h"
#include "test-skip.h"

/* A path in a folder of this process, which is removed at exit. */
char *test_temp_path (const char *name);
/* The same, with `contents` written to it. A length of -1 means a string. */
char *test_temp_file (const char *name, const void *contents, gssize length);

/* Asserts that the text can be parsed. */
GstCaps *test_caps (const char *text);

/* Parses a caps string, which has to be a valid raw format. */
RawFormat test_format (const char *caps);

/* Samples are as stored (shift included), without padding, plane after plane. */
GstBuffer *test_buffer_new (const RawFormat *format, const guint32 *samples);
GstBuffer *test_buffer_new_flat (const RawFormat *format, guint32 sample);
guint32 *test_buffer_read (const RawFormat *format, GstBuffer *buffer);

/* A harness round an element, such as "rawblacklevel level=64", or a chain of them, with a bus for
 * their messages. */
GstHarness *test_harness_new (const char *element, const char *in_caps);
/* The format that the element has negotiated for its output. */
RawFormat test_harness_out_format (GstHarness *harness);
/* Pushes `buffer`, which it takes, and gives the output's samples. */
guint32 *test_harness_process (GstHarness *harness, GstBuffer *buffer);
/* Pushes `buffer`, and asserts an element error whose text matches the glob `pattern`. */
void test_harness_expect_error (GstHarness *harness, GstBuffer *buffer, const char *pattern);

/* Runs a launch line to its end. FALSE with the first error, or after a minute. */
gboolean test_run_pipeline (GError **error, const char *format, ...) G_GNUC_PRINTF (2, 3);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)
