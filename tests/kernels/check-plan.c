/* The kernels of rawdevelop's planner. Each has to give the reference's bits, and what the same sum
 * gives in plain double arithmetic. */
#include "check.h"
#include "develop/meter.h"

#define BLACK_CODES 200.0f
#define CLIP_CODES 4000.0f
#define ROUNDS 12

static const DevelopLevels levels = { .scale = { 5e-4f, 2.6e-4f, 4e-4f }, .ceiling = 1 };
static const ColorModel model = { 4,
  { { 2500, { 0.9f, 0.35f } }, { 3600, { 0.75f, 0.53f } }, { 3700, { 0.75f, 0.53f } },
      { 8000, { 0.43f, 0.8f } } },
  TRUE, 0.05f, 0.03f };

/* What each check starts from, and its copies for the reference and the path. */
static Survey given, expected, got;

#define assert_near(a, b, error) g_assert_cmpfloat_with_epsilon (a, b, error)
#define assert_same_bits(a, b) g_assert_cmpmem (&(a), sizeof (a), &(b), sizeof (b))

static void
assert_same_surveys (void)
{
  got.path = expected.path;
  assert_same_bits (got, expected);
}

typedef enum {
  CODES,
  RATED,
  WEIGHED,
  LIGHT
} Stage;

static void
advance (Stage stage, RawPath path)
{
  const RawKernels *reference = raw_kernels (RAW_PATH_C);

  if (stage == RATED || stage == WEIGHED)
    reference->balance.rate_by_model (&given, &model, BLACK_CODES, CLIP_CODES);
  if (stage == WEIGHED)
    reference->balance.weigh_points (&given, 300, TRUE);
  if (stage == LIGHT)
    reference->survey.find_light (&given, BLACK_CODES, &levels);
  memcpy (&expected, &given, sizeof given);
  memcpy (&got, &given, sizeof given);
  got.path = path;
}

/* Pale colours over twelve stops, with points under black and above the clip. */
static void
paint (GRand *rand, int columns, int rows)
{
  given.columns = columns;
  given.rows = rows;
  given.count = columns * rows;
  for (int i = 0; i < given.count; i++) {
    const double green = exp2 (g_rand_double_range (rand, 0, 12.2));

    for (int color = 0; color < DEVELOP_COLORS; color++) {
      const double share = color == DEVELOP_GREEN ? 1 : g_rand_double_range (rand, 0.15, 1.2);
      given.rgb[color][i] = (float) floor (BLACK_CODES - 2 + green * share);
    }
    given.roughness[i] = 0.5f * (float) g_rand_int_range (rand, 0, 40);
  }
}

static void
random_survey (Stage stage, RawPath path)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (g_test_rand_int ());
  const gboolean is_full = random_up_to (5) == 0;

  paint (rand, is_full ? SURVEY_COLUMNS : 1 + (int) random_up_to (SURVEY_COLUMNS - 1),
      is_full ? SURVEY_ROWS : 1 + (int) random_up_to (20));
  advance (stage, path);
}

static double
above_black (int color, int i)
{
  return given.rgb[color][i] - BLACK_CODES;
}

static void
check_read_taps (RawPath path, int variant)
{
  Row row;
  const int width = 2 + 2 * (int) random_up_to (89), height = 6;

  row_randomize (&row, 1 << random_up_to (2), width * height);

  RawPlane plane = row.plane;
  plane.stride = (gsize) width * plane.sample_bytes;
  plane.swapped = g_test_rand_bit ();

  const DevelopSource source = { random_up_to (2), width, height, { plane, plane, plane },
    random_up_to (4), 0, g_test_rand_bit (), g_test_rand_bit () };
  advance (CODES, path);
  survey_take (&expected, &source, RAW_PATH_C);
  survey_take (&got, &source, path);
  assert_same_surveys ();

  /* The survey of so small a frame has every cell. */
  for (int i = 0; i < got.count; i++) {
    double sums[DEVELOP_COLORS] = { 0 };

    for (int site = 0; site < DEVELOP_SITES; site++) {
      const int x = 2 * (i % got.columns) + site % 2, y = 2 * (i / got.columns) + site / 2;
      sums[develop_source_color_at (&source, x, y)] +=
          raw_plane_get_stored (&plane, x, y) >> source.shift;
    }
    for (int color = 0; color < DEVELOP_COLORS; color++) {
      const double mean = source.kind != DEVELOP_SOURCE_BAYER ? (sums[0] + sums[1] + sums[2]) / 4
          : color == DEVELOP_GREEN                            ? sums[color] / 2
                                                              : sums[color];
      assert_near (got.rgb[color][i], mean, 1e-6 * (mean + 1));
    }
  }
}

