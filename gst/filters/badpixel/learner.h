/* Finds the pixels that keep standing out while the picture changes. */
#pragma once

#include "common/raw-frame.h"
#include "kernels/badpixel/defects.h"

/* For frames of one format. */
typedef struct Learner Learner;

Learner *learner_new (int width);
void learner_free (Learner *learner);

/* Appends the DefectPosition of each pixel that this frame proves bad. */
void learner_watch (
    Learner *learner, const RawDefectRule *rule, const RawFrame *frame, GArray *learned);
