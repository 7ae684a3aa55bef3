/* chips, controls: what the library knows without a device. */
#include "imagerctl.h"

#include <stdio.h>

static gboolean
list_chips (Invocation *invocation, GError **error)
{
  const ImagerChip *chip;

  for (guint i = 0; (chip = imager_chip_get (i)); i++) {
    ImagerLimits limits;

    imager_chip_get_limits (chip, &limits);
    printf ("%-8s %-9s %dx%d  %s\n", imager_chip_get_name (chip), imager_chip_get_title (chip),
        limits.default_width, limits.default_height, imager_chip_get_description (chip));
  }
  return TRUE;
}

static void
print_range (const ImagerControl *control)
{
  if (control->type == IMAGER_CONTROL_TEXT) {
    printf ("text");
  } else if (control->type == IMAGER_CONTROL_BOOLEAN) {
    printf ("true|false, default %s", control->initial != 0 ? "true" : "false");
  } else if (control->type == IMAGER_CONTROL_CHOICE) {
    printf ("choice, default %s", control->choices[(int) control->initial]);
  } else {
    printf ("%.10g to %.10g (%s), default %.10g", control->minimum, control->maximum, control->unit,
        control->initial);
  }
}

static void
print_control (const ImagerControl *control)
{
  static const char *const timings[] = {
    [IMAGER_CONTROL_AT_OPEN] = "set before opening",
    [IMAGER_CONTROL_AT_START] = "restarts the stream",
    [IMAGER_CONTROL_LIVE] = "changes while streaming",
    [IMAGER_CONTROL_READ_ONLY] = "read only",
  };

  printf ("%s: ", control->name);
  print_range (control);
  printf ("; %s\n    %s\n", timings[control->timing], control->description);
  for (guint i = 0; control->choices && control->choices[i]; i++) {
    if (control->choice_descriptions[i])
      printf ("      %-14s %s\n", control->choices[i], control->choice_descriptions[i]);
  }
}

static void
print_all (const ImagerChip *chip)
{
  g_auto (GStrv) presets = imager_chip_list_presets (chip);
  const ImagerControl *control;
  const ImagerProcedure *procedure;

  for (guint i = 0; (control = imager_chip_get_control (chip, i)); i++)
    print_control (control);
  for (guint i = 0; presets[i]; i++)
    printf ("%s  %s\n", i == 0 ? "\nPresets:\n" : "", presets[i]);
  for (guint i = 0; (procedure = imager_chip_get_procedure (chip, i)); i++)
    printf ("%s  %-9s %s\n", i == 0 ? "\nCalibration procedures:\n" : "", procedure->name,
        procedure->description);
}

static gboolean
list_controls (Invocation *invocation, GError **error)
{
  if (invocation->operands->len == 0)
    print_all (invocation->chip);
  for (guint i = 0; i < invocation->operands->len; i++) {
    const char *name = invocation->operands->pdata[i];
    const ImagerControl *control = imager_chip_find_control (invocation->chip, name);

    if (!control)
      return usage_error (error, "%s: no such control. `imagerctl controls %s` lists them.", name,
          imager_chip_get_name (invocation->chip));
    print_control (control);
  }
  return TRUE;
}

const Command chips_command = {
  .name = "chips",
  .summary = "List the chips",
  .run = list_chips,
};

const Command controls_command = {
  .name = "controls",
  .synopsis = "CHIP [NAME...]",
  .summary = "List a chip's controls, presets and calibration procedures",
  .flags = TAKES_CHIP | TAKES_OPERANDS,
  .run = list_controls,
};
