#include "emulator/camera/timing.h"

#include <math.h>
#include <string.h>

/* The receiver's times are whole nanoseconds, so each row may be off by one. */
static void
follow_triggers (EmuTiming *timing, const ImagerCaptureFormat *triggers, double read_rows,
    double shortest_row_ns)
{
  if (triggers->row_ns + 1 < shortest_row_ns)
    timing->fault = "the row triggers are less than 780 clocks apart";
  else if (triggers->period_ns < read_rows * (triggers->row_ns - 1))
    timing->fault = "the frame trigger comes before the last row";
  timing->row_ns = triggers->row_ns;
  timing->period_ns = timing->fault ? MAX (triggers->period_ns, ceil (read_rows * timing->row_ns))
                                    : triggers->period_ns;
}

/* Sections 5.4 and 5.5 of the KAC-9617, 7 of the LM parts. */
EmuTiming
emu_timing_solve (const EmuCameraSetup *setup, double mclk_hz, const ImagerCaptureFormat *triggers)
{
  EmuTiming timing = {
    .halve_rows = setup->framer.halve_rows,
    .interlaced = setup->framer.interlaced,
    .row_ns = 1e9 * setup->row_clocks * setup->clock_divider / mclk_hz,
  };

  timing.scan.first = MIN (setup->scan.first, EMU_ROWS - 1);
  timing.scan.last = CLAMP (setup->scan.last, timing.scan.first, EMU_ROWS - 1);

  double mode_factor = timing.halve_rows || timing.interlaced ? 0.5 : 1;
  double read_rows = mode_factor * emu_span_get_length (timing.scan);
  double exposed_rows = MIN (setup->integration_rows, MAX (setup->integration_limit_rows, 1));

  timing.period_ns = llround ((read_rows + setup->frame_delay_rows) * timing.row_ns);
  if (triggers) {
    follow_triggers (
        &timing, triggers, read_rows, timing.row_ns * EMU_ROW_OPERATION_CLOCKS / setup->row_clocks);
  }
  timing.scan_row_ns = mode_factor * timing.row_ns;
  timing.frame_ns = timing.period_ns * (timing.interlaced ? 2 : 1);
  timing.exposure_ns =
      setup->integration_rows ? llround (exposed_rows * timing.row_ns) : timing.frame_ns;
  return timing;
}

void
emu_reset_log_note (EmuResetLog *log, gint64 now_ns, gint64 lead_ns)
{
  if (log->count > 0 && log->entries[0].lead_ns == lead_ns)
    return;
  log->count = MIN (log->count + 1, EMU_RESET_LOG_SIZE);
  memmove (log->entries + 1, log->entries, (log->count - 1) * sizeof *log->entries);
  log->entries[0].since_ns = now_ns;
  log->entries[0].lead_ns = lead_ns;
}

static int
find_in_force (const EmuResetLog *log, gint64 time_ns)
{
  int index = 0;

  while (index < log->count - 1 && log->entries[index].since_ns > time_ns)
    index++;
  return index;
}

/* A lead resets this row if it is in force that long before the read, and the last reset counts.
 * Assumed: the rows that a growing lead jumps over keep the earlier one. */
gint64
emu_reset_log_get_exposure_ns (const EmuResetLog *log, gint64 read_ns)
{
  for (int index = 0; index < log->count; index++) {
    if (find_in_force (log, read_ns - log->entries[index].lead_ns) == index)
      return log->entries[index].lead_ns;
  }
  return log->entries[find_in_force (log, read_ns - log->entries[0].lead_ns)].lead_ns;
}
