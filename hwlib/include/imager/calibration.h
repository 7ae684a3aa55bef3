/* What was measured on one part: control values and bad pixels, and the procedures that find them.
 * An ImagerCalibration is for one thread at a time. */
#pragma once

#include <imager/device.h>

G_BEGIN_DECLS

typedef struct ImagerCalibration ImagerCalibration;

IMAGER_API ImagerCalibration *imager_calibration_new (const ImagerChip *chip);
IMAGER_API void imager_calibration_free (ImagerCalibration *calibration);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerCalibration, imager_calibration_free)

/* A missing file is IMAGER_ERROR_NOT_FOUND. One of a newer version, of another chip or with a bad
 * value is IMAGER_ERROR_FILE. */
IMAGER_API ImagerCalibration *imager_calibration_load (
    const ImagerChip *chip, const char *path, GError **error);
/* Both replace the file atomically. The map is the file that `rawbadpixel map=` reads. */
IMAGER_API gboolean imager_calibration_save (
    const ImagerCalibration *calibration, const char *path, GError **error);
IMAGER_API gboolean imager_calibration_save_defect_map (
    const ImagerCalibration *calibration, const char *path, GError **error);

/* A calibrated control's name, or NULL past the end. `text`, if not NULL, receives its value. */
IMAGER_API const char *imager_calibration_get_control (
    const ImagerCalibration *calibration, guint index, const char **text);
/* -1 if bad pixels have not been looked for. */
IMAGER_API int imager_calibration_count_defects (const ImagerCalibration *calibration);
/* The frames that the defect map fits, such as "648x488 offset-x=0 offset-y=0", or NULL. */
IMAGER_API const char *imager_calibration_get_defect_geometry (
    const ImagerCalibration *calibration);

/* Sets the calibrated controls. Unless `overrule`, those that the user has set stay. */
IMAGER_API gboolean imager_calibration_apply (
    const ImagerCalibration *calibration, ImagerDevice *device, gboolean overrule, GError **error);

typedef struct {
  const char *name;
  const char *description;
  gboolean by_default;
} ImagerProcedure;

/* In the order in which they run. NULL past the end. */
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

/* Runs procedures on an open device, whose stream pauses meanwhile. `procedures` has names with
 * commas between them, or is "all", which of two alternatives takes the default one; NULL or ""
 * means the chip's default ones. On success their findings are set on the device, and replace their
 * earlier ones in `result`. Otherwise neither changes: a target that was not reached is
 * IMAGER_ERROR_CALIBRATION, and imager_device_interrupt
 * () or giving up is IMAGER_ERROR_INTERRUPTED. `result` and `callbacks` may be NULL. */
IMAGER_API gboolean imager_device_calibrate (ImagerDevice *device, const char *procedures,
    ImagerCalibration *result, const ImagerCalibrationCallbacks *callbacks, void *user_data,
    GError **error);

G_END_DECLS
