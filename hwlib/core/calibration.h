/* The inside of an ImagerCalibration. */
#pragma once

#include <imager/calibration.h>

#include "core/control-ids.h"
#include "text/defect-map.h"

#define MEASURED_RESPONSE imager_control_name (CTL_MEASURED_RESPONSE)

struct ImagerCalibration {
  const ImagerChip *chip;
  GPtrArray *names, *texts; /* of the calibrated controls */
  GArray *defects; /* of DefectPosition; NULL if they have not been looked for */
  char *defect_geometry;
};

void calibration_set_text (ImagerCalibration *self, const char *name, const char *text);
void calibration_set_number (ImagerCalibration *self, ImagerControlId id, double value);
void calibration_set_defects (ImagerCalibration *self, GArray *defects, const char *geometry);

/* Curves for other breakpoint registers stay, as does all that `newer` says nothing of. */
void calibration_merge (ImagerCalibration *self, const ImagerCalibration *newer);
