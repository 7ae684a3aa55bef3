/* Snapshots, on a flat scene that gives 4 codes for each row of exposure. */
#include "rig.h"

#define FRAME_ROWS 600
#define SHUTTER_ROWS 100

/* SNAPMODE */
#define SHUTTER 0x20
#define EXTSYNC_LOW 0x10
#define LEVEL 0x04
#define RISING 0x02
#define KAC_ENABLE 0x01
#define LM_IRQ_LOW 0x01
/* SNAPMODE1 */
#define INT_ENABLE 0x80
#define TRIGGER_FLAG 0x40
#define READ_FLAG 0x20
#define ENGAGE 0x10
#define SYNC 0x08
#define BUSY 0x04
#define TRIGGER_NOW 0x02
#define TRIGGER_ENABLE 0x01

static ImagerBoard *
open_board (const char *chip, guint8 snapmode, gboolean live)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.live = live;

  ImagerBoard *board = rig_open_raw (chip, &settings);

  rig_write_pair (board, FDELAY, FRAME_ROWS - ROWS);
  rig_write_pair (board, ITIME, SHUTTER_ROWS);
  rig_write (board, SNAPMODE, snapmode);
  rig_start (board, COLUMNS, ROWS, 12);
  return board;
}

/* Returns the time of its leading edge. */
static gint64
pulse (ImagerBoard *board, gboolean level)
{
  rig_set_pin (board, "snapshot", level);

  gint64 time_ns = rig_now_ns (board);

  rig_sleep (board, 1000);
  rig_set_pin (board, "snapshot", !level);
  return time_ns;
}

static void
sleep_until (ImagerBoard *board, gint64 start_ns, int rows)
{
  rig_sleep (board, start_ns + rows * RIG_ROW_NS - rig_now_ns (board));
}

/* Returns its end. */
static gint64
assert_next (ImagerBoard *board, guint64 sequence, gint64 start_ns, int rows, int exposed_rows)
{
  g_autoptr (Frame) frame = rig_next (board);

  g_assert_false (frame->broken);
  g_assert_cmpuint (frame->sequence, ==, sequence);
  g_assert_cmpfloat_with_epsilon (frame->end_ns - start_ns, rows * RIG_ROW_NS, 3);
  g_assert_cmpint (frame_get_signal (frame, 100, 8), ==, 4 * exposed_rows);
  g_assert_cmpint (frame_get_signal (frame, 100, 495), ==, 4 * exposed_rows);
  return frame->end_ns;
}

static void
assert_extsync (ImagerBoard *board, gint64 start_ns, int from_row, int to_row, gboolean active)
{
  for (int edge = 0; edge < 4; edge++) {
    sleep_until (board, start_ns, (edge < 2 ? from_row : to_row) + (edge % 2 ? 1 : -1));
    g_assert_cmpint (rig_get_pin (board, "extsync"), ==, (edge == 1 || edge == 2) == active);
  }
}

static void
test_kac_normal (void)
{
  for (int frames = 1; frames <= 3; frames++) {
    g_autoptr (ImagerBoard) board =
        open_board ("kac9617", frames << 6 | RISING | KAC_ENABLE, FALSE);

    for (int n = 0; n < 2; n++) {
      rig_assert_silent (board);

      gint64 start_ns = pulse (board, TRUE);

      assert_extsync (board, start_ns, frames * FRAME_ROWS, (frames + 2) * FRAME_ROWS, TRUE);
      assert_next (board, n, start_ns, (frames + 2) * FRAME_ROWS, FRAME_ROWS);
    }
  }
}

