/* The exact bits that the scanner drivers put on their serial ports. */
#include "rig.h"

#include <string.h>

#include "core/device-private.h"

/* What passes to the emulated board. A pin is its letter: a capital for high, a small one for low,
 * and "-" with the small one when it is let go. */
static struct {
  ImagerBus bus;
  ImagerPins pins;
  ImagerClock *clock;
  GString *trace;
  GArray *words, *times_ns;
  gint64 pin_ns; /* when a pin was last set */
} spy;

static char
get_letter (const char *pin)
{
  return g_str_equal (pin, "sclk") ? 'c'
      : g_str_equal (pin, "sdi")   ? 'd'
      : g_str_equal (pin, "senb")  ? 'e'
                                   : pin[0];
}

static gboolean
spy_shift (ImagerBus *bus, guint32 out, guint bits, guint32 *in, GError **error)
{
  gint64 now_ns = spy.clock->now_ns (spy.clock);

  g_assert_cmpuint (bits, ==, 16);
  g_array_append_val (spy.words, out);
  g_array_append_val (spy.times_ns, now_ns);
  return spy.bus.shift (bus, out, bits, in, error);
}

static gboolean
spy_set (ImagerPins *pins, const char *name, gboolean level, GError **error)
{
  g_string_append_c (spy.trace, level ? g_ascii_toupper (get_letter (name)) : get_letter (name));
  spy.pin_ns = spy.clock->now_ns (spy.clock);
  return spy.pins.set (pins, name, level, error);
}

static gboolean
spy_get (ImagerPins *pins, const char *name, gboolean *level, GError **error)
{
  g_string_append_printf (spy.trace, "-%c", get_letter (name));
  return spy.pins.get (pins, name, level, error);
}

static ImagerDevice *
open_watched (const char *chip, const char *settings)
{
  ImagerDevice *device = rig_new (chip, settings);

  g_assert_true (imager_device_open (device, NULL));

  ImagerBoard *board = device->context.board;
  if (board->bus) {
    spy.bus = *board->bus;
    board->bus->shift = spy_shift;
  }
  spy.pins = *board->pins;
  board->pins->set = spy_set;
  board->pins->get = spy_get;
  spy.clock = board->clock;
  g_string_truncate (spy.trace, 0);
  g_array_set_size (spy.words, 0);
  g_array_set_size (spy.times_ns, 0);
  return device;
}

static guint32
word_at (guint index)
{
  g_assert_cmpuint (index, <, spy.words->len);
  return g_array_index (spy.words, guint32, index);
}

/* The first word from `index` on whose masked bits are `value`. */
static guint
find_word (guint index, guint32 mask, guint32 value)
{
  while ((word_at (index) & mask) != value)
    index++;
  return index;
}

static void
test_lm98x0_start (gconstpointer chip)
{
  /* Three address bits and six of data, in octal. Register 0 comes last. */
  static const guint32 words[] = { 0102, 0241, 0300, 0417, 0542, 0601, 0700, 0066 };
  g_autoptr (ImagerDevice) device = open_watched (chip,
      "color-mode=bayer sampling=cis polarity=positive offset-red=19.5 offset-green=-9.75 "
      "gain-red=1.93 gain-green=3.2");

  g_assert_true (imager_device_start (device, &(ImagerFormat){ 0 }, NULL));
  g_assert_cmpmem (spy.words->data, spy.words->len * sizeof (guint32), words, sizeof words);
  g_assert_cmpstr (spy.trace->str, ==, "Nn");
}

static void
test_lm98x0_pins (void)
{
  g_autoptr (ImagerDevice) device = open_watched ("lm9820", "emulator-bus=gpio");

  g_assert_true (imager_device_write_register (device, 5, 0x26, NULL));
  g_assert_cmpstr (spy.trace->str, ==,
      "Nlc" /* NewLine rises before any data pin is driven */
      "DCcdCcDCc" /* 101 */
      "DCcdCcdCcDCcDCcdCc" /* 100110 */
      "LdCcdCcdCcl" /* three clocks with Latch high */
      "-c-l-dn");

  /* A read stays off the wire. */
  g_string_truncate (spy.trace, 0);
  g_assert_cmphex (rig_register (device, 5), ==, 0x26);
  g_assert_cmpstr (spy.trace->str, ==, "");
  g_assert_false (imager_device_write_register (device, 8, 0, NULL));
  g_assert_false (imager_device_write_register (device, 1, 0x40, NULL));
}

