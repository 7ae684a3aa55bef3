/* What was measured on one part: control values and bad pixels, and the procedures that find them.
 * An ImagerCalibration is for one thread at a time. imager.h has the rules for all functions. */
#pragma once

#include <imager/device.h>

G_BEGIN_DECLS

typedef struct ImagerCalibration ImagerCalibration;

/**
 * Makes an empty calibration.
 * @param chip The chip that it is for.
 * @return The calibration, never NULL. The caller frees it with imager_calibration_free ().
 */
IMAGER_API ImagerCalibration *imager_calibration_new (const ImagerChip *chip);

/**
 * Frees a calibration.
 * @param calibration May be NULL.
 */
IMAGER_API void imager_calibration_free (ImagerCalibration *calibration);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerCalibration, imager_calibration_free)

/**
 * Reads a calibration file.
 * @param chip The chip that the file has to be for.
 * @param path The file.
 * @return A calibration that the caller frees with imager_calibration_free (), or NULL. A missing
 *   file is IMAGER_ERROR_NOT_FOUND. One of a newer version, of another chip or with a bad value is
 *   IMAGER_ERROR_FILE.
 */
IMAGER_API ImagerCalibration *imager_calibration_load (
    const ImagerChip *chip, const char *path, GError **error);

/**
 * Writes a calibration file.
 * @param path The file, which is replaced atomically.
 * @return FALSE if it cannot be written.
 */
IMAGER_API gboolean imager_calibration_save (
    const ImagerCalibration *calibration, const char *path, GError **error);

/**
 * Writes the bad pixels, for `rawbadpixel map=`.
 * @param path The file, which is replaced atomically.
 * @return FALSE if it cannot be written, or bad pixels have not been looked for.
 */
IMAGER_API gboolean imager_calibration_save_defect_map (
    const ImagerCalibration *calibration, const char *path, GError **error);

/**
 * Lists the calibrated controls. The calibration owns both strings, which are valid until it is
 * changed or freed.
 * @param index From 0.
 * @param text Receives the control's value. May be NULL.
 * @return The control's name, or NULL past the end.
 */
IMAGER_API const char *imager_calibration_get_control (
    const ImagerCalibration *calibration, guint index, const char **text);

/** @return The number of bad pixels, or -1 if they have not been looked for. */
IMAGER_API int imager_calibration_count_defects (const ImagerCalibration *calibration);

/**
 * @return The frames that the defect map fits, such as "648x488 offset-x=0 offset-y=0", or NULL.
 *   The calibration owns the string, which is valid until it is changed or freed.
 */
IMAGER_API const char *imager_calibration_get_defect_geometry (
    const ImagerCalibration *calibration);

/**
 * Copies the calibrated values to a device's controls.
 * @param device A device of the same chip, open or not.
 * @param overrule FALSE keeps the controls that the user has set.
 * @return FALSE if a control refuses its value.
 */
IMAGER_API gboolean imager_calibration_apply (
    const ImagerCalibration *calibration, ImagerDevice *device, gboolean overrule, GError **error);

typedef struct {
  const char *name;
  const char *description;
  gboolean by_default;
} ImagerProcedure;

/**
 * Lists the chip's calibration procedures, in the order in which they run.
 * @param index From 0.
 * @return The procedure, which the library owns, or NULL past the end.
 */
IMAGER_API const ImagerProcedure *imager_chip_get_procedure (const ImagerChip *chip, guint index);

/* Called in the calibrating thread. Each may be NULL; `reserved` has to be zero. */
typedef struct {
  /* `fraction` rises from 0 to 1 for each procedure. */
  void (*progress) (const char *procedure, double fraction, void *user_data);
  /* Asks a person to do what the sentence says, and returns when it is done, or FALSE to give up.
   * Not called where the board arranges views itself. */
  gboolean (*arrange) (const char *instruction, void *user_data);
  void *reserved[4];
} ImagerCalibrationCallbacks;

/**
 * Runs procedures, and sets what they find on the device.
 * @param device An open device. Its stream pauses meanwhile.
 * @param procedures Names with commas between them; or "all", which of two alternatives takes the
 *   default one; or NULL or "" for the chip's default ones.
 * @param result The caller's calibration of the same chip, in which new findings replace earlier
 *   ones. May be NULL.
 * @param callbacks Used only during the call. May be NULL.
 * @param user_data Passed to the callbacks.
 * @return FALSE, with the device and `result` unchanged, on failure. A target that was not reached
 *   is IMAGER_ERROR_CALIBRATION. An interruption, or `arrange` giving up, is
 *   IMAGER_ERROR_INTERRUPTED.
 */
IMAGER_API gboolean imager_device_calibrate (ImagerDevice *device, const char *procedures,
    ImagerCalibration *result, const ImagerCalibrationCallbacks *callbacks, void *user_data,
    GError **error);

G_END_DECLS
