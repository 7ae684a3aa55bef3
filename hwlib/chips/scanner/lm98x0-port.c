#include "chips/scanner/lm98x0.h"

#include <math.h>

#define N_REGISTERS 8
#define DATA_BITS 6
#define WORD_BITS 9
#define SPI_WORD_BITS 16 /* only the last nine count */
#define LATCH_CLOCKS 3
#define PIN_CYCLE_NS 150 /* ASSUMED: the least that three GPIO calls take */
#define LATCH_TO_NEWLINE_WORDS 3 /* tLANL */
#define MIN_WORD_NS (4 * NS_PER_US) /* a conversion at the lowest mclk */

const char *const lm98x0_pins[] = { "newline", "sclk", "latch", "sdi", NULL };

gboolean
lm98x0_can_write (ImagerContext *context)
{
  return ((Lm98x0 *) context->state)->idle || imager_has_pin (context, "newline");
}

gboolean
lm98x0_hold_lines (ImagerContext *context, GError **error)
{
  Lm98x0 *self = context->state;
  const ScannerPlan *plan = &self->scanner.plan;

  if (*error || (!context->board->bus && !scanner_check_pins (context, lm98x0_pins, error)))
    return FALSE;
  if (!lm98x0_can_write (context))
    return imager_refuse (error,
        "pins: has no newline, and the %s does not listen during a line. Wire newline, or write "
        "between opening the device and starting its stream.",
        context->chip->title);
  self->holding = TRUE;
  if (!imager_has_pin (context, "newline"))
    return TRUE;

  /* The chip drives the data pins until the line under way has ended. */
  imager_set_pin (context, "newline", TRUE, error);
  imager_sleep (context, plan->wires ? llround (plan->line_ns / plan->wires) : 0, error);
  if (!context->board->bus) {
    imager_set_pin (context, "latch", FALSE, error);
    imager_set_pin (context, "sclk", FALSE, error);
  }
  return !*error;
}

/* SampCLK is at its slowest if the board spreads the words over the whole line. */
static gint64
get_longest_word_ns (const ScannerPlan *plan)
{
  return plan->words ? MAX (llround (ceil (plan->line_ns / plan->wires / plan->words)), MIN_WORD_NS)
                     : MIN_WORD_NS;
}

gboolean
lm98x0_release_lines (ImagerContext *context, GError **error)
{
  Lm98x0 *self = context->state;
  g_autoptr (GError) interruption = NULL;
  g_autoptr (GError) failure = NULL;

  if (!self->holding)
    return !*error;
  self->holding = FALSE;
  for (const char *const *name = lm98x0_pins + 1; *name && !context->board->bus; name++)
    imager_get_pin (context, *name, &failure);
  imager_sleep (
      context, LATCH_TO_NEWLINE_WORDS * get_longest_word_ns (&self->scanner.plan), &interruption);
  imager_set_pin (context, "newline", FALSE, &failure);
  if (failure && !*error)
    *error = g_steal_pointer (&failure);
  return !*error;
}

static gboolean
check_address (ImagerContext *context, guint8 address, GError **error)
{
  return address < N_REGISTERS ||
      imager_refuse (
          error, "Register 0x%02x: the %s has only 0 to 7.", address, context->chip->title);
}

/* The registers cannot be read, so this gives what was last written. */
gboolean
lm98x0_read (ImagerContext *context, guint8 address, guint8 *value, GError **error)
{
  *value = context->shadow.sent[address];
  return check_address (context, address, error);
}

/* tSCLK: a cycle of sclk lasts at least one of mclk. */
static void
clock_bits (ImagerContext *context, guint word, guint bits, GError **error)
{
  gint64 cycle_ns = llround (ceil (NS_PER_S / imager_settings_get (context->settings, CTL_MCLK)));

  while (bits-- > 0) {
    g_autoptr (GError) interruption = NULL; /* a word is never cut short */

    if (scanner_clock_bits (context, word >> bits, 1, NULL, error) && cycle_ns > PIN_CYCLE_NS)
      imager_sleep (context, cycle_ns, &interruption);
  }
}

static void
send_word (ImagerContext *context, guint word, GError **error)
{
  ImagerBus *bus = context->board->bus;

  if (*error)
    return;
  if (bus) {
    bus->shift (bus, word, SPI_WORD_BITS, NULL, error);
    return;
  }
  clock_bits (context, word, WORD_BITS, error);
  imager_set_pin (context, "latch", TRUE, error);
  clock_bits (context, 0, LATCH_CLOCKS, error);
  imager_set_pin (context, "latch", FALSE, error);
}

gboolean
lm98x0_write (ImagerContext *context, guint8 address, guint8 value, GError **error)
{
  gboolean alone = !((Lm98x0 *) context->state)->holding;

  if (!check_address (context, address, error))
    return FALSE;
  if (value >> DATA_BITS)
    return imager_refuse (
        error, "Register 0x%02x: holds 6 bits, and 0x%x does not fit.", address, value);
  if (alone)
    lm98x0_hold_lines (context, error);
  send_word (context, address << DATA_BITS | value, error);
  imager_log_transfer (context, "write", address, &value, *error);
  return alone ? lm98x0_release_lines (context, error) : !*error;
}