static void
test_kac_shutter (void)
{
  g_autoptr (ImagerBoard) board =
      open_board ("kac9617", 0x40 | SHUTTER | EXTSYNC_LOW | KAC_ENABLE, FALSE);

  /* In FREEZE the latch acts at once, and the shutter may stay open for longer than a frame. */
  rig_write_pair (board, ITIME, 900);
  rig_write (board, UPDATE, 1);
  g_assert_cmpint (rig_read (board, UPDATE), ==, 0);
  rig_set_pin (board, "snapshot", TRUE);
  rig_assert_silent (board);

  gint64 start_ns = pulse (board, FALSE);

  assert_extsync (board, start_ns, FRAME_ROWS, FRAME_ROWS + 900, FALSE);
  assert_next (board, 0, start_ns, 2 * FRAME_ROWS + 900, 900);

  for (int rows = 0; rows <= 2048; rows += 2048) {
    rig_write_pair (board, ITIME, rows);
    rig_write (board, UPDATE, 1);
    pulse (board, FALSE);
    rig_expect_violation (rows ? "*beyond its limit" : "*0 rows");
    frame_release (rig_next (board));
    g_test_assert_expected_messages ();
  }
}

static void
test_kac_states (void)
{
  g_autoptr (ImagerBoard) board = open_board ("kac9617", 0x40 | RISING, FALSE);
  gint64 start_ns = rig_now_ns (board);

  /* The pin is ignored in VIDEO, and FREEZE waits for the frame's end. */
  pulse (board, TRUE);
  rig_write (board, SNAPMODE, 0x40 | RISING | KAC_ENABLE);
  assert_next (board, 0, start_ns, FRAME_ROWS, SHUTTER_ROWS);
  rig_assert_silent (board);

  /* A capture start leaves the sequence alone, and SnapEnable counts at its end. */
  start_ns = pulse (board, TRUE);
  rig_start (board, COLUMNS, ROWS, 12);
  rig_write (board, SNAPMODE, 0x40 | RISING);
  start_ns = assert_next (board, 0, start_ns, 3 * FRAME_ROWS, FRAME_ROWS);
  assert_next (board, 1, start_ns, FRAME_ROWS, SHUTTER_ROWS);
}

static void
test_level (void)
{
  for (int lm = 0; lm < 2; lm++) {
    g_autoptr (ImagerBoard) board = lm
        ? open_board ("lm9617", LEVEL | RISING, FALSE)
        : open_board ("kac9617", 0x40 | LEVEL | RISING | KAC_ENABLE, FALSE);

    if (lm)
      rig_write (board, MCFG0, 0x18);
    rig_set_pin (board, "snapshot", TRUE);

    gint64 start_ns = assert_next (board, 0, rig_now_ns (board), 3 * FRAME_ROWS, FRAME_ROWS);

    rig_set_pin (board, "snapshot", FALSE);
    start_ns = assert_next (board, 1, start_ns, 3 * FRAME_ROWS, FRAME_ROWS);
    if (lm)
      assert_next (board, 2, start_ns, FRAME_ROWS, SHUTTER_ROWS);
    else
      rig_assert_silent (board);
  }
}

static void
test_short_pulse (void)
{
  g_autoptr (ImagerBoard) board = open_board ("kac9617", 0x40 | RISING | KAC_ENABLE, FALSE);

  rig_set_pin (board, "snapshot", TRUE);
  rig_expect_violation ("*snapshot pulse*");
  rig_set_pin (board, "snapshot", FALSE);
  g_test_assert_expected_messages ();
}

static void
test_lm_software (void)
{
  for (int code = 0; code < 4; code++) {
    g_autoptr (ImagerBoard) board = open_board ("lm9627", code << 6 | RISING, FALSE);

    /* Without SnapEnable the pin does nothing. The trigger cuts a video frame short. */
    pulse (board, TRUE);
    rig_sleep (board, 300 * RIG_ROW_NS);
    rig_write (board, SNAPMODE1, TRIGGER_NOW);

    gint64 start_ns = rig_now_ns (board);

    g_assert_cmphex (rig_read (board, SNAPMODE1), ==, TRIGGER_ENABLE);
    start_ns = assert_next (board, 0, start_ns, (code + 3) * FRAME_ROWS, FRAME_ROWS);
    g_assert_cmphex (rig_read (board, SNAPMODE1), ==, 0);
    assert_next (board, 1, start_ns, FRAME_ROWS, SHUTTER_ROWS);
  }
}

