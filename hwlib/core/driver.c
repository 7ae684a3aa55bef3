/* A driver's way to its board. */
#include "core/driver.h"

/* A program need not take its warnings, so the oldest make room. */
#define MAX_WARNINGS 32

gboolean
imager_write (ImagerContext *context, guint8 address, guint8 value, GError **error)
{
  if (*error || !context->chip->driver->write (context, address, value, error))
    return FALSE;
  imager_shadow_mark_sent (&context->shadow, address, value);
  return TRUE;
}

gboolean
imager_read (ImagerContext *context, ImagerField field, guint *value, GError **error)
{
  ImagerRegisterSet set = imager_field_registers (field);
  guint8 image[IMAGER_N_REGISTERS] = { 0 };

  for (guint address = 0; address < IMAGER_N_REGISTERS && !*error; address++) {
    if (set & REGISTER (address))
      context->chip->driver->read (context, address, &image[address], error);
  }
  *value = imager_field_get (field, image);
  return !*error;
}

gboolean
imager_flush (ImagerContext *context, ImagerRegisterSet set, GError **error)
{
  for (guint address = 0; address < IMAGER_N_REGISTERS; address++) {
    if (set & context->shadow.dirty & REGISTER (address))
      imager_write (context, address, context->shadow.next[address], error);
  }
  return !*error;
}

gboolean
imager_sleep (ImagerContext *context, gint64 duration_ns, GError **error)
{
  ImagerClock *clock = context->board->clock;

  return !*error && (duration_ns <= 0 || clock->sleep (clock, duration_ns, error));
}

gboolean
imager_set_pin (ImagerContext *context, const char *name, gboolean level, GError **error)
{
  ImagerPins *pins = context->board->pins;

  if (*error || !pins->has (pins, name))
    return !*error;
  pins->set (pins, name, level, error);
  imager_log (PINS, DEBUG, "%s: pin %s = %d%s%s", context->chip->name, name, !!level,
      *error ? " failed: " : "", *error ? (*error)->message : "");
  return !*error;
}

gboolean
imager_get_pin (ImagerContext *context, const char *name, GError **error)
{
  ImagerPins *pins = context->board->pins;
  gboolean level = FALSE;

  if (*error || !pins->has (pins, name) || !pins->get (pins, name, &level, error))
    return FALSE;
  imager_log (
      PINS, VERBOSE, "%s: pin %s is an input, and reads %d", context->chip->name, name, !!level);
  return level != FALSE;
}

void
imager_log_transfer (ImagerContext *context, const char *verb, guint8 address, const guint8 *value,
    const GError *error)
{
  if (!imager_log_is_enabled (IMAGER_TOPIC_BUS, IMAGER_LOG_DEBUG))
    return;

  const ImagerChip *chip = context->chip;
  const ImagerRegister *reg = chip->registers;
  g_autoptr (GString) text = g_string_new (NULL);

  while (reg->name && reg->address != address)
    reg++;
  if (value)
    g_string_append_printf (text, " = 0x%02x", *value);
  for (guint i = 0; value && i < G_N_ELEMENTS (chip->fields); i++) {
    for (const ImagerNamedField *named = chip->fields[i]; named && named->name; named++)
      imager_field_describe (named->field, named->name, address, *value, text);
  }
  imager_log (BUS, DEBUG, "%s: %s 0x%02x %s%s%s%s", chip->name, verb, address,
      reg->name ? reg->name : "(reserved)", text->str, error ? " failed: " : "",
      error ? error->message : "");
}

gboolean
imager_has_pin (ImagerContext *context, const char *name)
{
  return context->board->pins->has (context->board->pins, name);
}

gint64
imager_now_ns (ImagerContext *context)
{
  return context->board->clock->now_ns (context->board->clock);
}

void
imager_end_warning (ImagerContext *context, const char *topic)
{
  g_hash_table_remove (context->warned, topic);
}

void
imager_warn_if (
    ImagerContext *context, gboolean condition, const char *topic, const char *format, ...)
{
  va_list arguments;

  if (!condition) {
    imager_end_warning (context, topic);
    return;
  }
  if (!g_hash_table_add (context->warned, (gpointer) topic))
    return;
  if (g_async_queue_length (context->warnings) >= MAX_WARNINGS)
    g_free (g_async_queue_try_pop (context->warnings));
  va_start (arguments, format);
  g_async_queue_push (context->warnings, g_strdup_vprintf (format, arguments));
  va_end (arguments);
}
