/* What a board and the chip model on it know of each other. */
#pragma once

#include "core/error.h"
#include "emulator/emulator.h"
#include "emulator/scenes/scene.h"

typedef struct EmuModel EmuModel;
typedef struct EmuReceiver EmuReceiver;

/* What the chip looks at, and under which conditions. */
typedef struct {
  EmuScene *scene;
  double light;
  double light_k;
  gboolean noise;
  double temperature_c;
  double mains_hz;
} EmuAmbient;

/* The board's side. It outlives the model. */
typedef struct {
  gint64 now_ns;
  gboolean live;
  gint64 epoch_ns; /* the wall clock's time at the board's 0 */
  gint64 capture_start_ns; /* the zero of the scene's time */
  EmuAmbient ambient;
  EmuModel *model;
  EmuReceiver *receiver;
  const char *chip_name;
  guint violations;
} EmuHost;

void emu_host_violation (EmuHost *host, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* The time of one frame or field with its blanking, or of one step of a snapshot sequence. */
typedef struct {
  gint64 start_ns, end_ns;
  gboolean sent; /* FALSE while the data port is silent */
  gboolean second_field;
  gboolean in_sequence;
} EmuPeriod;

/* The board runs a model up to the host's time before any other call. */
struct EmuModel {
  void (*run) (EmuModel *model);
  /* The period under way, or the first one while the chip wakes. FALSE if the chip is idle. */
  gboolean (*get_period) (EmuModel *model, EmuPeriod *period);
  /* The receiver has started or stopped. */
  void (*follow_receiver) (EmuModel *model);

  /* Refuses a capture that the board cannot make; may be NULL. */
  gboolean (*check_format) (const ImagerCaptureFormat *format, GError **error);

  /* A chip has either a serial port, whose call is one chip select, or the three I2C calls. */
  guint32 (*shift) (EmuModel *model, guint32 out, guint bits);
  gboolean (*acknowledges) (EmuModel *model, guint address);
  guint8 (*read) (EmuModel *model, guint8 reg);
  void (*write) (EmuModel *model, guint8 reg, guint8 value);

  /* The pin's number, or -1. */
  int (*find_pin) (EmuModel *model, const char *name);
  void (*drive_pin) (EmuModel *model, int pin, gboolean level);
  /* Leaves the pin to the chip and its pull resistor, and gives the level. */
  gboolean (*release_pin) (EmuModel *model, int pin);

  void (*free) (EmuModel *model);
};

/* Moves the clock on, and the model with it. */
void emu_host_advance (EmuHost *host, gint64 until_ns);
/* The wall clock, in the board's time. */
gint64 emu_host_get_wall_ns (const EmuHost *host);
/* Advances a live board to the wall clock. */
void emu_host_catch_up (EmuHost *host);
/* The same, but only while no stream of frames paces the board. TRUE if that is so. */
gboolean emu_host_follow_wall (EmuHost *host);

EmuModel *emu_kac9617_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error);
EmuModel *emu_lm9617_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error);
EmuModel *emu_lm9627_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error);
EmuModel *emu_lm9810_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error);
EmuModel *emu_lm9820_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error);
EmuModel *emu_lm98519_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error);
