/* Emulated devices for libimager's tests. Every helper asserts that its calls succeed. */
#pragma once

#include <imager/imager.h>
#include <math.h>

/* Not live, and with no noise or defects, unless `settings` ("name=value ...") says otherwise. */
ImagerDevice *rig_new (const char *chip, const char *settings);
void rig_set (ImagerDevice *device, const char *settings);
/* rig_new (), opened and started. `format` may be NULL, for the default. */
ImagerDevice *rig_start (const char *chip, const char *settings, ImagerFormat *format);
ImagerFrame *rig_read (ImagerDevice *device);
void rig_skip (ImagerDevice *device, int n_frames);
guint rig_register (ImagerDevice *device, guint address);
/* Two registers as one number, the high byte first. */
guint rig_register_pair (ImagerDevice *device, guint address);

double rig_mean (const ImagerFrame *frame, int plane, int x, int y, int width, int height);
double rig_frame_mean (const ImagerFrame *frame);

/* Asserts that the chip refuses the format under these settings, in words that match the glob. */
void rig_expect_refusal (
    const char *chip, const char *settings, ImagerFormat format, const char *pattern);
void rig_assert_error (const GError *error, ImagerError code, const char *pattern);
/* Takes the device's warnings: exactly one that matches the glob, or none if that is NULL. */
void rig_assert_warning (ImagerDevice *device, const char *pattern);

/* Adds the test once for each camera, whose name it gets. */
void rig_add_for_cameras (const char *path, void (*test) (const char *chip));
/* Asserts that a read is still waiting, with no frame and no error, after a while. */
void rig_expect_no_frame (ImagerDevice *device);
