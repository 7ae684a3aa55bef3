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

  return !*error && (!pins->has (pins, name) || pins->set (pins, name, level, error));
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

gboolean
imager_refuse (GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (
      error, g_error_new_valist (IMAGER_ERROR, IMAGER_ERROR_INVALID, format, arguments));
  va_end (arguments);
  return FALSE;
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
