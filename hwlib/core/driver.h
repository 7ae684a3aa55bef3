/* What a chip's driver gives the core, and what the core gives the driver. */
#pragma once

#include <imager/frame.h>

#include "core/controls.h"
#include "core/log.h"
#include "core/waiter.h"

#define NS_PER_US G_GINT64_CONSTANT (1000)
#define NS_PER_MS G_GINT64_CONSTANT (1000000)
#define NS_PER_S G_GINT64_CONSTANT (1000000000)

/* A driver's view of an open device. The core serialises all calls that take one. */
typedef struct {
  const ImagerChip *chip;
  ImagerBoard *board;
  ImagerShadow shadow;
  ImagerSettings *settings; /* the controls in force */
  ImagerSettings *achieved; /* the driver sets what a control really came to; else NAN */
  ImagerFormat request, format; /* of the running stream, before and after `resolve` */
  guint pending_triggers; /* the driver counts them down as it starts snapshots */
  void *state; /* the driver's own: `state_size` bytes, zeroed when the device opens */
  GHashTable *warned; /* the topics of the warnings that stand */
  GAsyncQueue *warnings; /* texts that the user has yet to take */
} ImagerContext;

/* What the chip is doing while no buffer comes. */
typedef struct {
  gboolean waiting; /* for a trigger, or for its user: the timeout does not run */
  gboolean silent; /* no frame is on its way, so controls need not wait for the end of one */
  gint64 extra_ns; /* how much longer than a period the next frame may take */
  gint64 poll_us; /* look again this soon; 0 for no need */
} ImagerStatus;

typedef struct {
  gsize state_size;

  /* These two only calculate. `settings` is NULL for the limits over all settings. */
  void (*get_limits) (const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits);
  gboolean (*resolve) (const ImagerSettings *settings, ImagerFormat *format, GError **error);

  /* One register, on the wire. From here on `error` is never NULL. */
  gboolean (*read) (ImagerContext *context, guint8 address, guint8 *value, GError **error);
  gboolean (*write) (ImagerContext *context, guint8 address, guint8 value, GError **error);

  gboolean (*power_up) (ImagerContext *context, GError **error);
  /* Also frees what `state` points to. It follows every `power_up`, failed or not. */
  void (*power_down) (ImagerContext *context);

  /* Writes every register for `context->format`, and starts the board's capture. */
  gboolean (*start) (ImagerContext *context, GError **error);
  /* The capture has stopped. May be NULL. */
  void (*stop) (ImagerContext *context);
  /* Takes over a buffer. Returns the frame that it completes, if any, with `sequence` counted from
   * the start and `time_ns` on the board's clock. */
  ImagerFrame *(*decode) (ImagerContext *context, ImagerCaptureBuffer *buffer, GError **error);
  /* Brings the live controls to the chip. Called after each buffer, and while it is silent. */
  gboolean (*update) (ImagerContext *context, GError **error);
  /* Before each look at the capture. `status` comes zeroed. */
  gboolean (*poll) (ImagerContext *context, ImagerStatus *status, GError **error);
  /* Whether a trigger can be given under these settings. NULL if the chip takes none. */
  gboolean (*check_trigger) (
      ImagerContext *context, const ImagerSettings *settings, GError **error);

  /* These three are for a camera that the kernel drives, and NULL for a chip. Such a camera has
   * none of the common controls, and neither `read` nor `write`. */
  ImagerBoard *(*make_board) (const ImagerSettings *settings, ImagerWaiter *waiter, GError **error);
  /* After the first `power_up`. The settings then carry the modes until the device is closed. */
  GArray *(*list_modes) (ImagerContext *context, GError **error);
  /* The same for a device that is not open, or NULL. It changes nothing. */
  GArray *(*peek_modes) (const ImagerSettings *settings);
} ImagerDriver;

typedef struct {
  const char *name;
  ImagerField field;
} ImagerNamedField;

struct ImagerChip {
  const char *name, *title, *description;
  const ImagerControlEntry *controls[6]; /* tables, after the common one; the rest NULL */
  const ImagerRegister *registers; /* ends with { 0 } */
  const ImagerNamedField *fields[2]; /* tables, likewise */
  const char *const *pin_names; /* ends with NULL */
  gboolean serial; /* its registers are on a serial port, not on I2C */
  const char *presets; /* the text of a GstPreset file, or NULL */
  const ImagerDriver *driver;
  const void *variant; /* for a driver that serves a family */
};

/* Ends with NULL. */
extern const ImagerChip *const imager_chips[];

/* Register access through the shadow. Each does nothing if `*error` is already set, so a run of
 * calls needs one check, at its end. `error` is never NULL. */
gboolean imager_write (ImagerContext *context, guint8 address, guint8 value, GError **error);
gboolean imager_read (ImagerContext *context, ImagerField field, guint *value, GError **error);
/* Writes the staged registers that are in the set, by rising address. */
gboolean imager_flush (ImagerContext *context, ImagerRegisterSet set, GError **error);
gboolean imager_sleep (ImagerContext *context, gint64 duration_ns, GError **error);
/* A pin that the board has not wired is left alone. */
gboolean imager_set_pin (ImagerContext *context, const char *name, gboolean level, GError **error);
/* Stops driving the pin, and reads it. FALSE if it is low or not wired, and after an error. */
gboolean imager_get_pin (ImagerContext *context, const char *name, GError **error);
/* A driver's `read` and `write` call this after each transfer. `value` is NULL if a read failed. */
void imager_log_transfer (ImagerContext *context, const char *verb, guint8 address,
    const guint8 *value, const GError *error);

gboolean imager_has_pin (ImagerContext *context, const char *name);
gint64 imager_now_ns (ImagerContext *context);

/* Tells the user of a fault that does not stop the stream. The text is sent when `condition` begins
 * to hold, and not again until it has been FALSE or the device has been closed. `topic` is a static
 * string that tells one warning from another. */
void imager_warn_if (ImagerContext *context, gboolean condition, const char *topic,
    const char *format, ...) G_GNUC_PRINTF (4, 5);
/* Lets that warning come again, as if its condition had been FALSE. */
void imager_end_warning (ImagerContext *context, const char *topic);

/* A frame whose pixels lie in the buffer, which it releases when freed. */
ImagerFrame *imager_frame_wrap (const ImagerFormat *format, ImagerCaptureBuffer *buffer);
/* A frame with memory of its own, low-aligned and not cleared. NULL if there is no memory. */
ImagerFrame *imager_frame_allocate (const ImagerFormat *format, GError **error);
