#include "chips/camera/camera.h"
#include "chips/scanner/scanner.h"

const ImagerChip *const imager_chips[] = {
  &imager_lm9617,
  &imager_lm9627,
  &imager_kac9617,
  &imager_lm9810,
  &imager_lm9820,
  &imager_lm98519,
  NULL,
};
