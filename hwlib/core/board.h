/* A chip's surroundings: Linux devices, or the emulator. */
#pragma once

#include "bus/bus.h"
#include "capture/capture.h"

/* What a calibration needs in front of the sensor. */
typedef enum {
  IMAGER_VIEW_USUAL,
  IMAGER_VIEW_DARK, /* a capped lens; a scanner's dark strip */
  IMAGER_VIEW_WHITE, /* an even, lit surface; a scanner's white strip */
  IMAGER_VIEW_STILL, /* a still scene of wide range */
} ImagerView;

typedef struct ImagerBoard ImagerBoard;

struct ImagerBoard {
  ImagerBus *bus; /* NULL where the driver clocks a serial port through the pins */
  ImagerPins *pins;
  ImagerClock *clock;
  ImagerCapture *capture;
  /* NULL where only a person can arrange the view. */
  gboolean (*show) (ImagerBoard *board, ImagerView view, GError **error);
  /* Frees the board with its four parts. */
  void (*free) (ImagerBoard *board);
};

static inline void
imager_board_free (ImagerBoard *board)
{
  board->free (board);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerBoard, imager_board_free)
