#include "chips/camera/camera.h"

const ImagerChip *const imager_chips[] = {
  &imager_kac9617,
  NULL,
};
