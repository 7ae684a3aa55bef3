/* Interlace, sync modes and slave mode. */
#include "rig.h"

static const ImagerCaptureFormat whole_array = { COLUMNS, ROWS, 12 };

static ImagerBoard *
open_board (const char *chip, const char *scene)
{
  ImagerEmulatorSettings settings = rig_settings (scene);
  ImagerBoard *board = rig_open_raw (chip, &settings);

  rig_write_pair (board, ITIME, 200);
  rig_sleep (board, 100000000);
  return board;
}

static void
assert_fields (
    ImagerBoard *board, const Frame *whole, int top, int rows, int group, double period_rows)
{
  rig_write (board, MCFG1, group == 1 ? 0xc0 : 0x40);
  rig_start_format (board, (ImagerCaptureFormat){ COLUMNS, rows / 2, 12, .interlaced = TRUE });
  /* An odd number, so that the next start falls into a second field. */
  for (int n = 0; n < 3; n++) {
    gint64 start_ns = rig_now_ns (board);
    g_autoptr (Frame) field = rig_next (board);

    g_assert_false (field->broken);
    g_assert_cmpint (field->sequence, ==, n);
    g_assert_cmpint (field->second_field, ==, n % 2);
    g_assert_cmpfloat_with_epsilon (field->end_ns - start_ns, period_rows * RIG_ROW_NS, 1);
    for (int y = 0; y < rows / 2; y++) {
      int row = top + 2 * y - y % group + n % 2 * group;

      g_assert_cmpmem (field->data + y * field->stride, field->stride,
          whole->data + row * whole->stride, whole->stride);
    }
  }
}

static void
test_interlace (void)
{
  g_autoptr (ImagerBoard) lm = open_board ("lm9627", "chart");
  g_autoptr (ImagerBoard) kac = open_board ("kac9617", "chart");
  g_autoptr (Frame) lm_whole = rig_take (lm);
  g_autoptr (Frame) kac_whole = rig_take (kac);

  /* Rows 21 to 420, in a scan of rows 0 to 502. */
  rig_write (kac, SWLSB, 0x80);
  rig_write_pair (kac, DROWS, 10 << 8 | 210);
  rig_write (kac, DWLSB, 0x31);
  for (int group = 1; group <= 2; group++) {
    assert_fields (lm, lm_whole, 0, ROWS, group, 252);
    assert_fields (kac, kac_whole, 21, 400, group, 251.5);
  }
}

static void
test_whole_frame_is_two_fields (void)
{
  g_autoptr (ImagerBoard) board = open_board ("lm9617", "flat");

  rig_write (board, MCFG1, 0xc0);
  rig_write_pair (board, ITIME, 0);
  rig_write_pair (board, FDELAY, 48);
  rig_sleep (board, 100000000);
  rig_start_format (board, (ImagerCaptureFormat){ COLUMNS, ROWS / 2, 12, .interlaced = TRUE });

  g_autoptr (Frame) field = rig_next (board);

  g_assert_cmpint (frame_get_signal (field, 100, 100), ==, 4 * 600);
}

static gboolean
comes_broken (ImagerBoard *board, ImagerCaptureFormat format)
{
  rig_start_format (board, format);

  g_autoptr (Frame) frame = rig_next (board);

  return frame->broken;
}

static void
test_sync_modes (void)
{
  static const ImagerPortFlags flags[] = { 0, IMAGER_PORT_VSYNC_FIELD, IMAGER_PORT_HSYNC_INVERTED,
    IMAGER_PORT_VSYNC_INVERTED, IMAGER_PORT_PCLK_INVERTED, IMAGER_PORT_HSYNC_PULSE,
    IMAGER_PORT_VSYNC_PULSE, IMAGER_PORT_PCLK_DATA_READY };
  g_autoptr (ImagerBoard) board = open_board ("kac9617", "dark");
  ImagerCaptureFormat format = whole_array;

  for (int chip = 0; chip < 8; chip++) {
    rig_write (board, VMODE1, (1 << chip) & 0xfe);
    for (int receiver = 0; receiver < 8; receiver++) {
      format.port = flags[receiver];
      g_assert_cmpint (comes_broken (board, format), ==, chip != receiver);
    }
  }
}

static ImagerCaptureFormat
make_slave_format (gint64 period_ns, gint64 row_ns)
{
  return (ImagerCaptureFormat){ COLUMNS, ROWS, 12, .period_ns = period_ns, .row_ns = row_ns,
    .port = IMAGER_PORT_SLAVE };
}

static void
assert_slave (const char *chip)
{
  g_autoptr (ImagerBoard) board = open_board (chip, "flat");

  rig_expect_violation ("*against the host*");
  g_assert_true (comes_broken (board, make_slave_format (60000000, 100000)));
  g_test_assert_expected_messages ();
  rig_write (board, MCFG1, 0x04);
  rig_start_format (board, whole_array);
  rig_assert_silent (board);

  /* 200 rows of 100 us are 0.6 of 1/30 s. */
  rig_start_format (board, make_slave_format (60000000, 100000));
  for (int n = 0; n < 2; n++) {
    gint64 start_ns = rig_now_ns (board);
    g_autoptr (Frame) frame = rig_next (board);

    g_assert_false (frame->broken);
    g_assert_cmpint (frame->end_ns - start_ns, ==, 60000000);
    g_assert_cmpint (frame_get_signal (frame, 100, 100), ==, 1200);
  }

  rig_expect_violation ("*row triggers*");
  g_assert_true (comes_broken (board, make_slave_format (60000000, 60000)));
  rig_expect_violation ("*frame trigger*");
  g_assert_true (comes_broken (board, make_slave_format (50000000, 100000)));
  g_test_assert_expected_messages ();
}

static void
test_slave (void)
{
  assert_slave ("kac9617");
  assert_slave ("lm9617");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/port/interlace", test_interlace);
  g_test_add_func ("/emulator/port/whole-frame-is-two-fields", test_whole_frame_is_two_fields);
  g_test_add_func ("/emulator/port/sync-modes", test_sync_modes);
  g_test_add_func ("/emulator/port/slave", test_slave);
  return g_test_run ();
}
