#include "core/log.h"

static const ImagerLogger *current_logger; /* atomic */

void
imager_set_logger (const ImagerLogger *logger)
{
  g_atomic_pointer_set (&current_logger, logger);
}

gboolean
imager_log_is_enabled (ImagerLogTopic topic, ImagerLogLevel level)
{
  const ImagerLogger *logger = g_atomic_pointer_get (&current_logger);

  return logger && (!logger->is_enabled || logger->is_enabled (topic, level));
}

void
imager_log_write (ImagerLogTopic topic, ImagerLogLevel level, const char *file,
    const char *function, int line, const char *format, ...)
{
  const ImagerLogger *logger = g_atomic_pointer_get (&current_logger);
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  if (logger)
    logger->write (topic, level, file, function, line, text);
}
