#include "rig.h"

#include <math.h>
#include <string.h>

ImagerEmulatorSettings
rig_settings (const char *scene)
{
  return (ImagerEmulatorSettings){
    .mclk_hz = 48e6, .address = 0x55, .seed = 1, .scene = scene, .light = 1, .temperature_c = 25
  };
}

ImagerBoard *
rig_open (const char *chip, const ImagerEmulatorSettings *settings)
{
  g_autoptr (GError) error = NULL;
  ImagerBoard *board = imager_emulator_new (chip, settings, &error);

  g_assert_no_error (error);
  rig_sleep (board, 5000000);
  return board;
}

ImagerBoard *
rig_open_raw (const char *chip, const ImagerEmulatorSettings *settings)
{
  ImagerBoard *board = rig_open (chip, settings);

  rig_write (board, MCFG0, 0x10);
  rig_write_pair (board, RDELAY, 20);
  return board;
}

ImagerBoard *
rig_new_plain (const ImagerEmulatorSettings *settings)
{
  return rig_open ("kac9617", settings);
}

ImagerBoard *
rig_new (const ImagerEmulatorSettings *settings)
{
  ImagerBoard *board = rig_new_plain (settings);

  rig_write (board, MCFG0, RAW_MONO);
  rig_write_pair (board, RDELAY, 20);
  rig_write_pair (board, ITIME, 500);
  rig_start (board, COLUMNS, ROWS, 12);
  return board;
}

void
rig_write (ImagerBoard *board, guint8 reg, guint8 value)
{
  g_assert_true (board->bus->write (board->bus, reg, value, NULL));
}

void
rig_write_pair (ImagerBoard *board, guint8 high_reg, guint value)
{
  rig_write (board, high_reg, value >> 8);
  rig_write (board, high_reg + 1, value & 0xff);
}

guint8
rig_read (ImagerBoard *board, guint8 reg)
{
  guint8 value = 0;

  g_assert_true (board->bus->read (board->bus, reg, &value, NULL));
  return value;
}

void
rig_set_pin (ImagerBoard *board, const char *name, gboolean level)
{
  g_assert_true (board->pins->set (board->pins, name, level, NULL));
}

gboolean
rig_get_pin (ImagerBoard *board, const char *name)
{
  gboolean level = FALSE;

  g_assert_true (board->pins->get (board->pins, name, &level, NULL));
  return level;
}

gint64
rig_now_ns (ImagerBoard *board)
{
  return board->clock->now_ns (board->clock);
}

void
rig_sleep (ImagerBoard *board, gint64 duration_ns)
{
  g_assert_true (board->clock->sleep (board->clock, duration_ns, NULL));
}

void
rig_unlock (ImagerBoard *board)
{
  rig_write (board, MCFG1, 0x08);
  rig_write (board, 0x32, 0x40);
  rig_write (board, 0x30, 0x40);
  rig_write (board, MCFG1, 0x00);
}

void
rig_expect_violation (const char *pattern)
{
  g_test_expect_message ("imager", G_LOG_LEVEL_WARNING, pattern);
}

void
rig_start_format (ImagerBoard *board, ImagerCaptureFormat format)
{
  board->capture->stop (board->capture);
  if (!board->pins->has (board->pins, "irq"))
    rig_write (board, UPDATE, 1);
  g_assert_true (board->capture->start (board->capture, &format, NULL));
}

void
rig_start (ImagerBoard *board, int width, int height, int bits)
{
  rig_start_format (board, (ImagerCaptureFormat){ .width = width, .height = height, .bits = bits });
}

void
rig_assert_silent (ImagerBoard *board)
{
  ImagerCaptureWait wait = { -1, -1 };
  Frame *frame = NULL;

  g_assert_true (board->capture->try_next (board->capture, &frame, &wait, NULL));
  g_assert_null (frame);
  g_assert_cmpint (wait.delay_us, ==, -1);
}

Frame *
rig_next (ImagerBoard *board)
{
  for (;;) {
    ImagerCaptureWait wait = { -1, -1 };
    Frame *frame = NULL;

    g_assert_true (board->capture->try_next (board->capture, &frame, &wait, NULL));
    if (frame)
      return frame;
    g_assert_cmpint (wait.delay_us, >, 0);
    g_usleep (wait.delay_us);
  }
}

Frame *
rig_take (ImagerBoard *board)
{
  rig_start (board, COLUMNS, ROWS, 12);
  return rig_next (board);
}

int
frame_get (const Frame *frame, int x, int y)
{
  const guint8 *row = frame->data + y * frame->stride;

  return frame->sample_bytes == 1 ? row[x] : ((const guint16 *) row)[x];
}

int
frame_get_signal (const Frame *frame, int x, int y)
{
  return frame_get (frame, x, y) - frame_get (frame, x % 2, y);
}

gboolean
frame_equal (const Frame *a, const Frame *b)
{
  return memcmp (a->data, b->data, ROWS * a->stride) == 0;
}

Statistics
frame_measure (const Frame *frame, const Frame *other)
{
  const double count = 648 * 488;
  double sum = 0, squares = 0;

  for (int y = 8; y < ROWS - 8; y++) {
    for (int x = 8; x < COLUMNS - 8; x++) {
      double value = frame_get (frame, x, y) - (other ? frame_get (other, x, y) : 0);

      sum += value;
      squares += value * value;
    }
  }
  return (Statistics){ sum / count, sqrt (MAX (squares / count - pow (sum / count, 2), 0)) };
}

void
frame_release (Frame *frame)
{
  frame->release (frame);
}
