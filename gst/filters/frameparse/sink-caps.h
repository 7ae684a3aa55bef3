/* What a camera's caps say of its frames, and which of its formats the parser asks for. */
#pragma once

#include "parse-settings.h"

/* FALSE unless the caps describe grey or Bayer frames, packed or not. `buffer_bytes` is the size of
 * a buffer that holds one frame, or 0. */
gboolean sink_caps_read (const GstCaps *caps, gsize buffer_bytes, ParseSettings *sent);

/* Fills in what the properties leave unset. */
void sink_caps_complete (ParseSettings *properties, const ParseSettings *sent);

/* The raw formats on offer that give what downstream takes. If there is none, all raw formats on
 * offer; and if there is none of those, anything, which is then read as bytes. */
GstCaps *sink_caps_query (
    const ParseSettings *properties, GstPad *sink, GstPad *src, GstCaps *filter);
