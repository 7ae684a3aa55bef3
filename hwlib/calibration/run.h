/* What every procedure works with: a borrowed device, pictures from it, and a place for findings.
 */
#pragma once

#include "core/calibration.h"
#include "core/error.h"
#include "core/loan.h"
#include "core/log.h"

#define FULL_SCALE_CODES 4095

typedef struct {
  ImagerDevice *device; /* borrowed; each procedure finds it with neutral controls */
  ImagerDevice *user; /* never opened: it keeps the controls as the user set them */
  ImagerFormat request; /* the user's */
  ImagerCalibration *found;
  const char *procedure;
  ImagerCalibrationCallbacks callbacks;
  void *user_data;
} CalibrationRun;

/* The mean of some frames, in 12-bit codes whatever the width of the bus. */
typedef struct {
  ImagerFormat format;
  double exposure_us;
  float codes[];
} Picture;

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Picture, g_free)

void run_report (CalibrationRun *run, double fraction);
/* Sets IMAGER_ERROR_CALIBRATION, under the procedure's name, and returns FALSE. */
gboolean run_fail (CalibrationRun *run, GError **error, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
/* Has the board or a person arrange the view. With neither, it stays as it is, so the caller has to
 * check what it sees. */
gboolean run_show (CalibrationRun *run, ImagerView view, const char *instruction, GError **error);
/* Switches off all that disturbs a measurement. */
gboolean run_set_neutral (CalibrationRun *run, GError **error);
/* Gives these controls, where the chip has them, the user's values again. */
gboolean run_restore (CalibrationRun *run, const ImagerControlId *ids, guint n_ids, GError **error);
/* Under the controls as they now are. A size of 0 is all that they allow. */
Picture *run_take (CalibrationRun *run, int width, int height, int n_frames, GError **error);

/* The mean of the first and last five pixels of every row. */
double picture_get_black (const Picture *picture);

static inline float
picture_at (const Picture *picture, int x, int y)
{
  return picture->codes[(gsize) y * picture->format.width + x];
}

/* `error` is never NULL for these. */
gboolean calibrate_kac_offset (CalibrationRun *run, GError **error);
gboolean calibrate_lm_offset (CalibrationRun *run, GError **error);
gboolean calibrate_response (CalibrationRun *run, GError **error);
gboolean calibrate_defects (CalibrationRun *run, GError **error);
gboolean calibrate_lm9810 (CalibrationRun *run, GError **error);
gboolean calibrate_lm98519_by_loops (CalibrationRun *run, GError **error);
gboolean calibrate_lm98519_by_search (CalibrationRun *run, GError **error);