static void
assert_cpu_sequence (gboolean irq_active)
{
  const guint8 mode = INT_ENABLE | ENGAGE;
  g_autoptr (ImagerBoard) board =
      open_board ("lm9617", 0xc0 | SHUTTER | RISING | (irq_active ? 0 : LM_IRQ_LOW), FALSE);

  rig_write (board, MCFG0, 0x18);
  rig_write (board, SNAPMODE1, mode);
  g_assert_cmpint (rig_get_pin (board, "irq"), !=, irq_active);
  pulse (board, TRUE);
  rig_assert_silent (board);
  g_assert_cmpint (rig_get_pin (board, "irq"), ==, irq_active);
  g_assert_cmphex (rig_read (board, SNAPMODE1), ==, mode | TRIGGER_FLAG);
  g_assert_cmpint (rig_get_pin (board, "irq"), !=, irq_active);
  rig_write (board, SNAPMODE1, mode | TRIGGER_ENABLE);

  gint64 start_ns = rig_now_ns (board);

  sleep_until (board, start_ns, FRAME_ROWS + 50);
  g_assert_true (rig_get_pin (board, "extsync"));
  g_assert_cmphex (rig_read (board, SNAPMODE1), ==, mode | SYNC | TRIGGER_ENABLE);
  sleep_until (board, start_ns, FRAME_ROWS + 150);
  g_assert_cmphex (rig_read (board, SNAPMODE1), ==, mode | BUSY | TRIGGER_ENABLE);
  assert_next (board, 0, start_ns, 2 * FRAME_ROWS + SHUTTER_ROWS, SHUTTER_ROWS);
  g_assert_cmpint (rig_get_pin (board, "irq"), ==, irq_active);
  g_assert_cmphex (rig_read (board, SNAPMODE1), ==, mode | READ_FLAG);
  g_assert_cmphex (rig_read (board, SNAPMODE1), ==, mode);
}

static void
test_lm_cpu (void)
{
  assert_cpu_sequence (TRUE);
  assert_cpu_sequence (FALSE);
}

static void
test_power_down_ends_a_sequence (void)
{
  g_autoptr (ImagerBoard) board = open_board ("kac9617", 0x40 | RISING | KAC_ENABLE, FALSE);

  pulse (board, TRUE);
  rig_sleep (board, 900 * RIG_ROW_NS);
  g_assert_true (rig_get_pin (board, "extsync"));
  rig_set_pin (board, "pdwn", TRUE);
  g_assert_false (rig_get_pin (board, "extsync"));
  rig_set_pin (board, "pdwn", FALSE);
  rig_assert_silent (board);
}

/* Only lower bounds, which a slow machine cannot break. */
static void
test_live (void)
{
  for (int lm = 0; lm < 2; lm++) {
    g_autoptr (ImagerBoard) board = lm ? open_board ("lm9617", RISING, TRUE)
                                       : open_board ("kac9617", 0x40 | RISING | KAC_ENABLE, TRUE);

    if (lm)
      rig_write (board, MCFG0, 0x18);
    g_usleep (20000);

    gint64 wall_ns = g_get_monotonic_time () * 1000 - imager_emulator_get_epoch_ns (board);
    gint64 start_ns = pulse (board, TRUE);

    g_assert_cmpint (start_ns, >=, wall_ns);
    g_usleep (45000);

    gboolean active = rig_get_pin (board, "extsync");
    gint64 passed_ns = rig_now_ns (board) - wall_ns;

    g_assert_cmpint (passed_ns, >=, 45000000);
    g_assert_true (active || passed_ns >= 80000000);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/snapshot/kac-normal", test_kac_normal);
  g_test_add_func ("/emulator/snapshot/kac-shutter", test_kac_shutter);
  g_test_add_func ("/emulator/snapshot/kac-states", test_kac_states);
  g_test_add_func ("/emulator/snapshot/level", test_level);
  g_test_add_func ("/emulator/snapshot/short-pulse", test_short_pulse);
  g_test_add_func ("/emulator/snapshot/lm-software", test_lm_software);
  g_test_add_func ("/emulator/snapshot/lm-cpu", test_lm_cpu);
  g_test_add_func (
      "/emulator/snapshot/power-down-ends-a-sequence", test_power_down_ends_a_sequence);
  g_test_add_func ("/emulator/snapshot/live", test_live);
  return g_test_run ();
}