/* tLANL: three cycles of SampCLK, which a board may spread over the whole line. */
static void
test_lm98x0_latch_to_newline (void)
{
  g_autoptr (ImagerDevice) device = open_watched ("lm9810", "color-mode=mono-red line-rate=10");

  g_assert_true (imager_device_start (device, &(ImagerFormat){ 44, 2 }, NULL));
  g_assert_true (imager_device_write_register (device, 4, 2, NULL));
  /* 100 words in 100 ms. */
  g_assert_cmpint (
      spy.pin_ns - g_array_index (spy.times_ns, gint64, spy.words->len - 1), >=, 3000000);
}

/* tSCLK and tLA: twelve clocks, of 1 us each at this mclk. */
static void
test_lm98x0_slow_mclk (void)
{
  g_autoptr (ImagerDevice) device = open_watched ("lm9810", "emulator-bus=gpio mclk=1000000");
  gint64 begin_ns = spy.clock->now_ns (spy.clock);

  g_assert_true (imager_device_write_register (device, 4, 2, NULL));
  g_assert_cmpint (spy.pin_ns - begin_ns, >=, 12000 + 3 * 4000);
  g_assert_cmpfloat (imager_device_get (device, "emulator-violations"), ==, 0);
}

/* Section 1.1: the port is there only while NewLine is high. */
static void
test_lm98x0_without_newline (void)
{
  g_autoptr (ImagerDevice) device = open_watched ("lm9810", "emulator-bus=spi-minimal gain-red=2");
  g_autoptr (GError) refusal = NULL;

  g_assert_true (imager_device_start (device, &(ImagerFormat){ 64, 2 }, NULL));
  g_assert_false (imager_device_write_register (device, 4, 2, &refusal));
  rig_assert_error (refusal, IMAGER_ERROR_INVALID, "pins: has no newline*");
  rig_set (device, "gain-red=3");
  rig_skip (device, 3);
  rig_assert_warning (device, "pins: has no newline*next start*");
  rig_assert_warning (device, NULL);
  g_assert_cmpuint (spy.words->len, ==, 8);
  g_assert_cmpfloat_with_epsilon (imager_device_get (device, "gain-red"), 2, 0.01);

  g_assert_true (imager_device_start (device, &(ImagerFormat){ 64, 2 }, NULL));
  find_word (8, 0777, 0437);
  imager_device_stop (device);
  g_assert_true (imager_device_write_register (device, 4, 2, NULL));
}

static void
test_lm98519_write_only (void)
{
  g_autoptr (ImagerDevice) reading = rig_new ("lm98519", "emulator-bus=spi-minimal");
  g_autoptr (ImagerDevice) device = open_watched (
      "lm98519", "emulator-bus=spi-minimal write-only=true gain-red=2 emulator-light=0.5");
  g_autoptr (GError) error = NULL;

  g_assert_false (imager_device_open (reading, &error));
  rig_assert_error (error, IMAGER_ERROR_NO_ACK, "*write-only=true*");
  g_assert_true (imager_device_reset (device, NULL));
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 64, 64 }, NULL));
  rig_skip (device, 4);

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpfloat_with_epsilon (frame->black_level, 32, 1);
  g_assert_cmpuint (rig_register (device, 0x08), ==, 142);
  g_assert_false (imager_device_trigger (device, NULL));
  for (guint i = 0; i < spy.words->len; i++)
    g_assert_cmphex (word_at (i) & 0x4000, ==, 0);
}

