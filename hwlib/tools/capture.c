/* capture: one frame to a PGM or PPM file. */
#include "imagerctl.h"

#include <math.h>
#include <stdio.h>

#include "pnm/pnm.h"

#define AUTO_EXPOSURE_FRAMES 12
/* Automatic exposure may never come to rest on a changing scene. */
#define MAX_SETTLING_FRAMES 16

static char *output;
static int skip = -1;
static gboolean wait_for_trigger;

static int
count_frames_to_skip (Invocation *invocation)
{
  if (skip >= 0)
    return skip;
  if (invocation->format.triggered)
    return 0;
  return imager_device_get (invocation->device, "auto-exposure") == 1 ? AUTO_EXPOSURE_FRAMES : 1;
}

static ImagerFrame *
take_frame (Invocation *invocation, GError **error)
{
  gboolean triggered = invocation->format.triggered;

  for (int left = count_frames_to_skip (invocation);; left--) {
    if (triggered && !wait_for_trigger && !imager_device_trigger (invocation->device, error))
      return NULL;

    ImagerFrame *frame = imager_device_read_frame (invocation->device, error);
    if (!frame || (left <= 0 && (!frame->settling || triggered || left == -MAX_SETTLING_FRAMES)))
      return frame;
    imager_frame_free (frame);
  }
}

static gboolean
save_frame (const ImagerFrame *frame, GError **error)
{
  const ImagerFormat *format = &frame->format;
  int n_planes = format->color == IMAGER_COLOR_RGB ? 3 : 1;
  g_autofree guint16 *samples = g_new (guint16, (gsize) n_planes * format->width * format->height);
  const PnmImage image = { format->width, format->height, n_planes, (1U << format->bits) - 1,
    samples };
  guint16 *sample = samples;

  for (int y = 0; y < format->height; y++) {
    for (int x = 0; x < format->width; x++) {
      for (int plane = 0; plane < n_planes; plane++)
        *sample++ = imager_frame_get_code (frame, plane, x, y);
    }
  }
  return pnm_save (output, &image, error);
}

/* What the file cannot hold, in the words of rawframeparse and rawlinearize. */
static void
describe_frame (const ImagerFrame *frame)
{
  static const char *const colors[] = { "mono", "rggb", "grbg", "gbrg", "bggr", "rgb" };
  const ImagerFormat *format = &frame->format;

  printf ("%s: %dx%d, %d bits, %s", output, format->width, format->height, format->bits,
      colors[format->color]);
  if (!isnan (frame->exposure_us))
    printf (", exposure %.0f us", frame->exposure_us);
  if (!isnan (frame->gain))
    printf (", gain %.3f", frame->gain);
  if (!isnan (frame->black_level))
    printf (", black level %.1f", frame->black_level);
  putchar ('\n');
  if (frame->n_breakpoints == 0)
    return;
  printf ("%s curve: breakpoints=", frame->curve_measured ? "measured" : "nominal");
  for (guint i = 0; i < frame->n_breakpoints; i++)
    printf ("%.2f:%.2f%c", frame->breakpoints[i].code, frame->breakpoints[i].linear,
        i + 1 < frame->n_breakpoints ? ',' : '\n');
}

static gboolean
capture (Invocation *invocation, GError **error)
{
  if (!output)
    return usage_error (error, "Name the picture to write, as in `--output frame.pgm`.");
  if (skip < -1)
    return usage_error (error, "--skip: cannot be %d. Give a count of frames.", skip);
  invocation_announce (invocation);
  if (!imager_device_open (invocation->device, error) ||
      !imager_device_start (invocation->device, &invocation->format, error))
    return FALSE;
  invocation_print_warnings (invocation);

  g_autoptr (ImagerFrame) frame = take_frame (invocation, error);
  if (!frame || !save_frame (frame, error))
    return FALSE;
  describe_frame (frame);
  return TRUE;
}

/* clang-format off */
static const GOptionEntry options[] = {
  { "output", 'o', 0, G_OPTION_ARG_FILENAME, &output, "The picture to write", "FILE" },
  { "skip", 0, 0, G_OPTION_ARG_INT, &skip,
    "Frames to drop first (1; 12 with auto-exposure; 0 with a trigger)", "N" },
  { "wait", 'w', 0, G_OPTION_ARG_NONE, &wait_for_trigger,
    "With a trigger-mode, wait for a trigger from outside instead of giving one", NULL },
  { 0 },
};
/* clang-format on */

const Command capture_command = {
  .name = "capture",
  .synopsis = "CHIP --output FILE [NAME=VALUE...]",
  .summary = "Save one frame's codes as PGM, or as PPM if it has three planes",
  .details = "For example:\n"
             "  imagerctl capture kac9617 --preset hdr calibration=part.cal -o frame.pgm\n",
  .flags = TAKES_CHIP | TAKES_CONTROLS | TAKES_FORMAT,
  .options = options,
  .run = capture,
};
