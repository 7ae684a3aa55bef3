/* The controls that every chip has, and control values as text. */
#include "core/controls.h"

#include <math.h>

#include "core/error.h"

/* clang-format off */
static const ImagerChoice alignments[] = {
  { "auto", "As the V4L2 format says; low for a byte stream" }, { "low", "In the low bits" },
  { "high", "In the high bits" } };

const ImagerControlEntry imager_common_controls[] = {
  CONTROL_TEXT (CTL_DEVICE, AT_OPEN,
      "Where the pixels come from: a V4L2 node, a character device, a FIFO or a file"),
  CONTROL_CHOICE (CTL_DEVICE_ALIGNMENT, AT_OPEN, alignments, 0,
      "Where the codes lie in the device's 16-bit samples"),
  CONTROL_TEXT (CTL_SYNC_WORD, AT_OPEN,
      "Hex bytes that the board sends before each frame of a byte stream, such as ff00ff00"),
  CONTROL_TEXT (CTL_PINS, AT_OPEN,
      "The chip's pins that are wired to GPIO lines, as name=gpiochip0:17,name=gpiochip0:4"),
  CONTROL_TEXT (CTL_CALIBRATION, AT_OPEN,
      "A file from imagerctl calibrate. Its values serve for the controls that have not been set"),
  CONTROL_SWITCH (CTL_RECONNECT, LIVE, FALSE,
      "When the chip or its pixels are lost, keep trying to connect and program it again"),
  CONTROL_INTEGER (CTL_TIMEOUT, LIVE, "ms", 0, 3600000, 2000,
      "How long a frame may be overdue before it is an error; 0 waits for ever. "
      "It does not run while waiting for a trigger"),
  CONTROL_SWITCH (CTL_IS_LIVE, AT_OPEN, TRUE,
      "Deliver frames in real time. Off, the emulator runs as fast as it can, with the same "
      "timestamps"),
  CONTROL_REAL (CTL_EMULATOR_LIGHT, LIVE, "linear factor", 0, 1e6, 1,
      "Brightness of the emulated scene"),
  CONTROL_SWITCH (CTL_EMULATOR_NOISE, LIVE, TRUE,
      "Emulate shot and read noise, and the pixels' uneven response"),
  CONTROL_INTEGER (CTL_EMULATOR_SEED, AT_OPEN, "number", 0, G_MAXUINT32, 1,
      "Picks the emulated part and its noise; one seed always gives the same frames"),
  CONTROL_REAL (CTL_EMULATOR_TEMPERATURE, LIVE, "degrees Celsius", -40, 85, 25,
      "Temperature of the emulated sensor, which sets its dark signal"),
  CONTROL_INTEGER (CTL_EMULATOR_BUS_FAULT, AT_OPEN, "transfer number", 0, G_MAXINT, 0,
      "Makes this one bus transfer fail, counting from 1, to try error handling; 0 for none"),
  CONTROL_INTEGER (CTL_EMULATOR_VIOLATIONS, READ_ONLY, "count", 0, G_MAXUINT32, 0,
      "Accesses so far that the emulated chip's datasheet forbids"),
  { 0 },
};
/* clang-format on */

#define QUOTE(...) #__VA_ARGS__
#define EXPAND_AND_QUOTE(list) QUOTE (list)

static gpointer
make_names (gpointer unused)
{
  g_autofree char *list = g_ascii_strdown (EXPAND_AND_QUOTE (CONTROL_IDS), -1);

  return g_strsplit (g_strdelimit (list, "_", '-') + sizeof "ctl", ", ctl-", -1);
}

const char *
imager_control_name (ImagerControlId id)
{
  static GOnce once = G_ONCE_INIT;

  return ((char **) g_once (&once, make_names, NULL))[id];
}

static char *
describe_range (const ImagerControl *control)
{
  if (control->type == IMAGER_CONTROL_BOOLEAN)
    return g_strdup ("true or false");
  if (control->choices) {
    GString *names = g_string_new ("one of");

    for (guint i = 0; control->choices[i]; i++) {
      if (control->choice_descriptions[i])
        g_string_append_printf (names, "%s %s", i ? "," : "", control->choices[i]);
    }
    return g_string_free (names, FALSE);
  }

  g_autofree char *low = imager_control_print (control, control->minimum);
  g_autofree char *high = imager_control_print (control, control->maximum);
  return g_strdup_printf ("a %snumber from %s to %s (%s)",
      control->type == IMAGER_CONTROL_INTEGER ? "whole " : "", low, high, control->unit);
}

static gboolean
refuse (const ImagerControl *control, const char *text, GError **error)
{
  g_autofree char *range = describe_range (control);

  return imager_refuse (error, "%s: cannot be \"%s\". Give %s.", control->name, text, range);
}

gboolean
imager_control_check (const ImagerControl *control, double value, GError **error)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];

  if (value >= control->minimum && value <= control->maximum &&
      (control->type == IMAGER_CONTROL_REAL || value == floor (value)))
    return TRUE;
  return refuse (control, g_ascii_formatd (text, sizeof text, "%.10g", value), error);
}

gboolean
imager_control_parse (const ImagerControl *control, const char *text, double *value, GError **error)
{
  static const char *const truths[] = { "false", "true", "no", "yes", "off", "on", NULL };
  gboolean is_switch = control->type == IMAGER_CONTROL_BOOLEAN;
  const char *const *words = is_switch ? truths : control->choices;
  char *end;

  for (guint i = 0; words && words[i]; i++) {
    if (g_ascii_strcasecmp (text, words[i]) == 0) {
      *value = is_switch ? i % 2 : i;
      return TRUE;
    }
  }
  *value = g_ascii_strtod (text, &end);
  if (end == text || *end)
    return refuse (control, text, error);
  return imager_control_check (control, *value, error);
}

char *
imager_control_print (const ImagerControl *control, double value)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];

  if (control->type == IMAGER_CONTROL_BOOLEAN)
    return g_strdup (value != 0 ? "true" : "false");
  if (control->choices)
    return g_strdup (control->choices[(int) value]);
  return g_strdup (g_ascii_formatd (text, sizeof text, "%.10g", value));
}
