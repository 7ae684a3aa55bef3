/* What the tests of the correcting filters share. */
#pragma once

#include <gst/check/gstcheck.h>
#include <math.h>

#include "pnm/pnm.h"
#include "test-support.h"

#define MONO(size) "video/x-raw,format=GRAY16_LE,bpp=12," size
#define BAYER(size) "video/x-bayer,format=rggb12le," size

/* Pushes a buffer, and asserts the output's first samples. */
#define assert_output(harness, buffer, ...) \
  G_STMT_START \
  { \
    const guint32 expected_[] = { __VA_ARGS__ }; \
    g_autofree guint32 *got_ = test_harness_process (harness, buffer); \
    for (guint i_ = 0; i_ < G_N_ELEMENTS (expected_); i_++) \
      ck_assert_uint_eq (got_[i_], expected_[i_]); \
  } \
  G_STMT_END

static inline RawFormat
input_format (GstHarness *harness)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->srcpad);
  RawFormat format;

  ck_assert (raw_format_from_caps (&format, caps, NULL));
  return format;
}

static inline GstBuffer *
frame_of (GstHarness *harness, const guint32 *samples)
{
  RawFormat format = input_format (harness);

  return test_buffer_new (&format, samples);
}

#define FRAME(harness, ...) frame_of (harness, (const guint32[]){ __VA_ARGS__ })

static inline GstBuffer *
flat_frame (GstHarness *harness, guint32 sample)
{
  RawFormat format = input_format (harness);

  return test_buffer_new_flat (&format, sample);
}

static inline void
assert_refused (const char *element, const char *caps, const char *pattern)
{
  g_autoptr (GstHarness) h = test_harness_new (element, caps);

  test_harness_expect_error (h, flat_frame (h, 0), pattern);
}

static inline guint32 *
load_shared_pgm (const char *name)
{
  g_autofree char *path = test_shared_path (name);
  g_autoptr (PnmImage) image = pnm_load (path, NULL);
  guint32 *samples = g_new0 (guint32, image->width * image->height);
  for (guint i = 0; i < image->width * image->height; i++)
    samples[i] = image->samples[i];
  return samples;
}

static inline double
random_normal (GRand *rand)
{
  return sqrt (-2 * log (1 - g_rand_double (rand))) * cos (2 * G_PI * g_rand_double (rand));
}

static inline GstMessage *
pop_message (GstHarness *harness, GstMessageType type)
{
  GstMessage *message = gst_bus_pop_filtered (GST_ELEMENT_BUS (harness->element), type);

  ck_assert (message != NULL);
  return message;
}
