/* One chip on one board. Set controls, open, start, then read frames.
 *
 * Every function but imager_device_free () may be called from any thread, also while another
 * thread waits in imager_device_read_frame (). */
#pragma once

#include <imager/chip.h>
#include <imager/frame.h>

G_BEGIN_DECLS

typedef struct ImagerDevice ImagerDevice;

IMAGER_API ImagerDevice *imager_device_new (const ImagerChip *chip);
IMAGER_API void imager_device_free (ImagerDevice *device);
IMAGER_API const ImagerChip *imager_device_get_chip (ImagerDevice *device);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerDevice, imager_device_free)

/* Controls. None of these touches the bus or blocks. */

IMAGER_API gboolean imager_device_set (
    ImagerDevice *device, const char *name, double value, GError **error);
/* For a control of any type: "2.5", "0x55", "true", a choice's name, a path. */
IMAGER_API gboolean imager_device_set_text (
    ImagerDevice *device, const char *name, const char *text, GError **error);
/* Undoes setting: the control has its calibrated value again, or else its initial one. */
IMAGER_API gboolean imager_device_unset (ImagerDevice *device, const char *name, GError **error);
/* What the chip achieved, once it has the value; until then, what was set. NAN if no such number.
 */
IMAGER_API double imager_device_get (ImagerDevice *device, const char *name);
/* What was set, whatever the chip made of it. */
IMAGER_API double imager_device_get_as_set (ImagerDevice *device, const char *name);
/* Free it with g_free (). NULL for an empty text, or if there is no such control. */
IMAGER_API char *imager_device_get_text (ImagerDevice *device, const char *name);
IMAGER_API gboolean imager_device_load_preset (
    ImagerDevice *device, const char *name, GError **error);
/* While changes are held, a running stream does not see them. They then arrive together. */
IMAGER_API void imager_device_hold_changes (ImagerDevice *device, gboolean hold);

/* Formats, under the present controls. For a chip, these need no open device. */

IMAGER_API void imager_device_get_limits (ImagerDevice *device, ImagerLimits *limits);
/* A V4L2 camera's ImagerModes, the best first; free them with g_array_unref (). A camera that is
 * not open is asked without being changed, and may then not tell its rates. NULL if it cannot be
 * asked, and for a chip, whose limits say it all. */
IMAGER_API GArray *imager_device_list_modes (ImagerDevice *device);
/* Completes the request, or says why the chip cannot do it. */
IMAGER_API gboolean imager_device_resolve_format (
    ImagerDevice *device, ImagerFormat *format, GError **error);

/* The connection. */

/* Connects to `bus` and `device`, or to the emulator if neither is set, and powers the chip up. */
IMAGER_API gboolean imager_device_open (ImagerDevice *device, GError **error);
/* Connects to the register bus alone, and leaves the chip as it is, also on closing. */
IMAGER_API gboolean imager_device_attach (ImagerDevice *device, GError **error);
IMAGER_API void imager_device_close (ImagerDevice *device);
IMAGER_API gboolean imager_device_is_emulated (ImagerDevice *device);
/* Resets the chip, by its pin where that is wired, and programs it again. A stream goes on. */
IMAGER_API gboolean imager_device_reset (ImagerDevice *device, GError **error);

/* Raw access. A written value stays until a control changes that field, or until the next start. */
IMAGER_API gboolean imager_device_read_register (
    ImagerDevice *device, guint address, guint8 *value, GError **error);
IMAGER_API gboolean imager_device_write_register (
    ImagerDevice *device, guint address, guint value, GError **error);

/* The stream. */

/* Programs the chip and starts, or restarts, the stream. `format` is completed as by
 * imager_device_resolve_format (). If a restart is refused, the stream goes on, the controls go
 * back to what it runs with, and the error is IMAGER_ERROR_REFUSED. After
 * IMAGER_ERROR_RECONNECTING it goes on too, in the new format. */
IMAGER_API gboolean imager_device_start (
    ImagerDevice *device, ImagerFormat *format, GError **error);
IMAGER_API void imager_device_stop (ImagerDevice *device);
/* Takes back the changes that are not yet in force. FALSE if there are none, or no stream runs. */
IMAGER_API gboolean imager_device_revert_changes (ImagerDevice *device);

/* Waits for the next frame. After IMAGER_ERROR_REFUSED, _RECONNECTING or _INTERRUPTED, read again.
 * IMAGER_ERROR_RESTART lasts until imager_device_start () or imager_device_revert_changes (). */
IMAGER_API ImagerFrame *imager_device_read_frame (ImagerDevice *device, GError **error);

/* Asks for one snapshot, or one run of the LM98519's white loop. One that cannot begin at once,
 * because another is under way or the stream has not started, is taken by imager_device_read_frame
 * () in its turn. */
IMAGER_API gboolean imager_device_trigger (ImagerDevice *device, GError **error);

/* The oldest warning not yet taken, or NULL. Free it with g_free (). A warning tells of a fault
 * that does not stop the stream, such as a clamped exposure, and comes once while its cause lasts.
 * Look after opening, starting and reading. It never blocks. */
IMAGER_API char *imager_device_take_warning (ImagerDevice *device);

/* While set, every wait ends at once with IMAGER_ERROR_INTERRUPTED. */
IMAGER_API void imager_device_interrupt (ImagerDevice *device, gboolean interrupt);

G_END_DECLS
