/* The default scene: a harbour at sunset. Its layers are drawn once; a row only combines them,
 * which moves the clouds, the waves, a boat and some birds. */
#include "emulator/scenes/harbor.h"
#include "emulator/board/random.h"

#include <math.h>
#include <string.h>

#define WIDTH EMU_SCENE_WIDTH
#define WATER_ROWS (HARBOR_QUAY - HARBOR_HORIZON)
#define SUN_RADIUS 23
#define BOAT_WATERLINE 346
#define BIRD_COUNT 7

/* Clouds and waves repeat sideways, so that they can scroll for ever. */
typedef struct {
  guint32 seed;
  EmuCanvas sky;
  EmuCanvas clouds; /* factors on the sky's colour */
  EmuCanvas shore;
  EmuCanvas mirror; /* sky and shore, as the water reflects them */
  EmuCanvas boat;
  EmuCanvas foreground;
  float waves[2][WATER_ROWS][WIDTH];
} Layers;

typedef struct {
  EmuScene parent;
  guint32 seed;
  Layers *layers; /* NULL until a row is wanted */
} Harbor;

static EmuColor
get_sun (float dx, float dy)
{
  static const struct {
    float x, y, radius;
  } spots[] = { { -8, -7, 1.7f }, { -4, -9, 1 }, { 10, 5, 1.4f } };
  float radius = sqrtf (dx * dx + dy * dy);

  if (radius > SUN_RADIUS + 1)
    return emu_grey (0);

  float limb = sqrtf (MAX (1 - radius * radius / (SUN_RADIUS * SUN_RADIUS), 0));
  float level = (0.35f + 0.65f * limb) * CLAMP (SUN_RADIUS + 0.5f - radius, 0, 1);

  for (gsize i = 0; i < G_N_ELEMENTS (spots); i++)
    level *= 1 - 0.7f * emu_falloff (dx - spots[i].x, dy - spots[i].y, spots[i].radius);
  return level * (EmuColor){ 320000, 230000, 110000 };
}

static EmuCanvas
draw_sky (void)
{
  const EmuColor zenith = { 420, 720, 1650 }, rose = { 1750, 1400, 1900 };
  const EmuColor amber = { 3700, 2100, 1050 };
  EmuCanvas sky = emu_canvas_make (WIDTH, HARBOR_HORIZON);

  for (int y = 0; y < sky.height; y++) {
    EmuColor base = emu_mix (
        emu_mix (zenith, rose, emu_smoothstep (-50, 170, y)), amber, emu_smoothstep (80, 265, y));

    for (int x = 0; x < WIDTH; x++) {
      float dx = x - HARBOR_SUN_X, dy = y - HARBOR_SUN_Y;
      float halo = emu_falloff (dx, dy, 34);

      emu_canvas_row (&sky, y)[x] = base * (0.7f + 0.3f * emu_falloff (dx, 0, 260)) +
          emu_falloff (dx / 1.7f, dy, 55) * (EmuColor){ 2900, 1600, 300 } +
          halo * halo * (EmuColor){ 22000, 13000, 4000 } + get_sun (dx, dy);
    }
  }
  return sky;
}

/* Bands that flatten towards the horizon, dark above and lit from below. */
static EmuCanvas
draw_clouds (guint32 key)
{
  const EmuColor shadow = { 0.72f, 0.55f, 0.56f };
  EmuCanvas clouds = emu_canvas_make (WIDTH, HARBOR_HORIZON);
  float below[WIDTH] = { 0 };

  for (int y = clouds.height - 1; y >= 0; y--) {
    float depth = 3000.0f / (430 - y);
    EmuColor lit = emu_mix ((EmuColor){ 4.2f, 1.8f, 0.95f }, (EmuColor){ 1.15f, 1.05f, 0.9f },
        emu_smoothstep (-40, 190, y));

    for (int x = 0; x < WIDTH; x++) {
      float density = emu_smoothstep (0, 0.5f, emu_fractal (key, x * 4.0f / WIDTH, depth, 4, 6));
      EmuColor cloud = emu_mix (lit, shadow, emu_smoothstep (0, 0.6f, below[x]));

      emu_canvas_row (&clouds, y)[x] = emu_mix (emu_grey (1), cloud, density);
      below[x] += 0.16f * (density - below[x]);
    }
  }
  return clouds;
}

