/* The model that the camera chips share. A chip adds its registers and what they mean. */
#pragma once

#include "emulator/camera/digital.h"
#include "emulator/board/registers.h"

#define EMU_ROW_OPERATION_CLOCKS 780

typedef struct {
  gboolean pin_enabled;
  gboolean active_level; /* of the snapshot pin */
  gboolean level_mode;
  gboolean freezes; /* no video between snapshots */
  gboolean waits_for_cpu;
  int reset_frames;
  gboolean shutter;
  gboolean sync_in_readout;
  gboolean extsync_active_low;
  gboolean irq_enabled, irq_active_low;
} EmuSnapshotSetup;

/* The registers' meaning, in terms that are the same for all the chips. */
typedef struct {
  gboolean power_down;
  gboolean tri_state;
  ImagerPortFlags port;
  EmuSnapshotSetup snapshot;

  int clock_divider;
  int row_clocks; /* the row delay included */
  int frame_delay_rows;
  int integration_rows; /* 0: the whole frame */
  double integration_limit_rows;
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
  gboolean has_oe, has_irq;
  guint8 trigger_register, trigger_mask; /* the software trigger; the mask is 0 without one */
  /* Takes a write. */
  void (*write) (EmuRegisters *registers, EmuHost *host, guint8 reg, guint8 value);
  /* The bits that a read gives beyond those written; may be NULL. */
  guint8 (*read_status) (EmuRegisters *registers, guint8 reg);
  /* Called between frames. NULL if every register acts at once. */
  void (*latch) (EmuRegisters *registers);
  /* Fills in a zeroed setup from the active registers. */
  void (*decode) (const EmuRegisters *registers, EmuCameraSetup *setup);
} EmuCameraChip;

EmuModel *emu_camera_new (const EmuCameraChip *chip, EmuHost *host,
    const ImagerEmulatorSettings *settings, GError **error);