/* Section 7.3.1: 00h bit 2 and 04h bit 7 choose what the active bias (00h bit 7) charges to. */
static void
test_lm98519_bias_source (void)
{
  g_autoptr (ImagerDevice) device =
      open_watched ("lm98519", "input-bias=active clamp-buffer=false clamp-divider=true");

  g_assert_true (imager_device_reset (device, NULL));
  g_assert_cmpuint (find_word (0, 0xff80, 0x0480), <, find_word (0, 0xff84, 0x0084));
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 64, 2 }, NULL));
  rig_skip (device, 1);

  g_array_set_size (spy.words, 0);
  rig_set (device, "clamp-buffer=true clamp-divider=false");
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 64, 2 }, NULL));
  g_assert_cmpuint (find_word (0, 0xff80, 0x0400), <, find_word (0, 0xff84, 0x0080));
  rig_skip (device, 1);
}

static void
test_lm98519_words (void)
{
  g_autoptr (ImagerDevice) device = open_watched ("lm98519", "");

  g_assert_true (imager_device_write_register (device, 0x3c, 0xa5, NULL));
  g_assert_cmphex (rig_register (device, 0x3c), ==, 0xa5);
  g_assert_cmpuint (spy.words->len, ==, 3);
  g_assert_cmphex (word_at (0), ==, 0x3ca5);
  g_assert_cmphex (word_at (1), ==, 0x7c00);
  g_assert_cmphex (word_at (2), ==, 0x7c00);
}

static void
test_lm98519_pins (void)
{
  g_autoptr (ImagerDevice) device = open_watched ("lm98519", "emulator-bus=gpio");

  g_assert_true (imager_device_write_register (device, 0x3c, 0xa5, NULL));
  g_assert_cmpstr (spy.trace->str, ==,
      "ce"
      "dCc" /* write */
      "DCcDCcDCcDCcdCcdCc" /* 111100 */
      "DCcdCcDCcdCcdCcDCcdCcDCc" /* 10100101 */
      "E");
  g_assert_cmphex (rig_register (device, 0x3c), ==, 0xa5);
  g_assert_cmphex (rig_register (device, 0x07), ==, 0x10);
}

static gboolean
has_no_pin (ImagerPins *pins, const char *name)
{
  return FALSE;
}

static double
ms_between (guint first, guint second)
{
  return (g_array_index (spy.times_ns, gint64, second) -
             g_array_index (spy.times_ns, gint64, first)) /
      1e6;
}

static void
test_lm98519_power_up (void)
{
  static const struct {
    const char *settings;
    guint32 bias;
    double wait_ms;
  } cases[] = { { "", 0x40, 18 }, { "input-bias=active", 0x80, 18 },
    { "input-bias=both bias-time=40", 0xc0, 40 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerDevice) device = open_watched ("lm98519", cases[i].settings);

    device->context.board->pins->has = has_no_pin; /* so the reset is a soft one */
    g_assert_true (imager_device_reset (device, NULL));
    g_assert_cmphex (word_at (0), ==, 0x0603);

    guint protect = find_word (0, 0xff10, 0x0110), unprotect = find_word (protect, 0xff10, 0x0100);
    guint bias = find_word (unprotect, 0xffc0, cases[i].bias),
          unbias = find_word (bias, 0xffc0, 0x0000);
    g_assert_cmpfloat (ms_between (protect, unprotect), >=, cases[i].wait_ms);
    g_assert_cmpfloat (ms_between (bias, unbias), >=, cases[i].wait_ms);
    find_word (unbias, 0xff01, 0x0201); /* the gated clamp */

    /* Every register is written again, the black loop's before its DACs; no reserved one is. */
    guint loop_off = find_word (0, 0xff04, 0x2300);
    for (guint32 address = 0; address < 0x3e; address++) {
      if (address != 0x07 && (address < 0x33 || address > 0x37))
        g_assert_true (
            find_word (0, 0xff00, address << 8) > loop_off || address < 8 || address >= 0x20);
    }
    for (guint j = 0; j < spy.words->len; j++) {
      g_assert_false (word_at (j) >> 8 >= 0x33 && word_at (j) >> 8 <= 0x37);
      g_assert_false (word_at (j) >> 8 == 0x05 && (word_at (j) & 0xf8) != 0x70);
    }
  }
}

