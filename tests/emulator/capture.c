/* Timing, windows, the data port and the receiver. */
#include "rig.h"

static ImagerBoard *
open_board (const char *scene)
{
  ImagerEmulatorSettings settings = rig_settings (scene);
  ImagerBoard *board = rig_new_plain (&settings);

  rig_write (board, MCFG0, RAW_MONO);
  return board;
}

static gint64
time_next_frame_ns (ImagerBoard *board)
{
  gint64 start_ns = board->clock->now_ns (board->clock);
  g_autoptr (Frame) frame = rig_next (board);

  g_assert_false (frame->broken);
  g_assert_cmpint (frame->end_ns, ==, board->clock->now_ns (board->clock));
  return frame->end_ns - start_ns;
}

/* Section 5.7. Its 15 fps row gives 14.57 by the formula of 5.4. */
static void
test_rate_table (void)
{
  static const struct {
    double fps;
    int divider, row_delay, frame_delay;
  } table[] = { { 30, 4, 0, 9 }, { 14.57, 4, 0, 0x228 }, { 7.5, 4, 0, 0x60c },
    { 3.75, 4, 0x30c, 0x60c }, { 25, 4, 172, 0 }, { 12.5, 5, 0, 0x1e2 }, { 6.25, 5, 0, 0x5bc },
    { 3.125, 4, 156, 0xe0e }, { 5, 4, 0x2ff, 0x417 }, { 4, 5, 0, 0xa0c }, { 3, 5, 0, 0xe0e },
    { 2, 6, 200, 0xdf8 }, { 1, 6, 0x3f1, 0xf7e } };
  g_autoptr (ImagerBoard) board = open_board ("dark");

  for (gsize i = 0; i < G_N_ELEMENTS (table); i++) {
    rig_write (board, VCLKGEN, table[i].divider);
    rig_write_pair (board, RDELAY, table[i].row_delay);
    rig_write_pair (board, FDELAY, table[i].frame_delay);
    rig_start (board, COLUMNS, ROWS, 12);
    g_assert_cmpfloat_with_epsilon (1e9 / time_next_frame_ns (board) / table[i].fps, 1, 0.0015);
  }
}

/* Code 0 divides by 1, and a new divider waits for UPDATE. */
static void
test_divider (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");

  settings.mclk_hz = 12e6;

  g_autoptr (ImagerBoard) board = rig_new_plain (&settings);

  rig_write (board, VCLKGEN, 0);
  rig_write_pair (board, FDELAY, 0);
  rig_start (board, COLUMNS, ROWS, 12);
  rig_write (board, VCLKGEN, 2);
  frame_release (rig_next (board));
  g_assert_cmpint (time_next_frame_ns (board), ==, 504 * ROW_NS);

  rig_write (board, UPDATE, 1);
  frame_release (rig_next (board));
  frame_release (rig_next (board));
  g_assert_cmpint (time_next_frame_ns (board), ==, 2 * 504 * ROW_NS);
}

static void
test_latch (void)
{
  g_autoptr (ImagerBoard) board = open_board ("dark");

  rig_write_pair (board, FDELAY, 0);
  rig_start (board, COLUMNS, ROWS, 12);
  rig_write_pair (board, FDELAY, 96);
  frame_release (rig_next (board));
  g_assert_cmpint (time_next_frame_ns (board), ==, 504 * ROW_NS);

  rig_write (board, UPDATE, 1);
  g_assert_cmpint (rig_read (board, UPDATE), ==, 1);
  g_assert_cmpint (time_next_frame_ns (board), ==, 504 * ROW_NS - 2 * 72000);
  g_assert_cmpint (time_next_frame_ns (board), ==, 600 * ROW_NS);
  g_assert_cmpint (rig_read (board, UPDATE), ==, 0);
}

