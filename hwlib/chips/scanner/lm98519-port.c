/* The LM98519's serial port (sections 7.5.9 to 7.5.11), and its power-up (section 7.3.1). */
#include "chips/scanner/lm98519.h"

#define WORD_BITS 15
#define SPI_WORD_BITS 16 /* only the last fifteen count */
#define READ_COMMAND 0x4000
#define RESET_PULSE_NS (10 * NS_PER_US)

enum {
  BIAS_PASSIVE,
  BIAS_ACTIVE,
  BIAS_BOTH
};

static gboolean
is_write_only (ImagerContext *context)
{
  return imager_settings_get_int (context->settings, CTL_WRITE_ONLY);
}

static gboolean
cycle (ImagerContext *context, guint word, guint32 *in, GError **error)
{
  static const char *const port_pins[] = { "senb", "sclk", "sdi", "sdo", NULL };
  static const char *const write_pins[] = { "senb", "sclk", "sdi", NULL };
  ImagerBus *bus = context->board->bus;
  g_autoptr (GError) ignored = NULL;

  if (bus)
    return bus->shift (bus, word, SPI_WORD_BITS, in, error);
  if (!scanner_check_pins (context, is_write_only (context) ? write_pins : port_pins, error))
    return FALSE;

  imager_set_pin (context, "sclk", FALSE, error);
  imager_set_pin (context, "senb", FALSE, error);
  scanner_clock_bits (context, word, WORD_BITS, in, error);
  /* After an error too: the chip drops a word that is cut short. */
  imager_set_pin (context, "senb", TRUE, *error ? &ignored : error);
  return !*error;
}

gboolean
lm98519_write (ImagerContext *context, guint8 address, guint8 value, GError **error)
{
  cycle (context, address << 8 | value, NULL, error);
  imager_log_transfer (context, "write", address, &value, *error);
  return !*error;
}

/* ASSUMED, as the figure is lost: the data are the last 8 bits of the next cycle. That cycle
 * repeats the command, which changes nothing. */
gboolean
lm98519_read (ImagerContext *context, guint8 address, guint8 *value, GError **error)
{
  guint command = READ_COMMAND | address << 8;
  guint32 in = 0;

  if (is_write_only (context)) {
    *value = context->shadow.sent[address];
    return TRUE;
  }
  if (cycle (context, command, NULL, error) && cycle (context, command, &in, error))
    *value = (guint8) in;
  imager_log_transfer (context, "read", address, *error ? NULL : value, *error);
  return !*error;
}

gboolean
lm98519_write_override (ImagerContext *context, ImagerField field, guint value, GError **error)
{
  ImagerShadow *shadow = &context->shadow;
  guint address = imager_field_top_register (field);
  guint8 image[IMAGER_N_REGISTERS] = { 0 }, next = shadow->next[address];

  image[address] = next;
  imager_field_put (field, image, value);
  imager_write (context, address, image[address], error);
  shadow->next[address] = next;
  if (next != shadow->sent[address])
    shadow->dirty |= REGISTER (address);
  return !*error;
}

/* A serial bus has no acknowledge, so two values have to come back from a harmless register. */
static gboolean
check_presence (ImagerContext *context, GError **error)
{
  static const guint8 probes[] = { 0xa6, 0x00 };
  guint value = 0;

  for (guint i = 0; i < G_N_ELEMENTS (probes); i++) {
    imager_write (context, PATW, probes[i], error);
    if (imager_read (context, BYTE (PATW), &value, error) && value != probes[i])
      g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_NO_ACK,
          "bus: the LM98519 does not answer: a register that was given 0x%02x reads 0x%02x. Check "
          "its power, the four serial lines, and that RESETB is high. Without SDO, or if only "
          "reads fail, set write-only=true.",
          probes[i], value);
  }
  return !*error;
}

static void
write_field (ImagerContext *context, ImagerField field, guint value, GError **error)
{
  imager_shadow_stage (&context->shadow, field, value);
  imager_flush (context, imager_field_registers (field), error);
}

