/* imagerctl: what its commands share. It uses libimager's public API only. */
#pragma once

#include <imager/imager.h>

/* A command line, parsed. */
typedef struct {
  const ImagerChip *chip;
  ImagerDevice *device; /* with the preset and the controls set, and not yet open */
  ImagerFormat format; /* from --size, --bits and --rate */
  GPtrArray *operands; /* the words after the chip that are not NAME=VALUE */
  GPtrArray *controls; /* the names that were set */
} Invocation;

typedef enum {
  TAKES_CHIP = 1 << 0,
  TAKES_OPERANDS = 1 << 1,
  TAKES_CONTROLS = 1 << 2, /* and --preset */
  TAKES_FORMAT = 1 << 3,
  CHIP_IS_OPTIONAL = 1 << 4, /* the first one stands in */
} CommandFlags;

typedef struct {
  const char *name, *synopsis, *summary;
  const char *details; /* for --help; may be NULL */
  CommandFlags flags;
  const GOptionEntry *options; /* may be NULL */
  gboolean (*run) (Invocation *invocation, GError **error);
} Command;

extern const Command chips_command, controls_command;
extern const Command probe_command, dump_command, read_command, write_command;
extern const Command timing_command, capture_command, calibrate_command, selftest_command;

/* Sets the error that stands for a wrong command line, and gives FALSE. */
#define usage_error(error, ...) \
  (g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, __VA_ARGS__), FALSE)

/* `argv` starts at the command's name. Answers --help itself, and exits. */
gboolean invocation_parse (Invocation *self, const Command *command, char **argv, GError **error);
void invocation_print_warnings (const Invocation *self);
void invocation_clear (Invocation *self);
gboolean invocation_has_set (const Invocation *self, const char *control);
gboolean invocation_is_emulated (const Invocation *self);
gboolean invocation_is_scanner (const Invocation *self);
/* Says so if no board was named. */
void invocation_announce (const Invocation *self);
/* Reads every documented register. */
gboolean read_registers (ImagerDevice *device, guint8 values[IMAGER_N_REGISTERS], GError **error);

/* Makes Ctrl-C and SIGTERM interrupt this device, which may be NULL. */
void interrupt_watch (ImagerDevice *device);
/* The signal that came, or 0. */
int interrupt_get_signal (void);
