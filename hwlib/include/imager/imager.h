/* libimager: drivers for image sensors and scanner front ends, on Linux devices or emulated. */
#pragma once

#include <imager/calibration.h>
#include <imager/chip.h>
#include <imager/device.h>
#include <imager/error.h>
#include <imager/format.h>
#include <imager/frame.h>
#include <imager/log.h>
#include <imager/v4l2.h>