static void
check_find_light (RawPath path, int variant)
{
  float faintest = 1;

  random_survey (CODES, path);
  survey_find_light (&expected, BLACK_CODES, &levels);
  survey_find_light (&got, BLACK_CODES, &levels);
  assert_same_surveys ();
  for (int i = 0; i < got.count; i++) {
    double strongest = 0;

    for (int color = 0; color < DEVELOP_COLORS; color++)
      strongest = fmax (strongest, above_black (color, i) * levels.scale[color]);
    assert_near (got.strongest[i], fmin (strongest, 1), 1e-6);
    if (got.brightness[i] > 0)
      faintest = fminf (faintest, got.brightness[i]);
  }
  g_assert_cmpfloat (got.faintest, ==, faintest);
}

static void
check_histogram (RawPath path, int is_gated)
{
  const float share = (float) g_test_rand_double ();
  const float *values = given.rgb[DEVELOP_RED], *gates = is_gated ? given.roughness : NULL;
  Histogram reference, histogram;
  int total = 0, under = 0, up_to = 0;

  random_survey (CODES, path);
  raw_kernels (RAW_PATH_C)->survey.fill_histogram (&reference, values, given.count, gates, 3, 9);
  raw_kernels (path)->survey.fill_histogram (&histogram, values, given.count, gates, 3, 9);
  assert_same_bits (histogram, reference);

  const float quantile = histogram_quantile (&histogram, share);
  for (int i = 0; i < given.count; i++) {
    if (gates && (gates[i] < 3 || gates[i] > 9))
      continue;
    total++;
    under += values[i] < 0.98 * quantile;
    up_to += values[i] <= 1.02 * quantile;
  }
  g_assert_cmpint (histogram.total, ==, total);
  g_assert_cmpfloat (under, <=, share * (float) total);
  g_assert_cmpfloat (up_to, >=, share * (float) total);
}

static void
check_limits (RawPath path, int variant)
{
  const SurveyKernels *kernels = &raw_kernels (path)->survey;
  const float *lights = given.strongest;
  double highest = 0, sum_stops = 0;
  int above = 0;

  random_survey (LIGHT, path);

  const float limit = lights[random_up_to (given.count - 1)];
  for (int i = 0; i < given.count; i++) {
    above += lights[i] > limit;
    highest = lights[i] < limit ? fmax (highest, lights[i]) : highest;
    sum_stops += lights[i] <= limit ? log2 (lights[i] + 0.01) : 0;
  }
  g_assert_cmpint (kernels->count_above (lights, given.count, limit), ==, above);
  g_assert_cmpfloat (kernels->highest_below (lights, given.count, limit), ==, highest);

  const float mean = kernels->mean_stops (lights, given.count, limit, 0.01f);
  assert_near (mean, sum_stops / (given.count - above), 0.01);
  g_assert_cmpfloat (
      mean, ==, raw_kernels (RAW_PATH_C)->survey.mean_stops (lights, given.count, limit, 0.01f));
}

static void
rate (RawPath path, Survey *survey, gboolean by_model)
{
  if (by_model)
    raw_kernels (path)->balance.rate_by_model (survey, &model, BLACK_CODES, CLIP_CODES);
  else
    raw_kernels (path)->balance.rate_points (survey, BLACK_CODES, CLIP_CODES);
}

static void
check_rate (RawPath path, int by_model)
{
  random_survey (CODES, path);
  rate (RAW_PATH_C, &expected, by_model);
  rate (path, &got, by_model);
  assert_same_surveys ();
  for (int i = 0; i < got.count; i++) {
    const double red = above_black (0, i), green = above_black (1, i), blue = above_black (2, i);
    const double weakest = fmin (fmin (red, green), blue);

    if (weakest <= 0 || fmax (fmax (red, green), blue) + BLACK_CODES >= 0.97f * CLIP_CODES) {
      g_assert_cmpfloat (got.weights[i], ==, 0);
      continue;
    }
    assert_near (got.red_stops[i], log2 (red / green), 0.02);
    assert_near (got.blue_stops[i], log2 (blue / green), 0.02);
    g_assert_true (got.weights[i] == weakest || got.weights[i] == 0);

    const ColorRatios point = { (float) (red / green), (float) (blue / green) };
    const ColorRatios light = color_model_confine (&model, point);
    const double stray = hypotf (point.red - light.red, point.blue - light.blue) / 0.05;
    if (by_model)
      assert_near (got.likelihoods[i], fmax (1 / (1 + stray * stray), 0.1), 1e-4);
    if (stray < 0.9)
      g_assert_cmpfloat (got.weights[i], ==, weakest);
  }
}