static gboolean
wait_bias_time (ImagerContext *context, GError **error)
{
  return imager_sleep (
      context, imager_settings_get_int (context->settings, CTL_BIAS_TIME) * NS_PER_MS, error);
}

/* The chip's own voltages, which a board that has others needs off from the first write on. */
static void
stage_voltage_sources (ImagerContext *context)
{
  const ImagerSettings *settings = context->settings;
  ImagerShadow *shadow = &context->shadow;

  imager_shadow_stage (
      shadow, VCLP_BUFFER_OFF, !imager_settings_get_int (settings, CTL_CLAMP_BUFFER));
  imager_shadow_stage (
      shadow, CLAMP_DIVIDER, imager_settings_get_int (settings, CTL_CLAMP_DIVIDER));
  imager_shadow_stage (
      shadow, REFERENCE_POWER_DOWN, imager_settings_get_int (settings, CTL_REFERENCE_POWER_DOWN));
}

static guint
get_bias_source (const guint8 *image)
{
  return imager_field_get (VCLP_BUFFER_OFF, image) << 1 | imager_field_get (CLAMP_DIVIDER, image);
}

/* ASSUMED: the bias works without CLPIN, as section 7.3.1 has it. */
static gboolean
charge_inputs (ImagerContext *context, GError **error)
{
  int bias = imager_settings_get_int (context->settings, CTL_INPUT_BIAS);

  imager_flush (context, REGISTER (ANLG_CONFIG) | REGISTER (CONFIG4), error);
  imager_shadow_stage (&context->shadow, ACTIVE_BIAS, bias != BIAS_PASSIVE);
  write_field (context, PASSIVE_BIAS, bias != BIAS_ACTIVE, error);
  wait_bias_time (context, error);
  imager_shadow_stage (&context->shadow, ACTIVE_BIAS, FALSE);
  write_field (context, PASSIVE_BIAS, FALSE, error);
  if (!*error)
    ((Lm98519 *) context->state)->bias_source = get_bias_source (context->shadow.sent);
  return !*error;
}

gboolean
lm98519_renew_bias (ImagerContext *context, GError **error)
{
  if (imager_settings_get_int (context->settings, CTL_INPUT_BIAS) == BIAS_PASSIVE ||
      imager_settings_get_int (context->settings, CTL_POWER_DOWN) ||
      ((Lm98519 *) context->state)->bias_source == get_bias_source (context->shadow.next))
    return !*error;
  return charge_inputs (context, error);
}

gboolean
lm98519_power_up (ImagerContext *context, GError **error)
{
  ((Lm98519 *) context->state)->white_running = FALSE;

  /* RESETB, SENB and AGC_ONB are all pulled down, which is their active level. */
  imager_set_pin (context, "agc", TRUE, error);
  if (!context->board->bus)
    imager_set_pin (context, "senb", TRUE, error);
  imager_set_pin (context, "reset", FALSE, error);
  imager_sleep (context, RESET_PULSE_NS, error);
  imager_set_pin (context, "reset", TRUE, error);
  imager_sleep (context, RESET_PULSE_NS, error);
  if (!imager_has_pin (context, "reset")) {
    imager_write (context, SRESET, FSM_RESET | REG_RESET, error);
    imager_write (context, SRESET, 0, error);
  }
  if (!is_write_only (context))
    check_presence (context, error);

  /* What a soft reset keeps is unclear, so every register is written. The loops go first: they
   * would ignore writes to their own registers, and chase the inputs while those charge. */
  write_field (context, BLACK_LOOP, FALSE, error);
  write_field (context, AGC_PIN_OFF, TRUE, error);
  stage_voltage_sources (context);
  imager_flush (context, ALL_REGISTERS, error);

  wait_bias_time (context, error);
  write_field (context, PROTECTION, FALSE, error);
  charge_inputs (context, error);
  write_field (context, CLAMP_GATED, TRUE, error);
  return !*error;
}