static void
test_lm98519_restart_in_a_white_loop (void)
{
  g_autoptr (ImagerDevice) device =
      open_watched ("lm98519", "white-loop-lines=255 discard-lines=0");

  g_assert_true (imager_device_start (device, &(ImagerFormat){ 64, 2 }, NULL));
  g_assert_true (imager_device_trigger (device, NULL));
  rig_skip (device, 2);
  g_array_set_size (spy.words, 0);
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 64, 2 }, NULL));

  guint reset = find_word (0, 0xffff, 0x0602);
  for (guint32 address = 0; address < 0x3e; address++) {
    if (address != 0x07 && (address < 0x33 || address > 0x37))
      find_word (reset + 1, 0xff00, address << 8);
  }
}

/* A chip whose loop was started by its pulled-down pin, and goes on until it is reset. */
static gboolean
shift_with_loop_on (ImagerBus *bus, guint32 out, guint bits, guint32 *in, GError **error)
{
  gboolean done = spy_shift (bus, out, bits, in, error);

  if (in && out == 0x6800)
    *in |= 1;
  return done;
}

static void
test_lm98519_start_ends_a_stray_loop (void)
{
  g_autoptr (ImagerDevice) device = open_watched ("lm98519", "");

  device->context.board->bus->shift = shift_with_loop_on;
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 64, 2 }, NULL));
  g_assert_cmpuint (find_word (0, 0xffff, 0x0602), <, find_word (0, 0xff00, 0x0800));
}

static gboolean
shift_into_nothing (ImagerBus *bus, guint32 out, guint bits, guint32 *in, GError **error)
{
  if (in)
    *in = 0xffff;
  return TRUE;
}

static void
test_lm98519_absent (void)
{
  g_autoptr (ImagerDevice) device = open_watched ("lm98519", "");
  g_autoptr (GError) error = NULL;

  device->context.board->bus->shift = shift_into_nothing;
  g_assert_false (imager_device_reset (device, &error));
  rig_assert_error (error, IMAGER_ERROR_NO_ACK, "bus: *does not answer*RESETB*");
}

static void
test_missing_pins (gconstpointer chip)
{
  g_autoptr (ImagerDevice) device = open_watched (chip, "emulator-bus=gpio");
  g_autoptr (GError) error = NULL;

  device->context.board->pins->has = has_no_pin;
  g_assert_false (imager_device_reset (device, &error));
  rig_assert_error (error, IMAGER_ERROR_INVALID, "pins: has no *sclk*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  spy.trace = g_string_new (NULL);
  spy.words = g_array_new (FALSE, FALSE, sizeof (guint32));
  spy.times_ns = g_array_new (FALSE, FALSE, sizeof (gint64));
  g_test_add_data_func ("/wire/lm9810/start", "lm9810", test_lm98x0_start);
  g_test_add_data_func ("/wire/lm9820/start", "lm9820", test_lm98x0_start);
  g_test_add_func ("/wire/lm9820/pins", test_lm98x0_pins);
  g_test_add_data_func ("/wire/lm9820/missing-pins", "lm9820", test_missing_pins);
  g_test_add_func ("/wire/lm9810/without-newline", test_lm98x0_without_newline);
  g_test_add_func ("/wire/lm98519/write-only", test_lm98519_write_only);
  g_test_add_func ("/wire/lm98519/bias-source", test_lm98519_bias_source);
  g_test_add_func ("/wire/lm98519/words", test_lm98519_words);
  g_test_add_func ("/wire/lm98519/pins", test_lm98519_pins);
  g_test_add_func ("/wire/lm98519/power-up", test_lm98519_power_up);
  g_test_add_func ("/wire/lm9810/latch-to-newline", test_lm98x0_latch_to_newline);
  g_test_add_func ("/wire/lm98519/restart-in-a-loop", test_lm98519_restart_in_a_white_loop);
  g_test_add_func ("/wire/lm98519/stray-loop", test_lm98519_start_ends_a_stray_loop);
  g_test_add_func ("/wire/lm9810/slow-mclk", test_lm98x0_slow_mclk);
  g_test_add_func ("/wire/lm98519/absent", test_lm98519_absent);
  g_test_add_data_func ("/wire/lm98519/missing-pins", "lm98519", test_missing_pins);
  return g_test_run ();
}