/* Rough water smears a reflection up and down, and scatters the sun's into glitter. */
static EmuCanvas
draw_mirror (const Layers *layers)
{
  EmuCanvas mirror = emu_canvas_make (WIDTH, HARBOR_HORIZON);

  for (int y = mirror.height - 1; y >= 0; y--) {
    const EmuColor *nearer = emu_canvas_row (&mirror, MIN (y + 1, mirror.height - 1));

    for (int x = 0; x < WIDTH; x++) {
      EmuColor seen =
          emu_over (emu_canvas_row (&layers->shore, y)[x], emu_canvas_row (&layers->sky, y)[x]);

      seen /= 1 + seen[1] / 9000;
      emu_canvas_row (&mirror, y)[x] = emu_mix (nearer[x], seen, 0.3f);
    }
  }
  return mirror;
}

static void
draw_waves (guint32 key, float waves[WATER_ROWS][WIDTH])
{
  for (int row = 0; row < WATER_ROWS; row++) {
    float depth = 52 * logf (1 + row / 55.0f);
    /* A row has a whole number of waves, so the step to fewer and longer ones is a blend. */
    float near = emu_smoothstep (10, 110, row);

    for (int x = 0; x < WIDTH; x++) {
      waves[row][x] = (1 - near) * emu_fractal (key, x * 44.0f / WIDTH, 1.3f * depth, 44, 1) +
          near * emu_fractal (~key, x * 17.0f / WIDTH, depth, 17, 2);
    }
  }
}

static Layers *
draw_layers (guint32 seed)
{
  Layers *layers = g_atomic_rc_box_new0 (Layers);

  layers->seed = seed;
  layers->sky = draw_sky ();
  layers->clouds = draw_clouds (emu_hash (seed, 0));
  layers->shore = emu_harbor_draw_shore (emu_hash (seed, 1));
  layers->mirror = draw_mirror (layers);
  layers->boat = emu_harbor_draw_boat ();
  layers->foreground = emu_harbor_draw_foreground (emu_hash (seed, 2));
  draw_waves (emu_hash (seed, 3), layers->waves[0]);
  draw_waves (emu_hash (seed, 4), layers->waves[1]);
  return layers;
}

static void
clear_layers (gpointer data)
{
  Layers *layers = data;

  g_free (layers->sky.pixels);
  g_free (layers->clouds.pixels);
  g_free (layers->shore.pixels);
  g_free (layers->mirror.pixels);
  g_free (layers->boat.pixels);
  g_free (layers->foreground.pixels);
}

/* The last seed's layers outlive their board, so that a restart need not draw them again. */
static Layers *
acquire_layers (guint32 seed)
{
  static GMutex lock;
  static Layers *last;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  if (!last || last->seed != seed) {
    if (last)
      g_atomic_rc_box_release_full (last, clear_layers);
    last = draw_layers (seed);
  }
  return g_atomic_rc_box_acquire (last);
}

/* Where a scrolled row starts: between two columns. */
typedef struct {
  int column;
  float part;
} Scroll;

static Scroll
scroll_by (double pixels)
{
  double wrapped = pixels - WIDTH * floor (pixels / WIDTH);

  return (Scroll){ (int) wrapped % WIDTH, wrapped - (int) wrapped };
}

static int
wrap (int column)
{
  return column < WIDTH ? column : column - WIDTH;
}

/* Crosses the picture from the left, again and again, and is out of sight when it turns back. */
static float
get_travel_x (double start_x, double pixels_per_s, double time_s)
{
  const int hidden = 80;

  return fmod (start_x + hidden + pixels_per_s * time_s, WIDTH + 2 * hidden) - hidden;
}

static void
add_birds (guint32 seed, int y, double time_s, EmuColor *out)
{
  for (int bird = 0; bird < BIRD_COUNT; bird++) {
    float span = 5 + 4 * emu_uniform (seed + 1, bird);
    float dy = y - (84 + 70 * emu_uniform (seed + 2, bird));

    if (fabsf (dy) > span)
      continue;

    float center = get_travel_x (255 + 24 * bird, 12 + span, time_s);
    float beat = sin (time_s * (16 - span) + 2 * bird);

    for (int x = MAX (center - span, 0); x <= center + span && x < WIDTH; x++) {
      float along = MIN (fabsf (x - center) / span, 1);
      float wing = -span * along * (0.75f * (1 - along) + 0.1f + 0.4f * beat);
      float coverage = CLAMP (1.5f - 0.9f * along - fabsf (dy - wing), 0, 1);

      out[x] *= 1 - 0.9f * coverage * MIN (span * (1 - along), 1);
    }
  }
}

