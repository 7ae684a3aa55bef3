/* The KAC-9617's piecewise response: nominal, or as calibration measured it. */
#include "chips/camera/kac9617.h"

#include <math.h>
#include <string.h>

/* ASSUMED, since the vendor's formula is not public. This is the nominal model: a knee lies
 * 16 x level ADC codes above black at unity gain, and scales with the gain. Past it, the slope is
 * code / 16384 of the first. */
#define CODES_PER_LEVEL 16.0
#define UNITY_SLOPE 16384.0

typedef struct {
  double codes; /* above black, at unity gain */
  double slope; /* past the knee, as a share of the first; 0 for no knee */
} Knee;

/* One entry of `measured-response`: "L1:S1:L2:S2=K1:R1:K2:R2". */
typedef struct {
  Knee registers[2];
  Knee measured[2];
} Entry;

/* Moves `text` past one entry and its separator. */
static gboolean
parse_entry (const char **text, Entry *entry)
{
  double numbers[8];

  for (int i = 0; i < 8; i++) {
    char *end;

    numbers[i] = g_ascii_strtod (*text, &end);
    if (end == *text || !(numbers[i] >= 0 && numbers[i] <= UNITY_SLOPE) ||
        (*end != ":::=:::;"[i] && (i < 7 || *end)))
      return FALSE;
    *text = *end ? end + 1 : end;
  }
  *entry = (Entry){ { { numbers[0], numbers[1] }, { numbers[2], numbers[3] } },
    { { numbers[4], numbers[5] }, { numbers[6], numbers[7] } } };
  return TRUE;
}

gboolean
kac_check_response (const ImagerSettings *settings, GError **error)
{
  const char *text = imager_settings_get_text (settings, CTL_MEASURED_RESPONSE);
  int level1 = imager_settings_get_int (settings, CTL_BREAKPOINT1_LEVEL);
  int level2 = imager_settings_get_int (settings, CTL_BREAKPOINT2_LEVEL);
  Entry entry;

  while (text && *text) {
    if (!parse_entry (&text, &entry))
      return imager_refuse (error,
          "measured-response: is not level1:slope1:level2:slope2=knee1:share1:knee2:share2, with ; "
          "between entries. Run imagerctl calibrate again, or clear it.");
  }
  if (imager_settings_get_int (settings, CTL_BREAKPOINT1_SLOPE) &&
      imager_settings_get_int (settings, CTL_BREAKPOINT2_SLOPE) && level2 <= level1)
    return imager_refuse (error,
        "breakpoint2-level: %d is not above breakpoint1-level, %d. Raise it, or switch the second "
        "knee off with breakpoint2-slope=0.",
        level2, level1);
  return TRUE;
}

static gboolean
same_knee (Knee a, Knee b)
{
  return a.slope == b.slope && (a.slope == 0 || a.codes == b.codes);
}

/* Replaces register codes by what they give. Returns whether that was measured. */
static gboolean
look_up (const char *text, Knee knees[2])
{
  Entry entry;

  while (text && *text && parse_entry (&text, &entry)) {
    if (same_knee (entry.registers[0], knees[0]) && same_knee (entry.registers[1], knees[1])) {
      memcpy (knees, entry.measured, sizeof entry.measured);
      return TRUE;
    }
  }
  for (int i = 0; i < 2; i++)
    knees[i] = (Knee){ knees[i].codes * CODES_PER_LEVEL, knees[i].slope / UNITY_SLOPE };
  return FALSE;
}

void
kac_describe_response (const ImagerSettings *settings, const guint8 *image, ImagerFrame *frame)
{
  Knee knees[] = { { image[BP1LEVA], imager_field_get (BP1_SLOPE, image) },
    { image[BP2LEV], imager_field_get (BP2_SLOPE, image) } };
  double black = isnan (frame->black_level) ? 0 : frame->black_level;
  double top = (1 << frame->format.bits) - 1, slope = 1;
  ImagerBreakpoint *last = frame->breakpoints;

  frame->curve_measured =
      look_up (imager_settings_get_text (settings, CTL_MEASURED_RESPONSE), knees);
  *last = (ImagerBreakpoint){ black, 0 };
  for (int i = 0; i < 2; i++) {
    double code = black + ldexp (knees[i].codes * frame->gain, frame->format.bits - ADC_BITS);

    if (knees[i].slope == 0 || code >= top)
      continue;
    if (code > last->code) {
      last[1] = (ImagerBreakpoint){ code, last->linear + (code - last->code) / slope };
      last++;
    }
    slope = knees[i].slope;
  }
  if (slope != 1 && last->code < top) {
    last[1] = (ImagerBreakpoint){ top, last->linear + (top - last->code) / slope };
    frame->n_breakpoints = last - frame->breakpoints + 2;
  }
}
