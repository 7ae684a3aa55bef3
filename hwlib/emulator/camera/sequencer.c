/* A camera's states: video, idle, and the snapshot sequence (KAC-9617 section 6, LM section 5). */
#include "emulator/camera/sequencer.h"

#include "emulator/camera/family.h"
#include "emulator/board/receiver.h"

#include <math.h>

static gboolean
is_in_sequence (const EmuCamera *self)
{
  return self->phase >= EMU_PHASE_RESET;
}

static gboolean
is_reading (const EmuCamera *self)
{
  return self->phase == EMU_PHASE_VIDEO || self->phase == EMU_PHASE_READOUT;
}

static gboolean
is_slave (const EmuCamera *self)
{
  return (self->setup.port & IMAGER_PORT_SLAVE) != 0;
}

static const ImagerCaptureFormat *
get_triggers (const EmuCamera *self)
{
  return is_slave (self) ? emu_receiver_get_triggers (self->host->receiver) : NULL;
}

static gboolean
lacks_triggers (const EmuCamera *self)
{
  return is_slave (self) && !get_triggers (self);
}

static EmuTiming
solve_timing (const EmuCamera *self)
{
  return emu_timing_solve (&self->setup, self->mclk_hz, get_triggers (self));
}

static void
decode (EmuCamera *self)
{
  const char *earlier_fault = self->setup.fault;

  self->setup = (EmuCameraSetup){ 0 };
  self->chip->decode (&self->registers, &self->setup);

  const char *fault = emu_family_find_fault (&self->setup, self->mclk_hz);

  if (fault)
    self->setup.fault = fault;
  if (self->setup.fault != earlier_fault)
    self->frame_fault = NULL;
}

static void
enter_phase (EmuCamera *self, EmuPhase phase, gint64 start_ns, gint64 duration_ns)
{
  EmuSnapshotBits *state = &self->registers.snapshot;

  self->phase = phase;
  self->start_ns = start_ns;
  self->end_ns = start_ns + duration_ns;
  state->reading = phase == EMU_PHASE_READOUT;
  state->sync =
      phase == EMU_PHASE_CAPTURE || (state->reading && self->setup.snapshot.sync_in_readout);
  if (is_reading (self)) {
    self->next_row = self->timing.scan.first;
    self->frame_count++;
  } else {
    self->black_is_current = FALSE;
    self->resets.count = 0;
  }
}

/* Assumed: a trigger that comes while another is being served is lost. */
static void
follow_trigger (EmuCamera *self)
{
  const EmuSnapshotSetup *snapshot = &self->setup.snapshot;
  EmuSnapshotBits *state = &self->registers.snapshot;
  gboolean held = snapshot->level_mode && self->pins[EMU_PIN_SNAPSHOT] == snapshot->active_level;
  gboolean trigger =
      state->software_trigger || (snapshot->pin_enabled && (held || self->pin_trigger));

  state->software_trigger = self->pin_trigger = FALSE;
  if (is_in_sequence (self))
    return;
  if (trigger && !self->triggered) {
    self->triggered = TRUE;
    state->trigger_flag |= snapshot->irq_enabled;
  }
  /* Where only the pin can trigger, leaving snapshot mode withdraws its trigger. */
  if (!snapshot->pin_enabled && !self->chip->trigger_mask)
    self->triggered = FALSE;
  if (self->triggered && !snapshot->waits_for_cpu)
    state->enabled = TRUE;
}

/* Between frames, and at each input while idle. */
static void
choose_phase (EmuCamera *self, gint64 start_ns)
{
  const EmuSnapshotSetup *snapshot = &self->setup.snapshot;
  const EmuTiming *timing = &self->timing;

  if (self->chip->latch)
    self->chip->latch (&self->registers);
  decode (self);
  self->phase = EMU_PHASE_IDLE;
  self->timing = solve_timing (self);
  self->second_field = FALSE;
  follow_trigger (self);

  if (self->triggered && self->registers.snapshot.enabled && !lacks_triggers (self)) {
    enter_phase (self, EMU_PHASE_RESET, start_ns, snapshot->reset_frames * timing->frame_ns);
  } else if (self->triggered || snapshot->freezes || lacks_triggers (self)) {
    enter_phase (self, EMU_PHASE_IDLE, start_ns, 0);
  } else {
    enter_phase (self, EMU_PHASE_VIDEO, start_ns, timing->period_ns);
    emu_reset_log_note (&self->resets, start_ns, timing->exposure_ns);
  }
}

static void
begin_capture (EmuCamera *self)
{
  gboolean shutter = self->setup.snapshot.shutter;

  self->snapshot_exposure_ns = shutter ? self->timing.exposure_ns : self->timing.frame_ns;
  enter_phase (self, EMU_PHASE_CAPTURE, self->end_ns, self->snapshot_exposure_ns);
  self->shutter_close_ns = shutter ? self->end_ns : 0;
}

static void
end_readout (EmuCamera *self)
{
  emu_readout_end (self);
  if (self->timing.interlaced && !self->second_field) {
    self->second_field = TRUE;
    enter_phase (self, self->phase, self->end_ns, self->timing.period_ns);
    return;
  }
  if (self->phase == EMU_PHASE_READOUT) {
    self->triggered = self->registers.snapshot.enabled = FALSE;
    self->registers.snapshot.read_flag |= self->setup.snapshot.irq_enabled;
  }
  choose_phase (self, self->end_ns);
}

