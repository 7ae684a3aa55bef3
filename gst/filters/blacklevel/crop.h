/* The optically black margins, and what cutting them off does to formats and caps.
 * In `overrides`, a negative margin means the caps' own. */
#pragma once

#include "common/raw-format.h"

RawMargins black_margins_resolve (const RawMargins *overrides, const RawFormat *format);

/* The caps on the other side of a crop, for `caps` on the pad of `direction`. */
GstCaps *black_crop_caps (GstCaps *caps, GstPadDirection direction, const RawMargins *overrides);
