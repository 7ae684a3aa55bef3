#include "chips/camera/camera.h"

const ImagerChip *const imager_chips[] = {
  &imager_lm9617,
  &imager_lm9627,
  &imager_kac9617,
  NULL,
};
