/* Develops scenes that are given as functions. */
#pragma once

#include <gst/check/gstcheck.h>
#include <gst/video/video.h>
#include <math.h>

#include "test-support.h"

#define MANUAL "auto-white-balance=false auto-exposure=false tone-mapping=off "
#define PLAIN MANUAL "transfer=linear "

/* Light of one colour (0 red, 1 green, 2 blue), where 1 is full scale. */
typedef double (*Scene) (int x, int y, int color);

typedef struct {
  GstHarness *harness;
  RawFormat format;
  GstVideoInfo info;
  GstBuffer *output;
} Developer;

Developer *developer_new (const char *properties, const char *in_caps, const char *out_format);
void developer_free (Developer *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Developer, developer_free)

GstBuffer *developer_capture (const Developer *self, Scene scene);
/* Takes the buffer. */
void developer_push (Developer *self, GstBuffer *buffer);
void developer_show (Developer *self, Scene scene);

/* From the latest picture, 0 to 1. */
double developer_pixel (const Developer *self, int x, int y, int color);
/* A field of the latest statistics message. */
double developer_statistic (const Developer *self, const char *field);

#define assert_near(value, expected, tolerance) \
  G_STMT_START \
  { \
    double actual_ = (value); \
    ck_assert_msg (fabs (actual_ - (expected)) <= (tolerance), "%s is %g, not %g", #value, \
        actual_, (double) (expected)); \
  } \
  G_STMT_END
