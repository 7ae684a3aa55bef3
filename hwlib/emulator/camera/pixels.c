#include "emulator/camera/pixels.h"

#include "emulator/assumed.h"
#include "emulator/board/random.h"

#include <math.h>
#include <string.h>

/* Far beyond any curve's reach, and small enough that no product of it overflows. */
#define SIGNAL_MAX_CODES 1e12f

enum {
  KEY_OFFSET,
  KEY_DEFECTS,
  KEY_PRNU,
  KEY_FIXED_PATTERN,
  KEY_TEMPORAL,
  KEY_DRIFT,
  KEY_CURVE,
};

/* Between these two, a pixel is hot, and the value says how much. */
enum {
  PIXEL_GOOD = 0,
  PIXEL_DEAD = 255,
};

struct EmuPixels {
  const EmuPixelFigures *figures;
  guint32 seed;
  double crosstalk;
  int offset_codes;
  double drift_constant;
  double level_errors[2], slope_errors[2]; /* factors on the nominal knees */
  guint8 *defects[EMU_ROWS]; /* NULL for a row without any */

  EmuAmbient ambient;
  EmuColor site_response[2][2]; /* in this frame's light */
  double end_s, duration_s; /* of this row's exposure */
  double dark_s; /* the time at 25 C that gives this row's dark signal */
  guint32 frame_key;
};

/* The response as three segments; an unused one starts out of reach. */
typedef struct {
  float start1, start2; /* signals at which the slope changes */
  float slope1, slope2;
} Curve;

static void
plant_defects (EmuPixels *self, guint count)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (emu_hash (self->seed, KEY_DEFECTS));

  for (guint planted = 0; planted < count;) {
    int x = EMU_BORDER + g_rand_int_range (rand, 0, EMU_SCENE_WIDTH);
    int y = EMU_BORDER + g_rand_int_range (rand, 0, EMU_SCENE_HEIGHT);

    if (!self->defects[y])
      self->defects[y] = g_malloc0 (EMU_COLUMNS);
    if (self->defects[y][x] == PIXEL_GOOD)
      self->defects[y][x] = planted++ % 2 ? PIXEL_DEAD : g_rand_int_range (rand, 1, PIXEL_DEAD);
  }
}

static void
pick_curve_errors (EmuPixels *self, double share)
{
  guint32 signs = emu_hash (self->seed, KEY_CURVE);

  for (int knee = 0; knee < 2; knee++) {
    self->level_errors[knee] = signs & (1U << knee) ? 1 + share : 1 - share;
    self->slope_errors[knee] = signs & (4U << knee) ? 1 + share : 1 - share;
  }
}

EmuPixels *
emu_pixels_new (
    const EmuPixelFigures *figures, const ImagerEmulatorSettings *settings, GError **error)
{
  guint32 seed = settings->seed;
  guint defects = settings->defects;

  if (!(settings->curve_error >= 0 && settings->curve_error < 1)) {
    g_set_error_literal (error, IMAGER_ERROR, IMAGER_ERROR_INVALID,
        "emulator-curve-error: out of range; give a share from 0 to below 1");
    return NULL;
  }
  if (defects > EMU_SCENE_WIDTH * EMU_SCENE_HEIGHT) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_INVALID,
        "emulator-defects: %u is more than the array has pixels; give at most %d", defects,
        EMU_SCENE_WIDTH * EMU_SCENE_HEIGHT);
    return NULL;
  }

  EmuPixels *self = g_new0 (EmuPixels, 1);

  self->figures = figures;
  self->seed = seed;
  self->crosstalk = figures->sensitivity ? settings->crosstalk : 0;
  self->offset_codes = figures->offset_codes.first +
      emu_hash (seed, KEY_OFFSET) % emu_span_get_length (figures->offset_codes);
  self->drift_constant =
      EMU_LM_DRIFT_MIN + (EMU_LM_DRIFT_MAX - EMU_LM_DRIFT_MIN) * emu_uniform (seed, KEY_DRIFT);
  pick_curve_errors (self, settings->curve_error);
  plant_defects (self, defects);
  return self;
}

void
emu_pixels_free (EmuPixels *self)
{
  for (int y = 0; y < EMU_ROWS; y++)
    g_free (self->defects[y]);
  g_clear_pointer (&self->ambient.scene, emu_scene_unref);
  g_free (self);
}

