/* Emulated devices to calibrate. Every helper asserts that its calls succeed. */
#pragma once

#include "core/calibration.h"
#include "rig.h"

ImagerDevice *bench_open (const char *chip, const char *settings);
ImagerCalibration *bench_calibrate (ImagerDevice *device, const char *procedures);
/* Asserts the failure, and that it changed neither a control nor the result. */
void bench_expect_failure (ImagerDevice *device, const char *procedures,
    const ImagerCalibrationCallbacks *callbacks, ImagerError code, const char *pattern);
/* A settled frame of the default size, under these further settings. */
ImagerFrame *bench_take (ImagerDevice *device, const char *settings);

/* Makes the board like a real one, which cannot arrange a view. */
void bench_make_manual (ImagerDevice *device);
/* Callbacks for that board, whose user data is the device: a person who does as asked. */
extern const ImagerCalibrationCallbacks bench_person;
