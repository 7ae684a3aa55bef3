/* Frames here are 4x2 at 8 bits, so that a stream can be written as text. "<>" is the sync word. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "rig.h"

#define SYNC "3c3e"
#define PERIOD_NS 20000000

static const ImagerCaptureFormat tiny = { 4, 2, 8, .period_ns = PERIOD_NS };

static char *path; /* of the file or FIFO */

static ImagerCapture *
open_file (const char *content, ImagerLinuxSettings settings)
{
  unlink (path);
  g_assert_true (g_file_set_contents (path, content, -1, NULL));
  settings.device = path;
  return imager_byte_stream_new (&settings, NULL);
}

static ImagerCapture *
start_file (const char *content, const char *sync_word)
{
  return rig_start (open_file (content, (ImagerLinuxSettings){ .sync_word = sync_word }), &tiny);
}

static ImagerCapture *
start_fifo (const char *sync_word, gboolean live, int *writer)
{
  ImagerLinuxSettings settings = { .device = path, .sync_word = sync_word, .live = live };

  unlink (path);
  g_assert_cmpint (mkfifo (path, 0600), ==, 0);

  ImagerCapture *capture = rig_start (imager_byte_stream_new (&settings, NULL), &tiny);
  ImagerCaptureWait wait = rig_check_idle (capture); /* with no writer yet */
  g_assert_true (wait.fd >= 0 && wait.delay_us == -1);
  *writer = open (path, O_WRONLY);
  return capture;
}

static void
put (int writer, const char *text)
{
  g_assert_cmpint (write (writer, text, strlen (text)), ==, strlen (text));
}

/* Returns the frame's time. */
static gint64
expect (ImagerCapture *capture, guint64 sequence, const char *pixels)
{
  g_autoptr (ImagerCaptureBuffer) buffer = rig_next (capture);
  g_autofree char *got = g_strndup ((char *) buffer->data, 2 * buffer->stride);

  g_assert_cmpstr (got, ==, pixels);
  g_assert_cmpuint (buffer->sequence, ==, sequence);
  return buffer->end_ns;
}

static void
test_file (void)
{
  g_autoptr (ImagerCapture) capture = start_file ("aaaaaaaabbbbbbbbccccccccddd", NULL);
  gint64 first_ns = expect (capture, 0, "aaaaaaaa");

  g_assert_cmpint (expect (capture, 1, "bbbbbbbb"), ==, first_ns + PERIOD_NS);
  capture->stop (capture);
  rig_start (capture, &tiny);
  g_assert_cmpint (expect (capture, 0, "cccccccc"), >=, first_ns + 2 * PERIOD_NS);
  rig_check_failure (capture, IMAGER_ERROR_END, "device: *");
}

static void
test_pacing (void)
{
  ImagerCaptureFormat hourly = { 4, 2, 8, .period_ns = 3600 * G_GINT64_CONSTANT (1000000000) };
  g_autoptr (ImagerCapture) fast = open_file ("aaaaaaaa", (ImagerLinuxSettings){ 0 });
  g_autoptr (ImagerCapture) live = open_file ("aaaaaaaa", (ImagerLinuxSettings){ .live = TRUE });

  expect (rig_start (fast, &hourly), 0, "aaaaaaaa");
  g_assert_cmpfloat_with_epsilon (rig_check_idle (rig_start (live, &hourly)).delay_us, 3.6e9, 6e7);

  gint64 end_ns = expect (rig_start (live, &tiny), 0, "aaaaaaaa");
  g_assert_cmpint (end_ns, <=, imager_monotonic_ns ());
}

static void
test_words (void)
{
  ImagerLinuxSettings settings = { .alignment = IMAGER_ALIGNMENT_HIGH };
  ImagerCapture *capture =
      rig_start (open_file ("\x30\x12\xc0\xab", settings), &(ImagerCaptureFormat){ 2, 1, 12 });
  g_autoptr (ImagerCaptureBuffer) buffer = rig_next (capture);

  capture->free (capture);
  g_assert_true (buffer->sample_bytes == 2 && buffer->stride == 4);
  g_assert_cmphex (((guint16 *) buffer->data)[0] >> buffer->shift, ==, 0x123);
  g_assert_cmphex (((guint16 *) buffer->data)[1] >> buffer->shift, ==, 0xabc);
}

static void
test_fields (void)
{
  ImagerCaptureFormat fields = { 2, 1, 8, .interlaced = TRUE };
  g_autoptr (ImagerCapture) capture = open_file ("aAbBcCdD", (ImagerLinuxSettings){ 0 });

  for (int i = 0; i < 4; i++) {
    g_autoptr (ImagerCaptureBuffer) buffer = rig_next (rig_start (capture, &fields));

    g_assert_cmpint (buffer->data[0], ==, 'a' + i);
    g_assert_cmpint (buffer->second_field, ==, i % 2);
    g_assert_cmpint (buffer->sequence, ==, i % 2);
  }
}

static void
test_no_frame_in_file (void)
{
  g_autoptr (ImagerCapture) brief = start_file ("aaaaaaa", NULL);
  g_autoptr (ImagerCapture) unmarked = start_file ("aaaaaaaabbbbbbbbcccccccc", SYNC);

  rig_check_failure (brief, IMAGER_ERROR_FILE, "device: *no whole frame of 4x2*(8 bytes).*");
  rig_check_failure (unmarked, IMAGER_ERROR_FILE, "device: *behind sync-word*");
}

