/* The colour of the light, and what a pixel's filter makes of it. A response is a pixel's signal
 * for each of the scene's red, green and blue. */
#pragma once

#include "emulator/scenes/scene.h"

/* A datasheet's sensitivities of the red, green and blue pixels, in any one unit. */
typedef struct {
  double lamp_k;
  double by_color[3];
} EmuSensitivity;

/* Moves an ideal response that share of the way to the real filter's. */
EmuColor emu_add_crosstalk (EmuColor ideal, const EmuSensitivity *sensitivity, double share);

/* The response to a scene that is drawn for daylight and lit by a black body. 0 K is daylight. */
EmuColor emu_change_light (EmuColor response, double temperature_k);