static void
check_weigh (RawPath path, int variant)
{
  const gboolean by_likelihood = g_test_rand_bit ();

  random_survey (RATED, path);
  raw_kernels (RAW_PATH_C)->balance.weigh_points (&expected, 300, by_likelihood);
  raw_kernels (path)->balance.weigh_points (&got, 300, by_likelihood);
  assert_same_surveys ();
  for (int i = 0; i < got.count; i++) {
    const double weight =
        pow (fmin (given.weights[i] / 300, 1), 3) * (by_likelihood ? given.likelihoods[i] : 1);
    assert_near (got.weights[i], weight, weight < 0.0101 ? 0.0101 : 1e-5);
  }
}

static void
check_mean (RawPath path, int variant)
{
  BalanceCast reference = { -0.5f, -1 }, cast = reference;
  double total = 0, red = 0, blue = 0;

  random_survey (WEIGHED, path);
  for (int i = 0; i < given.count; i++) {
    const double off = hypot (given.red_stops[i] + 0.5, given.blue_stops[i] + 1.0);
    const double weight = given.weights[i] / pow (1 + 4 * off * off, 2);

    total += weight;
    red += weight * given.red_stops[i];
    blue += weight * given.blue_stops[i];
  }
  raw_kernels (RAW_PATH_C)->balance.move_to_mean (&given, 4, &reference);
  g_assert_cmpint (raw_kernels (path)->balance.move_to_mean (&given, 4, &cast), ==, total > 0);
  assert_same_bits (cast, reference);
  assert_near (cast.red_stops, total > 0 ? red / total : -0.5, 1e-4);
  assert_near (cast.blue_stops, total > 0 ? blue / total : -1, 1e-4);
}

static void
check_spread (RawPath path, int variant)
{
  double total = 0, sum = 0, last_off = 0;

  random_survey (WEIGHED, path);
  for (int i = 0; i < given.count; i++) {
    const double off = (given.red_stops[i] - given.blue_stops[i] - 0.9) / 1.5;
    const double weight = i ? fminf (given.weights[i], given.weights[i - 1]) : 0;

    total += weight;
    sum += weight * CLAMP (off * last_off, -1, 1);
    last_off = off;
  }

  const float spread = raw_kernels (path)->balance.spread_of_warmth (&given, 0.9f, 1.5f);
  assert_near (spread * spread, sum > 0 ? sum / total : 0, 1e-4);
  g_assert_cmpfloat (
      spread, ==, raw_kernels (RAW_PATH_C)->balance.spread_of_warmth (&given, 0.9f, 1.5f));
}

/* As steep in places as a curve may be. */
static ToneCurve
make_curve (guint32 steep_steps)
{
  ToneCurve curve = { 0 };

  for (int level = TONE_LEVELS - 2; level >= 0; level--)
    curve.gain_stops[level] = curve.gain_stops[level + 1] +
        (steep_steps >> level & 1 && level > 14 && level < 29 ? 1 - TONE_LEAST_SLOPE : 0);
  return curve;
}

static ToneCensus censuses[2];
static ToneGrid grids[2];

static void
check_census (RawPath path, int variant)
{
  g_autofree double *weights = g_new0 (double, TONE_SLOTS);
  g_autofree double *cross = g_new0 (double, TONE_SLOTS);

  random_survey (LIGHT, path);
  raw_kernels (RAW_PATH_C)->tone.take_census (&censuses[0], &given);
  raw_kernels (path)->tone.take_census (&censuses[1], &given);
  assert_same_bits (censuses[1], censuses[0]);
  for (int i = 0; i < given.count; i++) {
    const int column = i % given.columns, row = i / given.columns;
    const long x = lround ((column + 0.5) * (TONE_COLUMNS - 1) / given.columns);
    const long y = lround ((row + 0.5) * (TONE_ROWS - 1) / given.rows);
    double below, upper = modf (tone_level_of (given.brightness[i]), &below);
    const long slot = (y * TONE_COLUMNS + x) * TONE_LEVELS + (long) below;

    weights[slot] += 1 - upper;
    weights[slot + 1] += upper;
    cross[slot + 1] += upper * (1 - upper);
  }
  for (int slot = 0; slot < TONE_SLOTS; slot++) {
    assert_near (censuses[1].weights[slot], weights[slot], 1e-4);
    assert_near (censuses[1].cross[slot], cross[slot], 1e-4);
  }
}

