/* Averages frames of a stream into a reference. */
#pragma once

#include "common/raw-frame.h"
#include "reference.h"

typedef struct ShadingCollector ShadingCollector;

/* `count` is of lines if `per_column`, else of frames. */
ShadingCollector *shading_collector_new (const RawFormat *format, gboolean per_column, int count);
void shading_collector_free (ShadingCollector *collector);

/* NULL until it has enough. */
ShadingReference *shading_collector_add (ShadingCollector *collector, const RawFrame *frame);
