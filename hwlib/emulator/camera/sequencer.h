/* The inside of a camera model, which camera.c, sequencer.c and readout.c share. */
#pragma once

#include "emulator/camera/camera.h"
#include "emulator/camera/timing.h"

typedef enum {
  EMU_PIN_RESET,
  EMU_PIN_PDWN,
  EMU_PIN_OE,
  EMU_PIN_SNAPSHOT,
  EMU_PIN_EXTSYNC,
  EMU_PIN_IRQ,
  EMU_PIN_COUNT,
} EmuPin;

typedef enum {
  EMU_PHASE_ASLEEP,
  EMU_PHASE_IDLE, /* FREEZE, the IRQ state, or a slave without triggers */
  EMU_PHASE_VIDEO,
  /* A snapshot sequence. */
  EMU_PHASE_RESET,
  EMU_PHASE_CAPTURE,
  EMU_PHASE_READOUT,
} EmuPhase;

typedef struct {
  EmuModel parent;
  const EmuCameraChip *chip;
  EmuHost *host;
  double mclk_hz;
  EmuPixels *pixels;

  gboolean pins[EMU_PIN_COUNT];
  gint64 reset_since_ns;
  gint64 pulse_since_ns; /* of the snapshot pin; negative outside a pulse */
  gint64 ready_ns;

  EmuRegisters registers;
  EmuCameraSetup setup;

  /* The phase under way. One that reads out is the frame delay, then the scan window's rows. */
  EmuPhase phase;
  gint64 start_ns, end_ns;
  EmuTiming timing;
  gboolean second_field;
  int next_row;
  EmuResetLog resets;

  gboolean pin_trigger; /* an edge that the snapshot logic has yet to see */
  gboolean triggered; /* from a trigger to the end of its sequence */
  gint64 snapshot_exposure_ns;
  gint64 shutter_close_ns; /* 0 without a shutter */

  guint32 frame_count;
  const char *frame_fault, *reported_fault;
  double black_estimate;
  gboolean black_is_current; /* the filter has seen the frame before this one */
} EmuCamera;

void emu_sequencer_run (EmuModel *model);
gboolean emu_sequencer_get_period (EmuModel *model, EmuPeriod *period);
/* After any change of a register, a pin or the receiver. */
void emu_sequencer_follow_inputs (EmuModel *model);

/* Rows on their way from the array to the receiver. */
void emu_readout_begin (EmuCamera *self, gint64 exposure_ns);
void emu_readout_row (EmuCamera *self, int row, gint64 exposed_until_ns, gint64 exposure_ns);
void emu_readout_end (EmuCamera *self);

static inline gboolean
emu_camera_drives_port (const EmuCamera *self)
{
  return self->phase != EMU_PHASE_ASLEEP && !self->setup.tri_state && !self->pins[EMU_PIN_OE];
}
