/* Each save runs in a process whose files cannot grow past a few bytes. There the write fails, as
 * on a full disk, or the process is killed. */
#include <glib/gstdio.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common.h"
#include "regular-file.h"

#define ROOM_BYTES 20
#define MAX_DESCRIPTORS 256
#define REFUSED 1

typedef struct {
  const char *name;
  const char *file; /* below the user's data folder */
  gboolean (*save) (const char *path);
} Save;

static const char *fault;

/* The first signal may come from reserving space. The kill waits for bytes to be in the file. */
static void
kill_in_mid_write (int number)
{
  for (int fd = STDERR_FILENO + 1; fd < MAX_DESCRIPTORS; fd++) {
    if (lseek (fd, 0, SEEK_CUR) == ROOM_BYTES) /* NOLINT(bugprone-signal-handler,cert-sig30-c) */
      kill (getpid (), SIGKILL);
  }
}

static void
arm_fault (void)
{
  if (g_str_equal (fault, "none"))
    return;
  sigaction (SIGXFSZ,
      &(struct sigaction){
          .sa_handler = g_str_equal (fault, "kill") ? kill_in_mid_write : SIG_IGN },
      NULL);
  setrlimit (RLIMIT_CORE, &(struct rlimit){ 0, 0 });
  setrlimit (RLIMIT_FSIZE, &(struct rlimit){ ROOM_BYTES, ROOM_BYTES });
}

static gboolean
save_map (const char *path)
{
  g_autofree char *map = fixture ("defects.map");
  g_autoptr (GstHarness) harness = start_filter ("rawbadpixel", "map", map,
      "video/x-raw,format=GRAY16_LE,bpp=12,width=648,height=488,framerate=1/1");

  arm_fault ();
  return emit_save (harness, "save-map", path);
}

static gboolean
save_reference (const char *path)
{
  g_autofree char *white = fixture ("white-mono.pgm");
  g_autoptr (GstHarness) harness = start_filter ("rawshading", "white-file", white, MONO_CAPS);

  arm_fault ();
  return emit_save (harness, "save-white", path);
}

static gboolean
save_calibration (const char *path)
{
  g_autofree char *original = fixture ("kac9617.cal");
  g_autoptr (ImagerCalibration) calibration =
      imager_calibration_load (imager_chip_find ("kac9617", NULL), original, NULL);

  arm_fault ();
  if (g_str_has_suffix (path, ".map"))
    return imager_calibration_save_defect_map (calibration, path, NULL);
  return imager_calibration_save (calibration, path, NULL);
}

/* No handler outlives exec, so here SIGXFSZ itself is the kill. */
static gboolean
capture (const char *path)
{
  g_autofree char *program =
      g_build_filename (g_getenv ("TEST_BUILD_DIR"), "hwlib/tools/imagerctl", NULL);

  arm_fault ();
  execl (program, program, "capture", "kac9617", "--size=128x16", "--skip=0", "-o", path, NULL);
  g_assert_not_reached ();
}

static gboolean
save_preset (const char *factory)
{
  g_autoptr (GstElement) element = gst_element_factory_make (factory, NULL);

  arm_fault ();
  return gst_preset_save_preset (GST_PRESET (element), "mine");
}

static gboolean
save_source_preset (const char *path)
{
  return save_preset ("kac9617src");
}

static gboolean
save_filter_preset (const char *path)
{
  return save_preset ("rawlinearize");
}

static const Save saves[] = {
  { "save-map", "learned.map", save_map },
  { "reference-pgm", "white.pgm", save_reference },
  { "reference-pfm", "white.pfm", save_reference },
  { "calibration", "part.cal", save_calibration },
  { "defect-map", "part.map", save_calibration },
  { "capture", "frame.pgm", capture },
  { "source-preset", "gstreamer-1.0/presets/GstKac9617Src.prs", save_source_preset },
  { "filter-preset", "gstreamer-1.0/presets/GstRawLinearize.prs", save_filter_preset },
};

