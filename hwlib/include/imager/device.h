/* One chip on one board. Set controls, open, start, then read frames.
 *
 * Every function but imager_device_free () may be called from any thread, also while another
 * thread waits in imager_device_read_frame (). imager.h has the rules for all functions. */
#pragma once

#include <imager/chip.h>
#include <imager/frame.h>

G_BEGIN_DECLS

typedef struct ImagerDevice ImagerDevice;

/**
 * Makes a closed device, with every control at its initial value.
 * @param chip From imager_chip_get (), imager_chip_find () or imager_v4l2_get_chip ().
 * @return The device, never NULL. The caller frees it with imager_device_free ().
 */
IMAGER_API ImagerDevice *imager_device_new (const ImagerChip *chip);

/**
 * Closes and frees a device. Its frames stay valid.
 * @param device May be NULL. No other thread may be using it.
 */
IMAGER_API void imager_device_free (ImagerDevice *device);

/** @return The chip that the device was made for. The library owns it. */
IMAGER_API const ImagerChip *imager_device_get_chip (ImagerDevice *device);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerDevice, imager_device_free)

/* Controls. None of these touches the bus or blocks. */

/**
 * Sets a control that is not a text. Its ImagerControlTiming says when that takes effect.
 * @param name The control's name.
 * @param value In the control's unit; 0 or 1 for a switch; an index for a choice.
 * @return FALSE if the control is unknown or read-only, or the value is out of range.
 */
IMAGER_API gboolean imager_device_set (
    ImagerDevice *device, const char *name, double value, GError **error);

/**
 * Sets a control of any type.
 * @param name The control's name.
 * @param text Such as "2.5", "0x55", "true", a choice's name or a path. NULL empties a text.
 * @return FALSE if the control is unknown or read-only, or cannot take the text.
 */
IMAGER_API gboolean imager_device_set_text (
    ImagerDevice *device, const char *name, const char *text, GError **error);

/**
 * Gives a control its calibrated value again, or else its initial one.
 * @param name The control's name.
 * @return FALSE if the control is unknown or read-only.
 */
IMAGER_API gboolean imager_device_unset (ImagerDevice *device, const char *name, GError **error);

/**
 * Reads a control.
 * @param name The control's name.
 * @return What the chip achieved, once it has the value; until then, what was set. NAN for an
 *   unknown control or a text.
 */
IMAGER_API double imager_device_get (ImagerDevice *device, const char *name);

/**
 * Reads a control as it was set, before any rounding or clamping by the chip.
 * @param name The control's name.
 * @return The value, or NAN for an unknown control or a text.
 */
IMAGER_API double imager_device_get_as_set (ImagerDevice *device, const char *name);

/**
 * Reads a control of any type, in the form that imager_device_set_text () takes.
 * @param name The control's name.
 * @return A string that the caller frees with g_free (). NULL for an empty text or an unknown
 *   control.
 */
IMAGER_API char *imager_device_get_text (ImagerDevice *device, const char *name);

/**
 * Sets the controls of a built-in preset, as one change.
 * @param name One of imager_chip_list_presets ().
 * @return FALSE with IMAGER_ERROR_NOT_FOUND if there is no such preset.
 */
IMAGER_API gboolean imager_device_load_preset (
    ImagerDevice *device, const char *name, GError **error);

/**
 * Groups changes, so that they reach a running stream together.
 * @param hold TRUE keeps later changes from the stream, and FALSE releases them. Holds do not nest.
 */
IMAGER_API void imager_device_hold_changes (ImagerDevice *device, gboolean hold);

/* Formats, under the present controls. For a chip, these need no open device. */

/**
 * Gives the formats that the device can reach.
 * @param limits Filled in.
 */
IMAGER_API void imager_device_get_limits (ImagerDevice *device, ImagerLimits *limits);

/**
 * Lists a V4L2 camera's modes. A camera that is not open is queried without being changed, and may
 * then not report its rates.
 * @return ImagerModes, the best first, which the caller must not change and releases with
 *   g_array_unref (). NULL if the camera cannot be queried, and for a chip.
 */
IMAGER_API GArray *imager_device_list_modes (ImagerDevice *device);

/**
 * Works out what a request would give, without programming anything.
 * @param format The request on entry, and the complete format on success.
 * @return FALSE if the device cannot do it.
 */
