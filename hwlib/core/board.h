/* A chip's surroundings: Linux devices, or the emulator. */
#pragma once

#include "bus/bus.h"
#include "capture/capture.h"

typedef struct ImagerBoard ImagerBoard;

struct ImagerBoard {
  ImagerBus *bus;
  ImagerPins *pins;
  ImagerClock *clock;
  ImagerCapture *capture;
  /* Frees the board with its four parts. */
  void (*free) (ImagerBoard *board);
};

static inline void
imager_board_free (ImagerBoard *board)
{
  board->free (board);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerBoard, imager_board_free)
