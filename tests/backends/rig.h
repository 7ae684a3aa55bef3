/* Driving a capture as a device does. */
#pragma once

#include "capture/linux-capture.h"

void rig_free (ImagerCapture *capture);
void rig_release (ImagerCaptureBuffer *buffer);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerCapture, rig_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerCaptureBuffer, rig_release)

/* Returns `capture`. */
ImagerCapture *rig_start (ImagerCapture *capture, const ImagerCaptureFormat *format);
ImagerCaptureBuffer *rig_next (ImagerCapture *capture);

/* The capture takes in what has come, finds no frame, and asks for a wait that does not spin. */
ImagerCaptureWait rig_check_idle (ImagerCapture *capture);
/* The next outcome is an error. */
void rig_check_failure (ImagerCapture *capture, ImagerError code, const char *pattern);
/* `pattern` is a glob for the whole message. */
void rig_check_error (const GError *error, ImagerError code, const char *pattern);
