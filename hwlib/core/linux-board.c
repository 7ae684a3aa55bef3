#include "core/linux-board.h"

#include "bus/linux-bus.h"
#include "bus/node.h"
#include "capture/v4l2-format.h"

typedef struct {
  ImagerClock clock;
  ImagerWaiter *waiter;
  ImagerBoard *board;
} Clock;

typedef struct {
  ImagerBoard board;
  Clock clock;
} LinuxBoard;

static gint64
clock_now_ns (ImagerClock *clock)
{
  return imager_monotonic_ns () +
      imager_byte_stream_get_lead_ns (((Clock *) clock)->board->capture);
}

static gboolean
clock_sleep (ImagerClock *clock, gint64 duration_ns, GError **error)
{
  return imager_waiter_sleep (((Clock *) clock)->waiter, (duration_ns + 999) / 1000, error);
}

static void
board_free (ImagerBoard *board)
{
  if (board->capture)
    board->capture->free (board->capture);
  if (board->pins)
    board->pins->free (board->pins);
  if (board->bus)
    board->bus->free (board->bus);
  g_free (board);
}

static gboolean
open_bus (ImagerBoard *board, const ImagerLinuxSettings *settings, GError **error)
{
  if (!g_str_equal (settings->bus, "gpio")) {
    board->bus = settings->serial ? imager_spi_new (settings->bus, error)
                                  : imager_i2c_new (settings->bus, settings->address, error);
    return board->bus != NULL;
  }
  if (!settings->serial)
    return imager_refuse (error,
        "bus: this chip is on I2C, so gpio will not do. Give a node such as /dev/i2c-1; the "
        "kernel's i2c-gpio makes one of two pins.");
  return (settings->pins && *settings->pins) ||
      imager_refuse (error,
          "pins: bus=gpio needs the chip's serial pins. Give each as NAME=CHIP:LINE, as in "
          "sclk=gpiochip0:11.");
}

static ImagerCapture *
open_capture (const ImagerLinuxSettings *settings, GError **error)
{
  gboolean is_v4l2 = imager_v4l2_is_node (settings->device);

  if (!is_v4l2 && settings->bus)
    return imager_byte_stream_new (settings, error);
  if (!is_v4l2 && g_file_test (settings->device, G_FILE_TEST_EXISTS)) {
    imager_refuse (error,
        "device: %s is not a V4L2 device. Give a node such as /dev/video0; rawframeparse reads "
        "files.",
        settings->device);
    return NULL;
  }
  if (settings->sync_word && *settings->sync_word) {
    imager_refuse (error,
        "sync-word: %s is a V4L2 device, which finds the frames itself. Unset sync-word.",
        settings->device);
    return NULL;
  }
  return imager_v4l2_new (settings, error);
}

ImagerBoard *
imager_linux_board_new (const ImagerLinuxSettings *settings, ImagerWaiter *waiter, GError **error)
{
  LinuxBoard *self = g_new0 (LinuxBoard, 1);
  g_autoptr (ImagerBoard) board = &self->board;

  self->clock = (Clock){ { clock_now_ns, clock_sleep }, waiter, board };
  board->clock = &self->clock.clock;
  board->free = board_free;

  if (settings->bus && !open_bus (board, settings, error))
    return NULL;
  /* Before the pins, so that waiting for a lost receiver leaves them alone. */
  if (settings->device) {
    board->capture = open_capture (settings, error);
    if (!board->capture)
      return NULL;
  }
  board->pins = imager_gpio_new (settings->pins, settings->pin_names, error);
  return board->pins ? g_steal_pointer (&board) : NULL;
}