void
emu_pixels_begin_frame (EmuPixels *self, const EmuAmbient *ambient, guint32 frame)
{
  g_clear_pointer (&self->ambient.scene, emu_scene_unref);
  self->ambient = *ambient;
  emu_scene_ref (ambient->scene);
  self->frame_key = emu_hash (emu_hash (self->seed, KEY_TEMPORAL), frame);
  for (int row = 0; row < 2; row++) {
    for (int column = 0; column < 2; column++) {
      EmuColor filter = emu_add_crosstalk (
          self->figures->site_response[row][column], self->figures->sensitivity, self->crosstalk);

      self->site_response[row][column] = emu_change_light (filter, ambient->light_k);
    }
  }
}

void
emu_pixels_expose (EmuPixels *self, double end_s, double duration_s)
{
  self->end_s = end_s;
  self->duration_s = duration_s;
  self->dark_s = duration_s * exp2 ((self->ambient.temperature_c - 25) / EMU_DARK_DOUBLING_C);
}

static double
get_offset_codes (const EmuPixels *self, const EmuAnalog *analog)
{
  return self->offset_codes + analog->offset_codes + self->drift_constant * analog->offset_drift;
}

/* The time in steady light that equals the exposure: the integral of 1 - depth x cos (omega t). */
static double
get_lit_s (const EmuPixels *self)
{
  double omega = 4 * G_PI * self->ambient.mains_hz;
  double end_s = self->end_s, duration_s = self->duration_s;

  if (omega <= 0)
    return duration_s;
  return duration_s -
      EMU_FLICKER_DEPTH * (sin (omega * end_s) - sin (omega * (end_s - duration_s))) / omega;
}

static double
get_dark_codes (const EmuPixels *self)
{
  return self->figures->dark_codes_per_s * self->dark_s;
}

double
emu_pixels_get_black (const EmuPixels *self, const EmuAnalog *analog)
{
  double gain = (analog->site_gain[0][0] + analog->site_gain[0][1] + analog->site_gain[1][0] +
                    analog->site_gain[1][1]) /
      4;
  double black = get_offset_codes (self, analog) + get_dark_codes (self) * gain;

  return analog->adc_off ? 0 : CLAMP (black, 0, EMU_ADC_MAX);
}

static void
collect_light (EmuPixels *self, int row, float *signal)
{
  EmuScene *scene = self->ambient.scene;
  EmuColor radiance[EMU_SCENE_WIDTH];
  const EmuColor *response = self->site_response[row & 1];
  float scale = MIN (self->ambient.light * get_lit_s (self) / EMU_SCENE_EXPOSURE_S, 1e12);

  scene->render_row (scene, row - EMU_BORDER, self->end_s, radiance);
  for (int x = 0; x < EMU_SCENE_WIDTH; x += 2) {
    EmuColor even = radiance[x] * response[0], odd = radiance[x + 1] * response[1];

    signal[EMU_BORDER + x] = even[0] + even[1] + even[2];
    signal[EMU_BORDER + x + 1] = odd[0] + odd[1] + odd[2];
  }
  for (int x = 0; x < EMU_COLUMNS; x++)
    signal[x] = MIN (signal[x] * scale, SIGNAL_MAX_CODES);
  /* An ideal filter would give less than nothing for a colour outside sRGB. */
  for (int x = 0; x < EMU_COLUMNS; x++)
    signal[x] = MAX (signal[x], 0);
}

static void
apply_prnu (const EmuPixels *self, int row, float *restrict signal)
{
  float deviation[EMU_COLUMNS];

  emu_draw_normals (emu_hash (self->seed, KEY_PRNU), row, deviation, EMU_COLUMNS);
  for (int x = 0; x < EMU_COLUMNS; x++)
    signal[x] *= 1 + self->figures->prnu * deviation[x];
}

static void
apply_defects (const EmuPixels *self, const guint8 *defects, float *signal)
{
  const double step = (EMU_HOT_MAX_CODES_PER_S - EMU_HOT_MIN_CODES_PER_S) / PIXEL_DEAD;

  for (int x = 0; x < EMU_COLUMNS; x++) {
    if (defects[x] == PIXEL_DEAD)
      signal[x] = 0;
    else if (defects[x] != PIXEL_GOOD)
      signal[x] += (EMU_HOT_MIN_CODES_PER_S + defects[x] * step) * self->dark_s;
  }
}