static void
test_gain_acts_on_unread_rows (void)
{
  g_autoptr (ImagerBoard) board = open_board ("flat");

  rig_write_pair (board, FDELAY, 9);
  rig_start (board, COLUMNS, ROWS, 12);
  rig_sleep (board, (9 + 200) * ROW_NS - 72000);
  rig_write (board, GGAIN, 16);

  g_autoptr (Frame) frame = rig_next (board);

  g_assert_cmpint (frame_get (frame, 99, 199), ==, frame_get (frame, 99, 8));
  g_assert_cmpfloat_with_epsilon (frame_get (frame, 99, 200) - frame_get (frame, 99, 199), 1002, 2);
}

static void
test_window (void)
{
  g_autoptr (ImagerBoard) board = open_board ("chart");

  rig_write_pair (board, ITIME, 100);

  g_autoptr (Frame) whole = rig_take (board);

  /* Columns 101 to 302 and rows 51 to 180, in a scan of rows 41 to 200 (mode b). */
  rig_write_pair (board, SROWS, 20 << 8 | 100);
  rig_write (board, SWLSB, 0x81);
  rig_write_pair (board, DROWS, 25 << 8 | 90);
  rig_write_pair (board, DCOLS, 25 << 8 | 75);
  rig_write (board, DWLSB, 0x25);
  rig_start (board, 202, 130, 12);
  g_assert_cmpint (time_next_frame_ns (board), ==, 160 * ROW_NS);

  g_autoptr (Frame) part = rig_next (board);

  for (int y = 0; y < 130; y++) {
    for (int x = 0; x < 202; x++)
      g_assert_cmpint (frame_get (part, x, y), ==, frame_get (whole, 101 + x, 51 + y));
  }

  /* Mode a with SwLsb: rows 41 to 202. */
  rig_write (board, SWLSB, 0);
  rig_write (board, DWLSB, 0x65);
  rig_start (board, 202, 130, 12);
  g_assert_cmpint (time_next_frame_ns (board), ==, 162 * ROW_NS);
}

static void
test_sub_sampling (void)
{
  g_autoptr (ImagerBoard) board = open_board ("chart");

  rig_write_pair (board, ITIME, 200);

  g_autoptr (Frame) whole = rig_take (board);

  for (int group = 1; group <= 2; group++) {
    rig_write (board, MCFG1, group == 1 ? 0xb0 : 0x30);
    rig_start (board, COLUMNS / 2, ROWS / 2, 12);
    g_assert_cmpint (time_next_frame_ns (board), ==, 252 * ROW_NS);

    g_autoptr (Frame) half = rig_next (board);

    for (int y = 0; y < ROWS / 2; y++) {
      for (int x = 0; x < COLUMNS / 2; x++) {
        g_assert_cmpint (
            frame_get (half, x, y), ==, frame_get (whole, 2 * x - x % group, 2 * y - y % group));
      }
    }
  }
}

static void
test_data_port (void)
{
  g_autoptr (ImagerBoard) board = open_board ("linear-ramp");
  g_autoptr (Frame) full = rig_take (board);

  rig_write (board, VMODE2, 0x30);
  for (int mode = 0; mode < 12; mode++) {
    int dropped = mode / 4 * 2, shift = mode % 4;

    rig_write (board, VMODE0, mode << 4);
    rig_start (board, 3 + COLUMNS, ROWS, 12 - dropped);

    g_autoptr (Frame) frame = rig_next (board);

    g_assert_false (frame->broken);
    g_assert_cmpint (frame->sample_bytes, ==, dropped == 4 ? 1 : 2);
    for (int x = 0; x < COLUMNS; x++) {
      g_assert_cmpint (
          frame_get (frame, 3 + x, 50), ==, (frame_get (full, x, 50) << shift) % 4096 >> dropped);
    }
  }
}

static void
test_wrong_size_is_broken (void)
{
  static const int sizes[][2] = { { 648, ROWS }, { COLUMNS, 488 }, { 700, 600 } };
  g_autoptr (ImagerBoard) board = open_board ("dark");

  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    rig_start (board, sizes[i][0], sizes[i][1], 12);

    g_autoptr (Frame) frame = rig_next (board);

    g_assert_true (frame->broken);
  }
}