static void
render_sky (const Layers *layers, int y, double time_s, EmuColor *out)
{
  const EmuColor *sky = emu_canvas_row (&layers->sky, y);
  const EmuColor *clouds = emu_canvas_row (&layers->clouds, y);
  const EmuColor *shore = emu_canvas_row (&layers->shore, y);
  Scroll wind = scroll_by (5 * time_s);

  for (int x = 0; x < WIDTH; x++) {
    int column = wrap (wind.column + x);

    out[x] = emu_over (
        shore[x], sky[x] * emu_mix (clouds[column], clouds[wrap (column + 1)], wind.part));
  }
  add_birds (layers->seed, y, time_s, out);
}

static void
add_waves (const float *waves, double shift, float *tilt)
{
  Scroll scroll = scroll_by (shift);

  for (int x = 0; x < WIDTH; x++) {
    int column = wrap (scroll.column + x);

    tilt[x] += waves[column] + (waves[wrap (column + 1)] - waves[column]) * scroll.part;
  }
}

static void
render_water (const Layers *layers, int row, double time_s, float *tilt, EmuColor *out)
{
  const EmuColor deep = { 40, 90, 170 }, sunlight = { 200000, 125000, 40000 };
  float near = (float) row / WATER_ROWS;
  float sway = 5 + 42 * near, reflectance = 0.8f - 0.27f * near, path_width = 15 + 36 * near;
  float glint[WIDTH];

  add_waves (layers->waves[0][row], (5 + 16 * near) * time_s, tilt);
  add_waves (layers->waves[1][row], -(4 + 11 * near) * time_s, tilt);
  for (int x = 0; x < WIDTH; x++) {
    float path = emu_falloff (x - HARBOR_SUN_X, 0, path_width);
    float facing = tilt[x] + 0.75f * path - 0.68f;

    facing = (facing + fabsf (facing)) / 2;
    glint[x] = facing * facing * path * 0.5f;
  }
  for (int x = 0; x < WIDTH; x++) {
    float seen_y = CLAMP (HARBOR_HORIZON - 2 - row + sway * tilt[x], 0, HARBOR_HORIZON - 2);
    int seen_x = x + (int) (5 * near * tilt[x]);
    const EmuColor *seen = emu_canvas_row (&layers->mirror, seen_y) + CLAMP (seen_x, 0, WIDTH - 1);

    out[x] = deep + sunlight * glint[x] +
        emu_mix (seen[0], seen[WIDTH], seen_y - (int) seen_y) * (reflectance + 0.26f * tilt[x]);
  }
}

/* Below the waterline it is mirrored, faint, and bent by the waves. */
static void
add_boat (const EmuCanvas *boat, int y, double time_s, const float *tilt, EmuColor *out)
{
  int below = y - BOAT_WATERLINE, row = boat->height - 1 - ABS (below);

  if (row < 0)
    return;

  const EmuColor *sprite = emu_canvas_row (boat, row);
  float left = get_travel_x (262, 9, time_s);
  float strength = below > 0 ? 0.75f * row / boat->height : 1;

  for (int x = MAX (left, 0); x < left + boat->width && x < WIDTH; x++) {
    float column = x - left + (below > 0 ? 6 * tilt[x] : 0);

    if (column >= 0 && column < boat->width - 1) {
      const EmuColor *texel = sprite + (int) column;

      out[x] = emu_over (strength * emu_mix (texel[0], texel[1], column - (int) column), out[x]);
    }
  }
}

static void
harbor_render_row (EmuScene *scene, int y, double time_s, EmuColor *out)
{
  Harbor *self = (Harbor *) scene;
  float tilt[WIDTH] = { 0 };

  if (!self->layers)
    self->layers = acquire_layers (self->seed);

  const EmuColor *foreground = emu_canvas_row (&self->layers->foreground, y);

  if (y >= HARBOR_QUAY) {
    memcpy (out, foreground, WIDTH * sizeof *out);
    return;
  }
  if (y < HARBOR_HORIZON)
    render_sky (self->layers, y, time_s, out);
  else
    render_water (self->layers, y - HARBOR_HORIZON, time_s, tilt, out);
  add_boat (&self->layers->boat, y, time_s, tilt, out);
  for (int x = 0; x < WIDTH; x++)
    out[x] = emu_over (foreground[x], out[x]);
}

static void
harbor_clear (EmuScene *scene)
{
  Harbor *self = (Harbor *) scene;

  if (self->layers)
    g_atomic_rc_box_release_full (self->layers, clear_layers);
}

EmuScene *
emu_scene_harbor_new (guint32 seed)
{
  Harbor *self = g_rc_box_new0 (Harbor);

  self->parent = (EmuScene){ harbor_render_row, harbor_clear };
  self->seed = seed;
  return &self->parent;
}
