/* calibrate: runs the library's procedures, with a person to arrange the views. */
#include "imagerctl.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#define PROMPT_POLL_MS 100

static char *output, *defect_map, *procedures;
static gboolean no_prompt;
/* On a terminal each report overwrites the last, and the line is still open. */
static gboolean line_open;

static void
close_line (void)
{
  if (line_open)
    fputc ('\n', stderr);
  line_open = FALSE;
}

static void
show_progress (const char *procedure, double fraction, void *user_data)
{
  fprintf (stderr, "%s%-9s %3.0f %%", line_open ? "\r" : "", procedure, 100 * fraction);
  line_open = TRUE;
  if (fraction >= 1 || !isatty (STDERR_FILENO))
    close_line ();
}

static gboolean
ask (const char *instruction, void *user_data)
{
  struct pollfd input = { STDIN_FILENO, POLLIN };
  char typed = 0;

  close_line ();
  fprintf (stderr, "%s\nThen press Enter. ", instruction);
  while (typed != '\n' && !interrupt_get_signal ()) {
    if (poll (&input, 1, PROMPT_POLL_MS) > 0 && read (STDIN_FILENO, &typed, 1) != 1) {
      fputs ("\nThe input has ended. --no-prompt takes the view as it is.\n", stderr);
      return FALSE;
    }
  }
  return typed == '\n';
}

/* Before anyone caps a lens for nothing. */
static gboolean
check_folder (const char *path, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (path);

  if (access (folder, W_OK | X_OK) == 0)
    return TRUE;
  g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_IO,
      "Cannot write %s: %s. Give a path in a folder that you can write to.", path,
      g_strerror (errno));
  return FALSE;
}

static gboolean
measure (Invocation *invocation, ImagerCalibration *calibration, GError **error)
{
  const ImagerCalibrationCallbacks callbacks = { show_progress, no_prompt ? NULL : ask };
  ImagerDevice *device = invocation->device;

  /* The earlier findings are in force too: a response is measured at the calibrated offset.
   * Starting tells the device the size and depth that the results are for. */
  if (!imager_device_open (device, error) ||
      !imager_calibration_apply (calibration, device, FALSE, error) ||
      !imager_device_start (device, &invocation->format, error))
    return FALSE;

  gboolean done = imager_device_calibrate (
      device, procedures ? procedures : "all", calibration, &callbacks, NULL, error);
  close_line ();
  return done;
}

static void
print_results (const ImagerCalibration *calibration)
{
  int n_defects = imager_calibration_count_defects (calibration);
  const char *name, *text;

  for (guint i = 0; (name = imager_calibration_get_control (calibration, i, &text)); i++)
    printf ("%s=%s\n", name, text);
  if (n_defects >= 0)
    printf ("%d bad pixels, in frames of %s\n", n_defects,
        imager_calibration_get_defect_geometry (calibration));
  printf ("Saved. Use it with calibration=%s\n", output);
}

static gboolean
calibrate (Invocation *invocation, GError **error)
{
  if (!output)
    return usage_error (error, "Name the calibration file, as in `--output part.cal`.");
  if (g_strcmp0 (output, defect_map) == 0)
    return usage_error (error, "--defect-map: would overwrite the calibration. Name another file.");
  if (defect_map && invocation_is_scanner (invocation))
    return usage_error (error, "--defect-map: is for cameras. rawshading fills a dead column.");
  if (!check_folder (output, error) || (defect_map && !check_folder (defect_map, error)))
    return FALSE;
  invocation_announce (invocation);

  g_autoptr (ImagerCalibration) calibration = g_file_test (output, G_FILE_TEST_EXISTS)
      ? imager_calibration_load (invocation->chip, output, error)
      : imager_calibration_new (invocation->chip);
  if (!calibration || !measure (invocation, calibration, error) ||
      !imager_calibration_save (calibration, output, error))
    return FALSE;
  print_results (calibration);
  if (!defect_map)
    return TRUE;
  if (!imager_calibration_save_defect_map (calibration, defect_map, error))
    return FALSE;
  printf ("Repair the bad pixels with rawbadpixel map=%s\n", defect_map);
  return TRUE;
}

/* clang-format off */
static const GOptionEntry options[] = {
  { "output", 'o', 0, G_OPTION_ARG_FILENAME, &output,
    "The calibration file. If it exists, what is not measured again stays", "FILE" },
  { "procedures", 'P', 0, G_OPTION_ARG_STRING, &procedures,
    "Which to run, such as offset,defects (all but the alternatives)", "LIST" },
  { "defect-map", 'm', 0, G_OPTION_ARG_FILENAME, &defect_map,
    "Also write the bad pixels, for rawbadpixel map=", "FILE" },
  { "no-prompt", 'n', 0, G_OPTION_ARG_NONE, &no_prompt,
    "Do not ask for views; only check that they are plausible", NULL },
  { 0 },
};
/* clang-format on */

const Command calibrate_command = {
  .name = "calibrate",
  .synopsis = "CHIP --output FILE [NAME=VALUE...]",
  .summary = "Measure a part, and save the file that calibration= loads",
  .details =
      "`imagerctl controls CHIP` lists the procedures. Give the window and the breakpoints\n"
      "that you will use; for a scanner, the colour mode, width and line rate. For example:\n"
      "  imagerctl calibrate kac9617 bus=/dev/i2c-1 device=/dev/video0 -o part.cal\n",
  .flags = TAKES_CHIP | TAKES_CONTROLS | TAKES_FORMAT,
  .options = options,
  .run = calibrate,
};
