#include "rig.h"

#include <poll.h>

#define PATIENCE_MS 20000

void
rig_free (ImagerCapture *capture)
{
  capture->free (capture);
}

void
rig_release (ImagerCaptureBuffer *buffer)
{
  buffer->release (buffer);
}

ImagerCapture *
rig_start (ImagerCapture *capture, const ImagerCaptureFormat *format)
{
  g_autoptr (GError) error = NULL;

  g_assert_nonnull (capture);
  capture->start (capture, format, &error);
  g_assert_no_error (error);
  return capture;
}

static ImagerCaptureBuffer *
wait_for_buffer (ImagerCapture *capture, GError **error)
{
  gint64 deadline_us = g_get_monotonic_time () + PATIENCE_MS * 1000;

  for (;;) {
    ImagerCaptureWait wait = { -1, -1 };
    ImagerCaptureBuffer *buffer = NULL;

    if (!capture->try_next (capture, &buffer, &wait, error) || buffer)
      return buffer;
    poll (&(struct pollfd){ wait.fd, POLLIN }, 1,
        wait.delay_us < 0 ? PATIENCE_MS : (wait.delay_us + 999) / 1000);
    g_assert_cmpint (g_get_monotonic_time (), <, deadline_us);
  }
}

ImagerCaptureBuffer *
rig_next (ImagerCapture *capture)
{
  g_autoptr (GError) error = NULL;
  ImagerCaptureBuffer *buffer = wait_for_buffer (capture, &error);

  g_assert_no_error (error);
  return buffer;
}

ImagerCaptureWait
rig_check_idle (ImagerCapture *capture)
{
  ImagerCaptureWait wait = { -1, 0 };

  for (int tries = 0; wait.delay_us == 0; tries++) {
    ImagerCaptureBuffer *buffer = NULL;

    wait = (ImagerCaptureWait){ -1, -1 };
    g_assert_true (capture->try_next (capture, &buffer, &wait, NULL));
    g_assert_null (buffer);
    g_assert_cmpint (tries, <, 100);
  }
  g_assert_cmpint (poll (&(struct pollfd){ wait.fd, POLLIN }, 1, 0), ==, 0);
  return wait;
}

void
rig_check_failure (ImagerCapture *capture, ImagerError code, const char *pattern)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (wait_for_buffer (capture, &error));
  rig_check_error (error, code, pattern);
}

void
rig_check_error (const GError *error, ImagerError code, const char *pattern)
{
  g_assert_error (error, IMAGER_ERROR, (int) code);
  if (!g_pattern_match_simple (pattern, error->message))
    g_error ("'%s' is not like '%s'", error->message, pattern);
}