/* Before the curve, which therefore compresses it with the signal. */
static void
add_shot_noise (const EmuPixels *self, int row, float *restrict signal)
{
  float deviation[EMU_COLUMNS];

  emu_draw_normals (self->frame_key, row, deviation, EMU_COLUMNS);
  for (int x = 0; x < EMU_COLUMNS; x++)
    signal[x] += sqrtf (signal[x] * EMU_CODES_PER_ELECTRON) * deviation[x];
}

static Curve
make_curve (const EmuPixels *self, const EmuAnalog *analog)
{
  const EmuKnee *knees = analog->knees;
  Curve curve = { G_MAXFLOAT, G_MAXFLOAT, 1, 1 };

  if (analog->n_knees > 0) {
    curve.start1 = knees[0].level_codes * self->level_errors[0];
    curve.slope1 = knees[0].slope * self->slope_errors[0];
  }
  if (analog->n_knees > 1) {
    double level_codes = knees[1].level_codes * self->level_errors[1];

    /* Knees that would cross err to the same side. */
    if (level_codes <= curve.start1)
      level_codes = knees[1].level_codes * self->level_errors[0];
    curve.start2 = curve.start1 + (level_codes - curve.start1) / curve.slope1;
    curve.slope2 = knees[1].slope * self->slope_errors[1];
  }
  return curve;
}

static void
apply_curve (Curve curve, float *signal)
{
  for (int x = 0; x < EMU_COLUMNS; x++) {
    float first = MIN (signal[x], curve.start1), second = MIN (signal[x], curve.start2);

    signal[x] = first + (second - first) * curve.slope1 + (signal[x] - second) * curve.slope2;
  }
}

/* The datasheet's read noise is all the temporal noise in the dark at 25 C and 30 fps, so only
 * dark signal beyond that adds shot noise. */
static void
add_dark_noise (const EmuPixels *self, int row, float *restrict signal)
{
  const EmuPixelFigures *figures = self->figures;
  double extra_codes = get_dark_codes (self) - figures->dark_codes_per_s * EMU_SCENE_EXPOSURE_S;
  float sigma = sqrt (
      figures->read_noise_codes * figures->read_noise_codes + extra_codes * EMU_CODES_PER_ELECTRON);
  float temporal[EMU_COLUMNS], fixed[EMU_COLUMNS];

  emu_draw_normals (self->frame_key, EMU_ROWS + row, temporal, EMU_COLUMNS);
  emu_draw_normals (emu_hash (self->seed, KEY_FIXED_PATTERN), row, fixed, EMU_COLUMNS);
  for (int x = 0; x < EMU_COLUMNS; x++)
    signal[x] += sigma * temporal[x] + figures->fixed_pattern_codes * fixed[x];
}

static void
convert (const EmuPixels *self, const EmuAnalog *analog, int row, float *signal, guint16 *codes)
{
  float even_gain = analog->site_gain[row & 1][0], odd_gain = analog->site_gain[row & 1][1];
  float dark = get_dark_codes (self);
  float offset = get_offset_codes (self, analog) + 0.5;
  float top = analog->adc_off ? 0 : EMU_ADC_MAX;

  for (int x = 0; x < EMU_COLUMNS; x += 2) {
    signal[x] = (signal[x] + dark) * even_gain + offset;
    signal[x + 1] = (signal[x + 1] + dark) * odd_gain + offset;
  }
  for (int x = 0; x < EMU_COLUMNS; x++)
    signal[x] = MIN (signal[x], top);
  for (int x = 0; x < EMU_COLUMNS; x++)
    signal[x] = MAX (signal[x], 0);
  for (int x = 0; x < EMU_COLUMNS; x++)
    codes[x] = (int) signal[x];
}

void
emu_pixels_read_row (EmuPixels *self, const EmuAnalog *analog, int row, guint16 codes[EMU_COLUMNS])
{
  float signal[EMU_COLUMNS] = { 0 };
  gboolean noise = self->ambient.noise;

  if (row >= EMU_BORDER && row < EMU_ROWS - EMU_BORDER)
    collect_light (self, row, signal);
  if (noise)
    apply_prnu (self, row, signal);
  if (self->defects[row])
    apply_defects (self, self->defects[row], signal);
  if (noise)
    add_shot_noise (self, row, signal);
  apply_curve (make_curve (self, analog), signal);
  if (noise)
    add_dark_noise (self, row, signal);
  convert (self, analog, row, signal, codes);
}