static gint64
get_row_end_ns (const EmuCamera *self, int row)
{
  return self->end_ns - llround ((self->timing.scan.last - row) * self->timing.scan_row_ns);
}

static gint64
get_exposure_ns (const EmuCamera *self, gint64 read_ns)
{
  if (self->phase == EMU_PHASE_READOUT)
    return self->snapshot_exposure_ns;
  /* A latch gives a whole frame one exposure. */
  if (self->chip->latch)
    return self->timing.exposure_ns;
  return emu_reset_log_get_exposure_ns (&self->resets, read_ns);
}

static void
read_next_row (EmuCamera *self, gint64 read_ns)
{
  int row = self->next_row++;
  gboolean shuttered = self->phase == EMU_PHASE_READOUT && self->shutter_close_ns;

  if (row == self->timing.scan.first)
    emu_readout_begin (self, get_exposure_ns (self, read_ns));
  if (emu_receiver_is_receiving (self->host->receiver)) {
    emu_readout_row (
        self, row, shuttered ? self->shutter_close_ns : read_ns, get_exposure_ns (self, read_ns));
  }
  if (row == self->timing.scan.last)
    end_readout (self);
}

void
emu_sequencer_run (EmuModel *model)
{
  EmuCamera *self = (EmuCamera *) model;

  while (self->phase > EMU_PHASE_IDLE) {
    gint64 event_ns = is_reading (self) ? get_row_end_ns (self, self->next_row) : self->end_ns;

    if (event_ns > self->host->now_ns)
      return;
    if (self->phase == EMU_PHASE_RESET)
      begin_capture (self);
    else if (self->phase == EMU_PHASE_CAPTURE)
      enter_phase (self, EMU_PHASE_READOUT, self->end_ns, self->timing.period_ns);
    else
      read_next_row (self, event_ns);
  }
}

gboolean
emu_sequencer_get_period (EmuModel *model, EmuPeriod *period)
{
  EmuCamera *self = (EmuCamera *) model;

  *period = (EmuPeriod){
    .start_ns = self->start_ns,
    .end_ns = self->end_ns,
    .sent = emu_camera_drives_port (self),
    .second_field = self->second_field,
    .in_sequence = is_in_sequence (self),
  };
  return self->phase > EMU_PHASE_IDLE;
}

/* Without a latch, the rest of the period runs by the new settings. */
static void
retime (EmuCamera *self, gint64 now_ns)
{
  EmuTiming old = self->timing, timing = solve_timing (self);
  double stretch = timing.row_ns / old.row_ns;

  emu_reset_log_note (&self->resets, now_ns, timing.exposure_ns);
  if (self->next_row > old.scan.first) {
    double row_left_ns = (get_row_end_ns (self, self->next_row) - now_ns) * stretch;

    timing.scan = (EmuSpan){ old.scan.first, MAX (timing.scan.last, self->next_row) };
    self->end_ns = now_ns + llround (row_left_ns) +
        llround ((timing.scan.last - self->next_row) * timing.scan_row_ns);
  } else {
    gint64 rows_ns = llround ((emu_span_get_length (timing.scan) - 1) * timing.scan_row_ns);

    self->start_ns = now_ns - llround ((now_ns - self->start_ns) * stretch);
    self->end_ns = MAX (self->start_ns + timing.period_ns, now_ns + rows_ns);
    self->next_row = timing.scan.first;
  }
  self->timing = timing;
}

static void
fall_asleep (EmuCamera *self)
{
  enter_phase (self, EMU_PHASE_ASLEEP, self->host->now_ns, 0);
  self->triggered = self->pin_trigger = FALSE;
  self->registers.snapshot.software_trigger = self->registers.snapshot.enabled = FALSE;
}

static void
follow_inputs_awake (EmuCamera *self)
{
  gint64 now_ns = MAX (self->host->now_ns, self->ready_ns);

  follow_trigger (self);

  /* A chip that freezes ends its frame first; the others start "as soon as" they are triggered. */
  gboolean cuts_video =
      self->phase == EMU_PHASE_VIDEO && self->triggered && !self->setup.snapshot.freezes;

  if (self->phase == EMU_PHASE_IDLE || cuts_video || lacks_triggers (self)) {
    emu_receiver_withdraw_frame (self->host->receiver);
    choose_phase (self, now_ns);
  } else if (self->phase == EMU_PHASE_VIDEO && !self->chip->latch) {
    retime (self, now_ns);
  } else if (self->phase == EMU_PHASE_RESET && !self->chip->latch) {
    self->timing = solve_timing (self);
  }
}

void
emu_sequencer_follow_inputs (EmuModel *model)
{
  EmuCamera *self = (EmuCamera *) model;

  decode (self);
  if (!self->pins[EMU_PIN_RESET] || self->pins[EMU_PIN_PDWN] || self->setup.power_down) {
    fall_asleep (self);
  } else if (self->phase == EMU_PHASE_ASLEEP) {
    self->ready_ns = self->host->now_ns + EMU_POWER_UP_NS;
    choose_phase (self, self->ready_ns);
  } else {
    follow_inputs_awake (self);
  }
  if (!emu_camera_drives_port (self))
    emu_receiver_abort_frame (self->host->receiver);
}
