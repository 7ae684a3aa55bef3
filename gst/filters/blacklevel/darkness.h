/* Tells optically black margins from strips of the picture, by a few hundred samples. */
#pragma once

#include "common/raw-frame.h"

/* `level` is the green or mono level measured in the margins, and `stated` the one in the frame's
 * meta, or negative; both in sensor codes. TRUE unless the frame shows otherwise, so a capped lens
 * passes, and so does a frame too small to judge. */
gboolean black_margins_are_dark (
    const RawFrame *frame, const RawMargins *margins, double level, double stated);
