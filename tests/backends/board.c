/* What a board refuses before it needs a kernel driver. */
#include "bus/linux-bus.h"
#include "bus/pin-map.h"
#include "rig.h"

static const char *const names[] = { "reset", "snapshot", "oe", NULL };

static void
test_pins (void)
{
  static const struct {
    const char *name, *path;
    guint line;
  } expected[] = { { "reset", "/dev/gpiochip0", 17 }, { "oe", "/dev/gpiochip1", 17 },
    { "snapshot", "/dev/by-path/pci-0000:01", 0 } };
  g_autoptr (GArray) places = imager_pin_map_parse (
      "reset=gpiochip0:17, oe=/dev/gpiochip1:17,snapshot=/dev/by-path/pci-0000:01:0", names, NULL);

  g_assert_cmpuint (places->len, ==, G_N_ELEMENTS (expected));
  for (guint i = 0; i < G_N_ELEMENTS (expected); i++) {
    const ImagerPinPlace *place = &g_array_index (places, ImagerPinPlace, i);

    g_assert_cmpstr (place->name, ==, expected[i].name);
    g_assert_cmpstr (place->path, ==, expected[i].path);
    g_assert_cmpuint (place->line, ==, expected[i].line);
  }
}

static void
test_no_pins (void)
{
  ImagerPins *pins = imager_gpio_new (NULL, names, NULL);
  g_autoptr (GError) error = NULL;

  g_assert_false (pins->has (pins, "reset"));
  g_assert_false (pins->set (pins, "reset", TRUE, &error));
  rig_check_error (error, IMAGER_ERROR_INVALID, "pins: reset is needed*");
  pins->free (pins);
}

static void
test_bad_pins (void)
{
  static const char *const cases[][2] = {
    { "rest=gpiochip0:1", "pins: *'rest'*reset, snapshot, oe." },
    { "=gpiochip0:1", "pins: *no pin ''*" },
    { "oe=a:1,oe=a:2", "pins: oe is given twice*" },
    { "oe=a:1,reset=/dev/a:1", "pins: oe and reset are both on line 1*" },
    { "oe=a:1,", "pins: '' is not NAME=CHIP:LINE*" },
    { "oe", "pins: 'oe' is not*" },
    { "oe=17", "pins: 'oe=17' is not*" },
    { "oe=:17", "pins: 'oe=:17' is not*" },
    { "oe=a:", "pins: 'oe=a:' is not*" },
    { "oe=a:-1", "pins: 'oe=a:-1' is not*" },
    { "oe=a:1x", "pins: 'oe=a:1x' is not*" },
    { "oe=a:4294967297", "pins: *is not*" },
    { "oe:1=%s", "pins: 'oe:1=%s' is not*" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (imager_pin_map_parse (cases[i][0], names, &error));
    rig_check_error (error, IMAGER_ERROR_INVALID, cases[i][1]);
  }
}

static void
check_bad_bus (gboolean serial, const char *path, ImagerError code, const char *pattern)
{
  ImagerLinuxSettings settings = { .bus = path, .serial = serial, .address = 0x55 };
  g_autoptr (GError) error = NULL;

  g_assert_null (imager_linux_board_new (&settings, NULL, &error));
  rig_check_error (error, code, pattern);
}

static void
test_bad_bus (void)
{
  check_bad_bus (
      FALSE, "no-such-adapter", IMAGER_ERROR_NOT_FOUND, "bus: *no-such-adapter*modprobe*");
  check_bad_bus (FALSE, "/dev/null", IMAGER_ERROR_INVALID, "bus: /dev/null is not an I2C adapter*");
  check_bad_bus (FALSE, ".", IMAGER_ERROR_INVALID, "bus: *");
  check_bad_bus (FALSE, "gpio", IMAGER_ERROR_INVALID, "bus: *I2C*i2c-gpio*");
  check_bad_bus (TRUE, "no-such-node", IMAGER_ERROR_NOT_FOUND, "bus: *no-such-node*spidev*");
  check_bad_bus (TRUE, "/dev/null", IMAGER_ERROR_INVALID, "bus: /dev/null is not an SPI device*");
  check_bad_bus (TRUE, "gpio", IMAGER_ERROR_INVALID, "pins: bus=gpio needs*");
}

static void
check_bad_stream (const char *path, const char *sync_word, ImagerError code, const char *pattern)
{
  ImagerLinuxSettings settings = { .device = path, .sync_word = sync_word };
  g_autoptr (GError) error = NULL;

  g_assert_null (imager_byte_stream_new (&settings, &error));
  rig_check_error (error, code, pattern);
}

static void
test_bad_stream (void)
{
  static const char *const words[] = { "f", "ff0", "0x", "ffgg", " ",
    "000102030405060708090a0b0c0d0e0f10" };

  check_bad_stream ("no-such-file", NULL, IMAGER_ERROR_NOT_FOUND, "device: *no-such-file*");
  check_bad_stream (".", NULL, IMAGER_ERROR_INVALID, "device: . is nothing that gives frames*");
  for (guint i = 0; i < G_N_ELEMENTS (words); i++)
    check_bad_stream ("/dev/null", words[i], IMAGER_ERROR_INVALID, "sync-word: *in hex*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/board/pins", test_pins);
  g_test_add_func ("/board/no-pins", test_no_pins);
  g_test_add_func ("/board/bad-pins", test_bad_pins);
  g_test_add_func ("/board/bad-bus", test_bad_bus);
  g_test_add_func ("/board/bad-stream", test_bad_stream);
  return g_test_run ();
}