static void
test_silence (void)
{
  static const guint8 writes[][2] = { { MCFG0, 0x40 }, { VMODE1, 0x01 }, { MCFG1, 0x04 } };
  static const char *const pins[] = { "pdwn", "oe" };
  g_autoptr (ImagerBoard) board = open_board ("dark");

  rig_start (board, COLUMNS, ROWS, 12);
  for (gsize i = 0; i < G_N_ELEMENTS (writes); i++) {
    rig_write (board, writes[i][0], writes[i][1]);
    rig_assert_silent (board);
    rig_write (board, writes[i][0], 0);
    g_assert_cmpint (time_next_frame_ns (board), >=, 504 * ROW_NS);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (pins); i++) {
    rig_set_pin (board, pins[i], TRUE);
    rig_assert_silent (board);
    rig_set_pin (board, pins[i], FALSE);
    g_assert_cmpint (time_next_frame_ns (board), >=, 504 * ROW_NS);
  }
}

static void
test_queue_overflows (void)
{
  static const guint64 sequences[] = { 0, 1, 2, 3, 10 };
  g_autoptr (ImagerBoard) board = open_board ("dark");

  rig_start (board, COLUMNS, ROWS, 12);
  rig_sleep (board, ROW_NS * 504 * 10);
  for (gsize i = 0; i < G_N_ELEMENTS (sequences); i++) {
    g_autoptr (Frame) frame = rig_next (board);

    g_assert_cmpuint (frame->sequence, ==, sequences[i]);
  }
}

static gpointer
release_in_thread (gpointer frame)
{
  frame_release (frame);
  return NULL;
}

static void
test_buffers_outlive_the_board (void)
{
  ImagerBoard *board = open_board ("flat");
  Frame *frame = rig_take (board);
  gconstpointer data = frame->data;

  frame_release (frame);
  frame = rig_next (board);
  g_assert_true (frame->data == data);
  imager_board_free (board);
  g_assert_cmpint (frame_get (frame, 99, 99), >, 1900);
  g_thread_join (g_thread_new ("release", release_in_thread, frame));
}

static void
test_live (void)
{
  ImagerEmulatorSettings settings = rig_settings (NULL);

  settings.noise = TRUE;

  g_autoptr (ImagerBoard) fast = rig_new (&settings);

  settings.live = TRUE;

  g_autoptr (ImagerBoard) live = rig_new (&settings);
  g_autoptr (Frame) first = rig_next (live);

  g_assert_cmpint (
      g_get_monotonic_time () * 1000, >=, first->end_ns + imager_emulator_get_epoch_ns (live));
  g_usleep (G_USEC_PER_SEC / 3);

  g_autoptr (Frame) late = rig_next (live);

  g_assert_cmpuint (late->sequence, >=, first->sequence + 5);
  for (guint64 i = 0; i < late->sequence; i++)
    frame_release (rig_next (fast));

  g_autoptr (Frame) twin = rig_next (fast);

  g_assert_cmpint (twin->end_ns, ==, late->end_ns);
  g_assert_true (frame_equal (twin, late));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/capture/rate-table", test_rate_table);
  g_test_add_func ("/emulator/capture/divider", test_divider);
  g_test_add_func ("/emulator/capture/latch", test_latch);
  g_test_add_func ("/emulator/capture/gain-acts-on-unread-rows", test_gain_acts_on_unread_rows);
  g_test_add_func ("/emulator/capture/window", test_window);
  g_test_add_func ("/emulator/capture/sub-sampling", test_sub_sampling);
  g_test_add_func ("/emulator/capture/data-port", test_data_port);
  g_test_add_func ("/emulator/capture/wrong-size-is-broken", test_wrong_size_is_broken);
  g_test_add_func ("/emulator/capture/silence", test_silence);
  g_test_add_func ("/emulator/capture/queue-overflows", test_queue_overflows);
  g_test_add_func ("/emulator/capture/buffers-outlive-the-board", test_buffers_outlive_the_board);
  g_test_add_func ("/emulator/capture/live", test_live);
  return g_test_run ();
}