static void
test_sync_word (void)
{
  g_autoptr (ImagerCapture) capture = start_file ("junk<<>aaaaaaaa<>bb<>cccccccc<>d<>ddddd"
                                                  "<>eeeeeeeeeee<>ffffffff<>gggggggg??hhhhhhhh"
                                                  "<>iiiiiiii<>jjjjjjj<",
      "0x3C 3e");

  expect (capture, 0, "aaaaaaaa");
  expect (capture, 2, "cccccccc"); /* b is short */
  expect (capture, 3, "d<>ddddd"); /* pixels may look like the word */
  expect (capture, 5, "ffffffff"); /* e is long */
  expect (capture, 8, "iiiiiiii"); /* h has lost its word, which puts g in doubt */
  rig_start (capture, &tiny);
  expect (capture, 0, "jjjjjjj<");
  rig_check_failure (capture, IMAGER_ERROR_END, "*");
}

static void
test_short_reads (void)
{
  int writer;
  g_autoptr (ImagerCapture) capture = start_fifo (SYNC, TRUE, &writer);

  for (const char *byte = "?<>abcdefg"; *byte; byte++) {
    put (writer, (char[]){ *byte, 0 });
    rig_check_idle (capture);
  }
  put (writer, "h");
  expect (capture, 0, "abcdefgh");

  put (writer, "<>iiiiiii<"); /* whole, or torn by one byte? */
  rig_check_idle (capture);
  put (writer, ">jjjjjjjj");
  expect (capture, 2, "jjjjjjjj");
  put (writer, "<>kk<>kkkk"); /* silence confirms it */
  expect (capture, 3, "kk<>kkkk");
  close (writer);
}

static void
test_idle_gap (void)
{
  int writer;
  g_autoptr (ImagerCapture) capture = start_fifo (NULL, TRUE, &writer);

  put (writer, "aaaaaaaabbb");
  expect (capture, 0, "aaaaaaaa");
  for (gint64 left_us; (left_us = rig_check_idle (capture).delay_us) > 0;)
    g_usleep (left_us);
  put (writer, "cccccccc");
  expect (capture, 2, "cccccccc");
  close (writer);
}

static void
test_stale_frames (void)
{
  int writer;
  g_autoptr (ImagerCapture) capture = start_fifo (NULL, TRUE, &writer);

  put (writer, "aa");
  rig_check_idle (capture);
  put (writer, "aaaaaabbbbbbbbccc");
  rig_start (capture, &tiny);
  rig_start (capture, &(ImagerCaptureFormat){ 2, 2, 8 });
  put (writer, "cccccdddd");
  expect (capture, 0, "dddd");
  close (writer);
}

static void
test_nothing_is_stale_unless_live (void)
{
  int writer;
  g_autoptr (ImagerCapture) capture = start_fifo (NULL, FALSE, &writer);

  put (writer, "aaa");
  g_assert_cmpint (rig_check_idle (capture).delay_us, ==, -1);
  put (writer, "aaaaabbbbbbbbcc");
  rig_start (capture, &tiny);
  close (writer);
  expect (capture, 0, "aaaaaaaa");
  expect (capture, 1, "bbbbbbbb");
  rig_check_failure (capture, IMAGER_ERROR_IO, "device: the writer of * has gone away*");
}

static void
test_character_device (void)
{
  int master = posix_openpt (O_RDWR | O_NOCTTY);

  if (master < 0 || unlockpt (master) != 0) {
    g_test_skip ("There are no pseudo-terminals.");
    return;
  }

  ImagerLinuxSettings settings = { .device = ptsname (master), .live = TRUE };
  g_autoptr (ImagerCapture) capture = imager_byte_stream_new (&settings, NULL);

  put (master, "stale");
  rig_check_idle (rig_start (capture, &tiny));
  put (master, "\r\n\003\004\021\023\177\377"); /* all of which a terminal would act on */
  expect (capture, 0, "\r\n\003\004\021\023\177\377");
  close (master);
  rig_check_failure (capture, IMAGER_ERROR_IO, "device: *");
}

int
main (int argc, char **argv)
{
  g_autofree char *folder = g_dir_make_tmp ("byte-stream-XXXXXX", NULL);

  path = g_build_filename (folder, "stream", NULL);
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/byte-stream/file", test_file);
  g_test_add_func ("/byte-stream/pacing", test_pacing);
  g_test_add_func ("/byte-stream/words", test_words);
  g_test_add_func ("/byte-stream/fields", test_fields);
  g_test_add_func ("/byte-stream/no-frame-in-file", test_no_frame_in_file);
  g_test_add_func ("/byte-stream/sync-word", test_sync_word);
  g_test_add_func ("/byte-stream/short-reads", test_short_reads);
  g_test_add_func ("/byte-stream/idle-gap", test_idle_gap);
  g_test_add_func ("/byte-stream/stale-frames", test_stale_frames);
  g_test_add_func ("/byte-stream/not-live", test_nothing_is_stale_unless_live);
  g_test_add_func ("/byte-stream/character-device", test_character_device);

  int status = g_test_run ();
  unlink (path);
  rmdir (folder);
  g_free (path);
  return status;
}
