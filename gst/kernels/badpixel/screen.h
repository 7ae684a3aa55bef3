/* The cheap first look for bad pixels. It only reads, and misses none that the full rule finds. */
#pragma once

#include "../base/path.h"
#include "../base/plane.h"

/* Makes flags[x] non-zero where row[x] lies more than `hot` above the second highest of its four
 * neighbours, or more than `cold` below the second lowest. Those are up[x], down[x] and
 * row[x +- step], which all have to exist. The thresholds fit into a sample. */
typedef void (*RawScreenFunc) (guint8 *flags, gconstpointer row, gconstpointer up,
    gconstpointer down, int step, guint32 hot, guint32 cold, int n);

RawScreenFunc raw_screen_func (int sample_bytes, RawPath path);
