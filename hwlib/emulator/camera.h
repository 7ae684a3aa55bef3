/* The model that the camera chips share. A chip adds its registers and what they mean. */
#pragma once

#include "emulator/digital.h"
#include "emulator/registers.h"

/* The registers' meaning, in terms that are the same for all the chips. */
typedef struct {
  gboolean power_down;
  gboolean tri_state;
  gboolean awaits_trigger; /* slave or snapshot mode */
  gboolean extsync_active_low;

  int clock_divider;
  int row_clocks; /* the row delay included */
  int frame_delay_rows;
  int integration_rows; /* 0: the whole frame */
  EmuSpan scan;

  EmuAnalog analog;
  EmuBadPixelSetup bad_pixel;
  EmuBlackSetup black;
  EmuFramer framer;

  /* The first rule of the datasheet that these settings break, or NULL. */
  const char *fault;
} EmuCameraSetup;

typedef struct {
  const EmuRegister *registers;
  EmuPixelFigures pixels;
  guint8 busy_register, busy_mask;
  /* Takes a write. */
  void (*write) (EmuRegisters *registers, EmuHost *host, guint8 reg, guint8 value);
  /* Called between frames; may be NULL. */
  void (*latch) (EmuRegisters *registers);
  /* Fills in a zeroed setup from the active registers. */
  void (*decode) (const EmuRegisters *registers, EmuCameraSetup *setup);
} EmuCameraChip;

EmuModel *emu_camera_new (const EmuCameraChip *chip, EmuHost *host,
    const ImagerEmulatorSettings *settings, GError **error);
