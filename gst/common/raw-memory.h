/* System memory for frames. GStreamer's own allocator aborts the program when there is none. */
#pragma once

#include <gst/gst.h>

/* Gives ordinary system memory, or NULL. */
GstAllocator *raw_memory_allocator_new (void);

/* Whether so much could be had now: to ask before code that would abort. */
gboolean raw_memory_is_available (gsize bytes);

/* Sets the error for a failed allocation, and gives FALSE. */
gboolean raw_memory_refuse (GError **error, int width, int height);
