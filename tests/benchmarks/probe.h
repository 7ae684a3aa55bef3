/* What harness.py calls: elements between two bare pads, and the plain loops set beside them. */
#pragma once

#include <gst/gst.h>

typedef struct Probe Probe;

/* `elements` is a launch line. NULL, after a message, if it cannot be built. */
Probe *probe_new (const char *elements, const char *caps);
void probe_free (Probe *self);

/* Nanoseconds from a new writable buffer around `data` going in until a buffer comes out.
 * Negative, after a message, if none came out of that same push. */
gint64 probe_push (Probe *self, guint8 *data, gsize size);

/* Has a controller give the first element's property this value, from the next push on. */
void probe_control (Probe *self, const char *property, double value);

/* Copies up to `size` bytes of the last output, and returns how many it has. */
gsize probe_read_output (Probe *self, guint8 *data, gsize size);
/* The bytes allocated for the last output: 0 if it lies in the input. */
gsize probe_get_output_allocation (Probe *self);
/* A field of the latest element message that has it, or NaN. */
double probe_get_statistic (Probe *self, const char *field);
/* The heap allocations of the last push. They are counted only where heap.c is preloaded. */
gint64 probe_get_allocations (Probe *self);

/* Both give nanoseconds. */
gint64 probe_time_memcpy (guint8 *dest, const guint8 *src, gsize size);
gint64 probe_time_table (guint16 *samples, gsize count, const guint16 *table);

/* The instruction path that an element made now would take. */
const char *probe_get_path (void);
/* The paths of this machine, from the slowest up, and then NULL. */
const char *probe_list_path (gsize index);
