#include "scanner-rig.h"

ImagerLineSensor
scan_sensor (void)
{
  return (ImagerLineSensor){
    .dummy = SCAN_DUMMY, .black = SCAN_BLACK, .active = SCAN_ACTIVE, .has_reference = TRUE
  };
}

void
scan_start (ImagerBoard *board, ImagerLineSensor sensor, int width, int bits)
{
  ImagerCaptureFormat format = { width, SCAN_LINES, bits, .period_ns = SCAN_LINES * SCAN_LINE_NS,
    .row_ns = SCAN_LINE_NS, .sensor = sensor };

  g_assert_true (board->capture->start (board->capture, &format, NULL));
}

Frame *
scan_skip (ImagerBoard *board, int buffers)
{
  while (--buffers > 0)
    frame_release (rig_next (board));

  Frame *frame = rig_next (board);

  g_assert_false (frame->broken);
  return frame;
}

void
scan_show (ImagerBoard *board, ImagerView view)
{
  g_assert_true (board->show (board, view, NULL));
}

guint32
scan_shift (ImagerBoard *board, guint32 word, int bits)
{
  guint32 in = 0;

  g_assert_true (board->bus->shift (board->bus, word, bits, &in, NULL));
  return in;
}

guint32
scan_clock_out (ImagerBoard *board, guint32 word, int bits)
{
  guint32 in = 0;

  while (bits-- > 0) {
    rig_set_pin (board, "sdi", word >> bits & 1);
    rig_set_pin (board, "sclk", TRUE);
    in = in << 1 | (board->pins->has (board->pins, "sdo") && rig_get_pin (board, "sdo"));
    rig_set_pin (board, "sclk", FALSE);
  }
  return in;
}

static guint32
afe_cycle (ImagerBoard *board, guint32 word)
{
  if (board->bus)
    return scan_shift (board, word, 16);
  rig_set_pin (board, "senb", FALSE);
  word = scan_clock_out (board, word, 16);
  rig_set_pin (board, "senb", TRUE);
  return word;
}

void
afe_write (ImagerBoard *board, guint8 reg, guint8 value)
{
  afe_cycle (board, reg << 8 | value);
}

guint8
afe_read (ImagerBoard *board, guint8 reg)
{
  afe_cycle (board, 0x4000 | reg << 8);
  return afe_cycle (board, 0x4700);
}

void
afe_bias (ImagerBoard *board)
{
  rig_sleep (board, 18000000);
  afe_write (board, 0x01, 0x08);
  afe_write (board, 0x00, 0x68);
  rig_sleep (board, 18000000);
  afe_write (board, 0x00, 0x28);
  afe_write (board, 0x02, 0x9d);
}

ImagerBoard *
afe_open (ImagerEmulatorSettings settings)
{
  settings.mclk_hz = 40e6;

  ImagerBoard *board = rig_open ("lm98519", &settings);

  afe_bias (board);
  return board;
}

void
afe_start (ImagerBoard *board)
{
  ImagerLineSensor sensor = scan_sensor ();

  sensor.two_outputs = TRUE;
  scan_start (board, sensor, 3 * (11 + SCAN_PIXELS), 10);
}

Frame *
afe_take (ImagerBoard *board)
{
  afe_start (board);

  Frame *frame = scan_skip (board, 1);

  board->capture->stop (board->capture);
  return frame;
}

int
afe_get (const Frame *frame, int color, int pixel, int line)
{
  return frame_get (frame, 3 * (11 + pixel) + color, line);
}

int
afe_sample (ImagerBoard *board, int color, int pixel)
{
  g_autoptr (Frame) frame = afe_take (board);

  return afe_get (frame, color, pixel, 0);
}
