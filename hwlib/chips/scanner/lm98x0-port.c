#include "chips/scanner/lm98x0.h"

#include <math.h>

#define N_REGISTERS 8
#define DATA_BITS 6
#define WORD_BITS 9
#define SPI_WORD_BITS 16 /* only the last nine count */
#define LATCH_CLOCKS 3
#define LATCH_TO_NEWLINE_NS (10 * NS_PER_US) /* 3 cycles of SampCLK */

static const char *const port_pins[] = { "newline", "sclk", "latch", "sdi", NULL };

gboolean
lm98x0_hold_lines (ImagerContext *context, GError **error)
{
  Lm98x0 *self = context->state;
  const ScannerPlan *plan = &self->scanner.plan;

  if (*error || (!context->board->bus && !scanner_check_pins (context, port_pins, error)))
    return FALSE;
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

gboolean
lm98x0_release_lines (ImagerContext *context, GError **error)
{
  Lm98x0 *self = context->state;
  ImagerPins *pins = context->board->pins;
  g_autoptr (GError) interruption = NULL;
  g_autoptr (GError) failure = NULL;
  gboolean level;

  if (!self->holding)
    return !*error;
  self->holding = FALSE;
  for (const char *const *name = port_pins + 1; *name && !context->board->bus && !failure; name++)
    pins->get (pins, *name, &level, &failure);
  imager_sleep (context, LATCH_TO_NEWLINE_NS, &interruption);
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
  scanner_clock_bits (context, word, WORD_BITS, NULL, error);
  imager_set_pin (context, "latch", TRUE, error);
  scanner_clock_bits (context, 0, LATCH_CLOCKS, NULL, error);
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
  return alone ? lm98x0_release_lines (context, error) : !*error;
}
