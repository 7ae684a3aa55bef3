/* libimager: drivers for image sensors and scanner front ends, on Linux devices or emulated.
 *
 * These rules hold for every function, unless its comment says otherwise:
 * - The first parameter is the object that it acts on. No pointer may be NULL, except `error`.
 * - Arguments stay the caller's. The library copies what it needs to keep.
 * - A function that takes `error` returns FALSE or NULL on failure, and then sets `*error`, which
 *   the caller frees with g_error_free ().
 */
#pragma once

#include <imager/calibration.h>
#include <imager/chip.h>
#include <imager/device.h>
#include <imager/error.h>
#include <imager/format.h>
#include <imager/frame.h>
#include <imager/log.h>
#include <imager/v4l2.h>
