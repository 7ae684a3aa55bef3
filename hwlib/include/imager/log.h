/* What libimager does, for a program to show. With no logger set, nothing is logged. */
#pragma once

#include <imager/error.h>

G_BEGIN_DECLS

/* Later versions may add topics at the end. */
typedef enum {
  IMAGER_TOPIC_DEVICE, /* opening, format and timing, files, calibration, auto-exposure */
  IMAGER_TOPIC_BUS, /* each register transfer */
  IMAGER_TOPIC_PINS, /* each pin that is driven or read */
  IMAGER_TOPIC_V4L2, /* the media graph, formats and controls of a V4L2 device */
} ImagerLogTopic;

typedef enum {
  IMAGER_LOG_INFO, /* a few lines for each stream */
  IMAGER_LOG_DEBUG, /* each transfer and each decision */
  IMAGER_LOG_VERBOSE, /* each frame, and each read of a pin */
} ImagerLogLevel;

/* Both functions are called from any thread, with a device's locks held, so they must not call
 * libimager. */
typedef struct {
  /* Asked before a message is formatted. NULL enables every message. */
  gboolean (*is_enabled) (ImagerLogTopic topic, ImagerLogLevel level);
  /* `text` has no final newline, and is valid during the call. */
  void (*write) (ImagerLogTopic topic, ImagerLogLevel level, const char *file, const char *function,
      int line, const char *text);
} ImagerLogger;

/**
 * Replaces the process's logger. The GStreamer plugin sets its own when it is loaded.
 * @param logger NULL for none. It is not copied, and has to stay valid while any device exists.
 */
IMAGER_API void imager_set_logger (const ImagerLogger *logger);

G_END_DECLS
