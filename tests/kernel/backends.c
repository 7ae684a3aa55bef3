/* Checks of the back ends' own interfaces. The guest's cases set the devices up, and run these. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "bus/linux-bus.h"
#include "rig.h"

#define VIDEO "/dev/video0"
#define VIVID_PERIOD_NS (1e9 / 60)

static const ImagerCaptureFormat vga = { .width = 648, .height = 488, .bits = 12 };

static void
set_control (const char *setting)
{
  const char *argv[] = { "v4l2-ctl", "-c", setting, NULL };
  int status = -1;

  g_spawn_sync (
      NULL, (char **) argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, &status, NULL);
  g_assert_cmpint (status, ==, 0);
}

static ImagerCapture *
start_video (const ImagerCaptureFormat *format, ImagerAlignment alignment)
{
  ImagerLinuxSettings settings = { .device = VIDEO, .alignment = alignment };

  return rig_start (imager_v4l2_new (&settings, NULL), format);
}

/* vivid has grey formats of 8, 10, 12 and 16 bits. */
static void
test_containers (void)
{
  static const struct {
    int bits;
    ImagerAlignment alignment;
    int sample_bytes, shift;
  } cases[] = {
    { 6, IMAGER_ALIGNMENT_AUTO, 1, 2 },
    { 8, IMAGER_ALIGNMENT_HIGH, 1, 0 },
    { 11, IMAGER_ALIGNMENT_AUTO, 2, 1 },
    { 14, IMAGER_ALIGNMENT_AUTO, 2, 2 },
    { 14, IMAGER_ALIGNMENT_LOW, 2, 0 },
    { 10, IMAGER_ALIGNMENT_HIGH, 2, 6 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    ImagerCaptureFormat format = { .width = 64, .height = 32, .bits = cases[i].bits };
    g_autoptr (ImagerCapture) capture = start_video (&format, cases[i].alignment);
    g_autoptr (ImagerCaptureBuffer) buffer = rig_next (capture);

    g_assert_cmpint (buffer->sample_bytes, ==, cases[i].sample_bytes);
    g_assert_cmpint (buffer->shift, ==, cases[i].shift);
  }

  g_autoptr (ImagerCapture) capture = start_video (&vga, IMAGER_ALIGNMENT_AUTO);
  g_autoptr (GError) error = NULL;
  capture->start (capture, &(ImagerCaptureFormat){ 64, 32, 18 }, &error);
  rig_check_error (error, IMAGER_ERROR_INVALID, "device: *It offers: *GREY*Y12*");
}

/* Frames that are read late keep the times of their arrival. Returns the first one's age. */
static gint64
check_late_reading (const ImagerCaptureFormat *format)
{
  g_autoptr (ImagerCapture) capture = start_video (format, IMAGER_ALIGNMENT_AUTO);
  g_autoptr (ImagerCaptureBuffer) first = rig_next (capture);
  gint64 age_ns = imager_monotonic_ns () - first->end_ns;
  guint64 sequence = first->sequence;

  g_assert_cmpuint (sequence, ==, 0);
  g_usleep (G_USEC_PER_SEC);
  for (int i = 0; i < 12; i++) {
    g_autoptr (ImagerCaptureBuffer) buffer = rig_next (capture);

    sequence = buffer->sequence;
    g_assert_cmpfloat_with_epsilon (
        buffer->end_ns - first->end_ns, sequence * VIVID_PERIOD_NS, 5e8);
  }
  g_assert_cmpuint (sequence, >, 30); /* the ring ran full meanwhile */
  return age_ns;
}

static void
test_times (void)
{
  ImagerCaptureFormat slow = { .width = 64, .height = 32, .bits = 8, .row_ns = 1000000000 };

  /* With a read-out of 32 s, it shows whether that was added to the driver's time. */
  g_assert_cmpfloat_with_epsilon (check_late_reading (&slow), 0, 5e9);
  set_control ("timestamp_source=1");
  g_assert_cmpfloat_with_epsilon (check_late_reading (&slow), -32e9, 5e9);
}

static gpointer
release_all (gpointer data)
{
  for (ImagerCaptureBuffer **buffer = data; *buffer; buffer++)
    (*buffer)->release (*buffer);
  return NULL;
}

static void
test_lifetime (void)
{
  ImagerCapture *capture = start_video (&vga, IMAGER_ALIGNMENT_AUTO);
  ImagerCaptureBuffer *held[10] = { NULL };
  gsize size = (gsize) 2 * vga.width * vga.height;

  for (int i = 0; i < 8; i++) {
    held[i] = rig_next (capture);
    g_assert_cmpint (held[i]->scarce, ==, i >= 5);
    memset (held[i]->data, i, size);
  }
  rig_check_idle (capture);

  rig_start (capture, &(ImagerCaptureFormat){ 64, 32, 8 });
  held[8] = rig_next (capture);
  g_assert_cmpuint (held[8]->sequence, ==, 0);
  capture->free (capture);

  for (int i = 0; i < 8; i++)
    g_assert_true (held[i]->data[0] == i && held[i]->data[size - 1] == i);
  g_thread_join (g_thread_new ("release", release_all, held));

  g_autofree char *maps = NULL;
  g_assert_true (g_file_get_contents ("/proc/self/maps", &maps, NULL, NULL));
  g_assert_null (strstr (maps, VIDEO));
}

static void
test_fields (void)
{
  ImagerCaptureFormat format = { .width = 320, .height = 120, .bits = 8, .interlaced = TRUE };
  g_autoptr (ImagerCapture) capture = start_video (&format, IMAGER_ALIGNMENT_AUTO);
  guint64 next = 0;
  guint n_pairs = 0;

  for (int i = 0; i < 40; i++) {
    g_autoptr (ImagerCaptureBuffer) buffer = rig_next (capture);

    g_assert_false (buffer->broken);
    g_assert_cmpuint (buffer->sequence, >=, next);
    g_assert_cmpuint (buffer->sequence % 2, ==, buffer->second_field);
    n_pairs += buffer->second_field && buffer->sequence == next;
    next = buffer->sequence + 1;
  }
  g_assert_cmpuint (n_pairs, >=, 5);
}

static void
test_error_flag (void)
{
  g_autoptr (ImagerCapture) capture = start_video (&vga, IMAGER_ALIGNMENT_AUTO);
  guint n_broken = 0;

  set_control ("inject_v4l2_buf_flag_error=1");
  for (int i = 0; i < 20; i++) {
    g_autoptr (ImagerCaptureBuffer) buffer = rig_next (capture);

    n_broken += buffer->broken;
  }
  g_assert_cmpuint (n_broken, ==, 1);
}

static gboolean
get_wire (const char *line)
{
  g_autofree char *path = g_strconcat ("/sys/bus/gpio/devices/", line, "/value", NULL);
  g_autofree char *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return text[0] == '1';
}

static void
pull_wire (const char *line, gboolean level)
{
  g_autofree char *path = g_strconcat ("/sys/bus/gpio/devices/", line, "/pull", NULL);
  const char *pull = level ? "pull-up" : "pull-down";
  int fd = open (path, O_WRONLY);

  g_assert_cmpint (write (fd, pull, strlen (pull)), >, 0);
  close (fd);
}

static void
check_line (ImagerPins *pins, const char *name, const char *line)
{
  gboolean level;

  for (int pulled = 1; pulled >= 0; pulled--) {
    pull_wire (line, pulled);
    g_assert_cmpint (get_wire (line), ==, pulled); /* not driven */
    g_assert_true (pins->get (pins, name, &level, NULL));
    g_assert_cmpint (level, ==, pulled);
    for (int i = 0; i < 3; i++) {
      g_assert_true (pins->set (pins, name, i % 2, NULL));
      g_assert_cmpint (get_wire (line), ==, i % 2);
    }
    g_assert_true (pins->get (pins, name, &level, NULL));
  }
}

static void
test_lines (void)
{
  static const char *const names[] = { "irq", "extsync", "reset", NULL };
  ImagerPins *pins = imager_gpio_new ("irq=gpiochip0:5,extsync=/dev/gpiochip1:5", names, NULL);

  g_assert_true (pins->has (pins, "irq") && !pins->has (pins, "reset"));
  check_line (pins, "irq", "gpiochip0/sim_gpio5");
  check_line (pins, "extsync", "gpiochip1/sim_gpio5");
  pins->free (pins);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/v4l2/containers", test_containers);
  g_test_add_func ("/v4l2/times", test_times);
  g_test_add_func ("/v4l2/lifetime", test_lifetime);
  g_test_add_func ("/v4l2/fields", test_fields);
  g_test_add_func ("/v4l2/error-flag", test_error_flag);
  g_test_add_func ("/gpio/lines", test_lines);
  return g_test_run ();
}