static int
run_save (const Save *save, const char *path, const char *with_fault)
{
  g_autofree char *index = g_strdup_printf ("%d", (int) (save - saves));
  const char *argv[] = { "/proc/self/exe", "--save", index, with_fault, path, NULL };
  g_autofree char *home = test_temp_path (save->name);
  g_auto (GStrv) environment = g_environ_setenv (g_get_environ (), "XDG_DATA_HOME", home, TRUE);
  g_autofree char *output = NULL, *errors = NULL;
  int status;

  g_assert_true (g_spawn_sync (NULL, (char **) argv, environment, G_SPAWN_DEFAULT, NULL, NULL,
      &output, &errors, &status, NULL));
  g_test_message ("%s: %s", with_fault, errors);
  return status;
}

static guint
count_files (const char *folder)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  guint n = 0;

  while (g_dir_read_name (dir))
    n++;
  return n;
}

static void
test_save (gconstpointer data)
{
  const Save *save = data;
  g_autofree char *home = test_temp_path (save->name);
  g_autofree char *path = g_build_filename (home, save->file, NULL);
  g_autofree char *folder = g_path_get_dirname (path);

  g_assert_cmpint (g_mkdir_with_parents (folder, 0700), ==, 0);
  g_assert_cmpint (run_save (save, path, "none"), ==, 0);
  g_autoptr (GBytes) earlier = read_bytes (path);
  g_assert_cmpuint (g_bytes_get_size (earlier), >, ROOM_BYTES);

  int status = run_save (save, path, "full");
  g_assert_true (WIFEXITED (status) && WEXITSTATUS (status) == REFUSED);
  g_autoptr (GBytes) after_failure = read_bytes (path);
  g_assert_true (g_bytes_equal (after_failure, earlier));
  g_assert_cmpuint (count_files (folder), ==, 1);

  status = run_save (save, path, "kill");
  g_assert_true (WIFSIGNALED (status));
  g_assert_cmpint (WTERMSIG (status), ==, save->save == capture ? SIGXFSZ : SIGKILL);
  g_autoptr (GBytes) after_kill = read_bytes (path);
  g_assert_true (g_bytes_equal (after_kill, earlier));
  g_assert_cmpint (run_save (save, path, "none"), ==, 0);
}

static void
test_what_stays (void)
{
  g_autofree char *file = test_temp_file ("file", "old", -1);
  g_autofree char *link = test_temp_path ("link"), *fifo = test_temp_path ("fifo");
  GStatBuf status;

  g_assert_cmpint (g_chmod (file, 0660), ==, 0);
  g_assert_cmpint (symlink (file, link), ==, 0);
  g_assert_true (regular_file_replace (link, "newer", 5, NULL));
  g_assert_true (g_file_test (link, G_FILE_TEST_IS_SYMLINK));
  g_assert_cmpint (g_stat (file, &status), ==, 0);
  g_assert_cmpint (status.st_size, ==, 5);
  g_assert_cmpuint (status.st_mode & 0777, ==, 0660);

  g_assert_cmpint (mkfifo (fifo, 0600), ==, 0);
  g_assert_false (regular_file_replace (fifo, "newer", 5, NULL));
  g_assert_false (g_file_test (fifo, G_FILE_TEST_IS_REGULAR));
}

int
main (int argc, char **argv)
{
  gst_init (NULL, NULL);
  if (argc == 5 && g_str_equal (argv[1], "--save")) {
    fault = argv[3];
    return saves[g_ascii_strtoull (argv[2], NULL, 10)].save (argv[4]) ? 0 : REFUSED;
  }
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (saves); i++) {
    g_autofree char *name = g_strconcat ("/saves/", saves[i].name, NULL);

    g_test_add_data_func (name, &saves[i], test_save);
  }
  g_test_add_func ("/saves/what-stays", test_what_stays);
  return g_test_run ();
}
