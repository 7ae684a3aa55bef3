/* A real board, reached through Linux device nodes. */
#pragma once

#include "core/board.h"
#include "core/waiter.h"

/* Where the codes lie in a 16-bit sample. In the order of the `device-alignment` control. */
typedef enum {
  IMAGER_ALIGNMENT_AUTO, /* as the V4L2 format says; low in a byte stream */
  IMAGER_ALIGNMENT_LOW,
  IMAGER_ALIGNMENT_HIGH,
} ImagerAlignment;

typedef struct {
  const char *bus; /* NULL for a camera that the kernel drives, whose `device` has to be V4L2 */
  gboolean serial; /* `bus` is a spidev node, or "gpio" for a board with pins and no bus */
  guint address;
  const char *pins; /* "reset=gpiochip0:17,...", or NULL */
  const char *const *pin_names; /* the chip's, ending with NULL */
  const char *device; /* NULL for a board with no capture */
  ImagerAlignment alignment;
  const char *sync_word; /* hex bytes that lead each buffer of a byte stream, or NULL */
  gboolean live; /* a file is read at the frame rate */
} ImagerLinuxSettings;

/* The board's clock sleeps on `waiter`, which has to outlive it. */
ImagerBoard *imager_linux_board_new (
    const ImagerLinuxSettings *settings, ImagerWaiter *waiter, GError **error);