IMAGER_API gboolean imager_device_resolve_format (
    ImagerDevice *device, ImagerFormat *format, GError **error);

/* The connection. */

/**
 * Loads the `calibration` file, connects to `bus` and `device`, or to the emulator if neither is
 * set, and powers the chip up.
 * @return FALSE if a step fails, or the device is open already.
 */
IMAGER_API gboolean imager_device_open (ImagerDevice *device, GError **error);

/**
 * Opens the device for register access alone. The chip is left as it is, also on closing.
 * @return FALSE as for imager_device_open (), and for a V4L2 camera.
 */
IMAGER_API gboolean imager_device_attach (ImagerDevice *device, GError **error);

/**
 * Stops the stream, powers the chip down and disconnects. The controls keep their values. It does
 * nothing to a closed device.
 */
IMAGER_API void imager_device_close (ImagerDevice *device);

/** @return TRUE if the device is open on the emulator. */
IMAGER_API gboolean imager_device_is_emulated (ImagerDevice *device);

/**
 * Resets the chip, by its pin where that is wired, and programs it again. A stream goes on.
 * @return FALSE if the device is not open, or the chip does not come up.
 */
IMAGER_API gboolean imager_device_reset (ImagerDevice *device, GError **error);

/**
 * Reads a register of an open device. A write-only chip gives the value last written.
 * @param address Below IMAGER_N_REGISTERS.
 * @param value Receives the byte.
 * @return FALSE for a bad address or a failed transfer.
 */
IMAGER_API gboolean imager_device_read_register (
    ImagerDevice *device, guint address, guint8 *value, GError **error);

/**
 * Writes a register of an open device. The value stays until a control changes that field, or until
 * the next start.
 * @param address Below IMAGER_N_REGISTERS.
 * @param value At most 255. Reserved bits are not checked.
 * @return FALSE for a bad address or value, or a failed transfer.
 */
IMAGER_API gboolean imager_device_write_register (
    ImagerDevice *device, guint address, guint value, GError **error);

/* The stream. */

/**
 * Programs an open device, and starts or restarts its stream.
 * @param format The request on entry, completed as by imager_device_resolve_format ().
 * @return FALSE on failure. After IMAGER_ERROR_REFUSED the earlier stream goes on, and the controls
 *   go back to its values. After IMAGER_ERROR_RECONNECTING the stream goes on in the new format.
 */
IMAGER_API gboolean imager_device_start (
    ImagerDevice *device, ImagerFormat *format, GError **error);

/** Stops the stream, if there is one, and drops pending triggers. The device stays open. */
IMAGER_API void imager_device_stop (ImagerDevice *device);

/**
 * Undoes the changes of controls that are not yet in force.
 * @return FALSE if there are none, or no stream runs.
 */
IMAGER_API gboolean imager_device_revert_changes (ImagerDevice *device);

/**
 * Waits for the next frame.
 * @return A frame that the caller frees with imager_frame_free (), or NULL. After
 *   IMAGER_ERROR_REFUSED, _RECONNECTING or _INTERRUPTED, read again. IMAGER_ERROR_RESTART lasts
 *   until imager_device_start () or imager_device_revert_changes ().
 */
IMAGER_API ImagerFrame *imager_device_read_frame (ImagerDevice *device, GError **error);

/**
 * Asks for one snapshot, or one run of the LM98519's white loop. If another is under way or the
 * stream has not started, it is queued for imager_device_read_frame ().
 * @return FALSE if the device is not open, or takes no trigger with these controls.
 */
IMAGER_API gboolean imager_device_trigger (ImagerDevice *device, GError **error);

/**
 * Takes the oldest warning, without blocking. A warning reports a fault that does not stop the
 * stream, such as a clamped exposure, once while its cause lasts. Call this after opening, starting
 * and reading.
 * @return A string that the caller frees with g_free (), or NULL if there is none.
 */
IMAGER_API char *imager_device_take_warning (ImagerDevice *device);

/**
 * Cancels waits, in any thread.
 * @param interrupt While TRUE, every wait ends at once with IMAGER_ERROR_INTERRUPTED.
 */
IMAGER_API void imager_device_interrupt (ImagerDevice *device, gboolean interrupt);

G_END_DECLS
