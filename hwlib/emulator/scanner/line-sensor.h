/* The lamp and the line sensor: from a page to volts, a line at a time. */
#pragma once

#include "emulator/board/model.h"

typedef struct EmuLineSensor EmuLineSensor;

static inline int
emu_line_get_pixels (const ImagerLineSensor *layout)
{
  return layout->dummy + layout->black + layout->active;
}

EmuLineSensor *emu_line_sensor_new (
    const ImagerLineSensor *layout, float full_scale_v, guint32 seed, const EmuAmbient *ambient);
void emu_line_sensor_free (EmuLineSensor *self);

/* The red, green and blue signal of the first `pixels` pixels, in volts that rise with light,
 * after the page has moved by `position` lines. `line` picks the temporal noise. The caller may
 * overwrite the result. */
float *emu_line_sensor_read (
    EmuLineSensor *self, const EmuAmbient *ambient, gint64 position, guint32 line, int pixels);
