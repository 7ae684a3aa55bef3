/* Logging, for every part of libimager. */
#pragma once

#include <imager/log.h>

/* As in imager_log (BUS, DEBUG, "%d", n). The arguments are evaluated only if the log is on. */
#define imager_log(topic, level, ...) \
  (imager_log_is_enabled (IMAGER_TOPIC_##topic, IMAGER_LOG_##level) \
          ? imager_log_write (IMAGER_TOPIC_##topic, IMAGER_LOG_##level, __FILE__, __func__, \
                __LINE__, __VA_ARGS__) \
          : (void) 0)

gboolean imager_log_is_enabled (ImagerLogTopic topic, ImagerLogLevel level);
void imager_log_write (ImagerLogTopic topic, ImagerLogLevel level, const char *file,
    const char *function, int line, const char *format, ...) G_GNUC_PRINTF (6, 7);
