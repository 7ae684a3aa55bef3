/* Carries the frame meta and the stamp through stock gdppay and gdpdepay, which drop every meta.
 * docs/formats.md describes the events. */
#pragma once

#include <gst/gst.h>

/* Call it when an element that sends or takes raw frames starts. It serves every gdppay and
 * gdpdepay in that element's pipeline, also those that are added later. */
void gdp_meta_serve_pipeline (GstElement *element);
