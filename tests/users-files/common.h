#pragma once

#include <imager/imager.h>

#include "test-support.h"

#define MONO_CAPS "video/x-raw,format=GRAY16_LE,bpp=12,width=8,height=4,framerate=1/1"

/* The path of a file in tests/fixtures. */
char *fixture (const char *name);
GBytes *read_bytes (const char *path);
void assert_same_file (const char *path, const char *expected_path);

/* Emits an action signal that takes a path. */
gboolean emit_save (GstHarness *harness, const char *signal, const char *path);

/* A harness that has passed one flat frame, so that the element has read its files. */
GstHarness *start_filter (
    const char *element, const char *property, const char *path, const char *caps);