static void
check_grid (RawPath path, int variant)
{
  const ToneCurve curve = make_curve (g_test_rand_int ());

  random_survey (LIGHT, path);
  tone_grid_build (&grids[0], &censuses[0], &expected, &curve);
  tone_grid_build (&grids[1], &censuses[1], &got, &curve);
  assert_same_bits (grids[1], grids[0]);
  for (int cell = 0; cell < TONE_ROWS * TONE_COLUMNS; cell++) {
    const float *gain_stops = grids[1].gain_stops[cell / TONE_COLUMNS][cell % TONE_COLUMNS];

    for (int level = 1; level < TONE_LEVELS; level++) {
      g_assert_cmpfloat (gain_stops[level - 1] - gain_stops[level], <, 1 - TONE_LEAST_SLOPE + 1e-4);
      /* A point has a say three levels away at most. */
      assert_near (gain_stops[level], curve.gain_stops[level], 3 * (1 - TONE_LEAST_SLOPE));
    }
  }
}

static void
check_lift (RawPath path, int variant)
{
  const ToneCurve curve = make_curve (g_test_rand_int ());

  random_survey (LIGHT, path);
  tone_curve_lift (&curve, &expected);
  tone_curve_lift (&curve, &got);
  assert_same_surveys ();
  for (int i = 0; i < got.count; i++) {
    const double gain =
        exp2f (tone_interpolate (curve.gain_stops, tone_level_of (given.brightness[i])));

    assert_near (got.strongest[i], gain * given.strongest[i], 0.004 * got.strongest[i] + 1e-9);
    assert_near (got.brightness[i], gain * given.brightness[i], 0.004 * got.brightness[i] + 1e-9);
  }
}

/* The kernels take so little time that whole stages are timed, by the pixels of a 1080p frame. */
#define FRAME_HEIGHT 1080

static void
bench_stage (Bench *bench, RawPath path, int variant, Stage stage)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  const ToneCurve curve = make_curve (0x55555555);
  MeterReading reading;
  BalanceCast cast, kept;

  paint (rand, SURVEY_COLUMNS, SURVEY_ROWS);
  advance (stage, path);
  while (bench_next (bench, BENCH_WIDTH * FRAME_HEIGHT)) {
    if (stage == CODES)
      balance_estimate (
          &got, variant ? &model : &(ColorModel){ 0 }, BLACK_CODES, CLIP_CODES, &cast, &kept);
    else if (variant)
      tone_grid_build (&grids[0], &censuses[0], &got, &curve);
    else
      meter_read (&got, levels.scale[DEVELOP_GREEN], &reading);
  }
}

static void
bench_balance (Bench *bench, RawPath path, int by_model)
{
  bench_stage (bench, path, by_model, CODES);
}

static void
bench_light (Bench *bench, RawPath path, int builds_grid)
{
  bench_stage (bench, path, builds_grid, LIGHT);
}

/* These are plain loops, and the compiler gives the C path NEON too. */
#define SAME_ON_ARM (1 << RAW_PATH_NEON)

const KernelCase plan_cases[] = {
  { "plan/read-taps", ENTRY (survey.read_taps), 0, check_read_taps, 4 * ROUNDS },
  { "plan/find-light", ENTRY (survey.find_light), 0, check_find_light, ROUNDS },
  { "plan/meter", ENTRY (survey.fill_histogram), FALSE, check_histogram, ROUNDS, bench_light,
      SAME_ON_ARM },
  { "plan/noise", ENTRY (survey.fill_histogram), TRUE, check_histogram, ROUNDS },
  { "plan/count-above", ENTRY (survey.count_above), 0, check_limits, ROUNDS / 3 },
  { "plan/highest-below", ENTRY (survey.highest_below), 0, check_limits, ROUNDS / 3 },
  { "plan/mean-stops", ENTRY (survey.mean_stops), 0, check_limits, ROUNDS / 3 },
  { "plan/balance", ENTRY (balance.rate_points), FALSE, check_rate, ROUNDS, bench_balance,
      SAME_ON_ARM },
  { "plan/balance-by-model", ENTRY (balance.rate_by_model), TRUE, check_rate, ROUNDS, bench_balance,
      SAME_ON_ARM },
  { "plan/weigh", ENTRY (balance.weigh_points), 0, check_weigh, ROUNDS },
  { "plan/mean", ENTRY (balance.move_to_mean), 0, check_mean, ROUNDS },
  { "plan/spread", ENTRY (balance.spread_of_warmth), 0, check_spread, ROUNDS },
  { "plan/census", ENTRY (tone.take_census), 0, check_census, ROUNDS },
  { "plan/grid", ENTRY (tone.spread_gains), TRUE, check_grid, ROUNDS, bench_light, SAME_ON_ARM },
  { "plan/lift", ENTRY (tone.lift_points), 0, check_lift, ROUNDS },
  { NULL },
};
