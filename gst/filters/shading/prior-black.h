/* Notices references from files that still hold a black level which the stream has lost. */
#pragma once

#include "corrector.h"

/* TRUE if that is likely for `buffer`, which came through `sink_pad`. */
gboolean shading_black_is_in_doubt (const ShadingSetup *setup, GstPad *sink_pad, GstBuffer *buffer);
