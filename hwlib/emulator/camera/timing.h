/* From a camera's settings to times. */
#pragma once

#include "emulator/camera/camera.h"

typedef struct {
  EmuSpan scan; /* inside the array, and never empty */
  gboolean halve_rows, interlaced;
  double row_ns;
  double scan_row_ns; /* for each row of the scan window, read or skipped */
  gint64 period_ns; /* a frame, or a field */
  gint64 frame_ns;
  gint64 exposure_ns;
  const char *fault; /* of a slave's triggers */
} EmuTiming;

/* `triggers` is the receiver's format if that paces the chip, or else NULL. */
EmuTiming emu_timing_solve (
    const EmuCameraSetup *setup, double mclk_hz, const ImagerCaptureFormat *triggers);

#define EMU_RESET_LOG_SIZE 64

/* How far the reset has lately run ahead of the readout. The newest entry comes first. */
typedef struct {
  int count;
  struct {
    gint64 since_ns, lead_ns;
  } entries[EMU_RESET_LOG_SIZE];
} EmuResetLog;

void emu_reset_log_note (EmuResetLog *log, gint64 now_ns, gint64 lead_ns);
/* Of the row that is read at `read_ns`. The oldest entry counts as having always been in force. */
gint64 emu_reset_log_get_exposure_ns (const EmuResetLog *log, gint64 read_ns);
