/* The full rule, with one candidate in each lane. Needs CLASSIFY, LANES, Lanes, lesser (), greater
 * () and root (). Lanes never mix, and every operation is one that IEEE 754 rounds exactly, so the
 * result is the same for any number of lanes. Values are shares of a RawSpan.
 *
 * The weights were fitted to these inputs: change tools/training/train.py with them, and run it. */
#include <string.h>

#define TAPS RAW_CLASSIFIER_TAPS
#define ALL(number) ((Lanes){ 0 } + (float) (number))
#define UNROLLED _Pragma ("GCC unroll 36")

/* The defects that the rule expects, as a share of all pixels. */
#define DEFECT_RATE 6e-4f
/* A widened span reaches this far beyond the brightest neighbour, which is not to look clipped. */
#define HEADROOM 4
/* A display's gamma stretches the shadows, so a dark place gets a span of only so many times its
 * light, but at least this share of the picture's. */
#define LOCAL_SPAN 4.5f
#define LEAST_SPAN_SHARE 0.125f
#define LEAST_SPREAD 1e-6f
/* Of the Student distribution of a prediction's error. */
#define DEGREES_OF_FREEDOM 5
/* A pixel that is so many scales off is certain to be a defect; the more at stake, the farther. */
#define CERTAIN_SCALES(error) (30 + 100 * (error))
/* The fitting pictures have more fine points than a lens passes, which biases the detector's odds
 * low. */
#define PRIOR_ODDS_FACTOR 4
/* All defects that are stronger than the span pile up at its top. */
#define CLIPPED_ODDS_FACTOR 3
/* A clipped highlight has no spread, so any dip in it would look certain. A pixel that keeps half
 * its light has to stand out from all its neighbours by this much. */
#define DIP_DEVIATIONS 10
/* One that has lost more, and stands out by this much, is dead whatever the networks say: in a
 * strong colour they take a dead pair for detail. */
#define DEAD_DEVIATIONS 9

typedef gint32 Integers __attribute__ ((vector_size (4 * LANES)));

typedef struct {
  Lanes taps[TAPS];
  Lanes levels[4]; /* of each place in the 2x2 pattern, the candidate's first */
  Lanes offsets[TAPS]; /* taps less their levels */
  Lanes spread; /* the mean size of the offsets, outliers aside */
  Lanes mean_deviation; /* the same, with them */
  Lanes inputs[PREDICTOR_INPUTS];
} Context;

typedef struct {
  Lanes expected;
  Lanes up, down; /* the scales of its error */
} Prediction;

static inline Lanes
load (const gint32 *samples)
{
  Integers integers;

  memcpy (&integers, samples, sizeof integers);
  return __builtin_convertvector(integers & G_MAXINT32, Lanes);
}

static inline Lanes
pick (Integers condition, Lanes yes, Lanes no)
{
  return (Lanes) ((condition & (Integers) yes) | (~condition & (Integers) no));
}

static inline Lanes
size_of (Lanes a)
{
  return (Lanes) ((Integers) a & G_MAXINT32);
}

static inline Lanes
limit (Lanes a, float bound)
{
  return lesser (greater (a, ALL (-bound)), ALL (bound));
}

static inline Lanes
median (const Lanes *taps, int a, int b, int c, int d)
{
  return (lesser (greater (taps[a], taps[b]), greater (taps[c], taps[d])) +
             greater (lesser (taps[a], taps[b]), lesser (taps[c], taps[d]))) *
      0.5f;
}

/* (1 + x / 256) ^ 256: libm's exp () differs between machines. */
static inline Lanes
exponential (Lanes x)
{
  Lanes power = 1 + limit (x, 20) / 256;

  for (int i = 0; i < 8; i++)
    power *= power;
  return power;
}

static inline int
place_of (int tap)
{
  return (raw_classifier_taps[tap][0] & 1) + 2 * (raw_classifier_taps[tap][1] & 1);
}

/* Works on `group` neurons at once, so that their additions overlap. */
G_ALWAYS_INLINE static inline void
layer (Lanes *out, int n_out, const Lanes *in, int n_in, const float *rows, gboolean rectify)
{
  const int group = MIN (n_out, 8);

  for (int first = 0; first < n_out; first += group, rows += group * (1 + n_in)) {
    Lanes sums[8];

    for (int j = 0; j < group; j++)
      sums[j] = ALL (rows[j * (1 + n_in)]);
    _Pragma ("GCC unroll 1") for (int i = 0; i < n_in; i++)
    {
      for (int j = 0; j < group; j++)
        sums[j] += in[i] * rows[j * (1 + n_in) + 1 + i];
    }
    for (int j = 0; j < group; j++)
      out[first + j] = (rectify ? (Lanes) greater (sums[j], ALL (0)) : sums[j]) / WEIGHT_UNIT;
  }
}

#define LAYER(out, in, rows, rectify) \
  layer (out, G_N_ELEMENTS (rows), in, G_N_ELEMENTS ((rows)[0]) - 1, (const float *) &(rows), \
      rectify)

static inline Lanes
mean_size (const Lanes *offsets, Lanes most)
{
  Lanes sums[4] = { 0 };

  UNROLLED
  for (int i = 0; i < TAPS; i++)
    sums[i % 4] += lesser (size_of (offsets[i]), most);
  return (sums[0] + sums[1] + (sums[2] + sums[3])) * (1.0f / TAPS);
}

static inline void
describe (Context *c, gboolean bayer)
{
  Lanes *levels = c->levels, *input = c->inputs;

  if (bayer) {
    levels[0] = median (c->taps, 5, 16, 19, 30);
    levels[1] = median (c->taps, 4, 6, 29, 31);
    levels[2] = median (c->taps, 9, 13, 22, 26);
    levels[3] = median (c->taps, 10, 12, 23, 25);
  } else {
    levels[0] = levels[1] = levels[2] = levels[3] = median (c->taps, 11, 17, 18, 24);
  }
  UNROLLED
  for (int i = 0; i < TAPS; i++)
    c->offsets[i] = c->taps[i] - levels[place_of (i)];

  Lanes spread = c->mean_deviation = mean_size (c->offsets, ALL (1));
  for (int round = 0; round < 2; round++)
    spread = mean_size (c->offsets, 4 * spread);
  c->spread = spread += LEAST_SPREAD;

  const Lanes gain = 1 / spread;
  for (int i = 0; i < TAPS; i++)
    *input++ = limit (c->offsets[i] * gain, 12);
  *input++ = limit ((levels[3] - levels[0]) * gain, 4);
  *input++ = limit ((levels[1] - levels[2]) * gain, 4);
  for (int i = 1; i < 4; i++)
    *input++ = 4 * (levels[i] - levels[0]) / (levels[i] + levels[0] + spread);
  *input++ = 4 * spread / (spread + 0.25f * levels[0]);
  *input++ = 2 * levels[0];
  *input = 4 * spread / (spread + 0.02f);
}

static inline Lanes
positive (Lanes a)
{
  return (a + root (a * a + 1)) / 2 + 0.02f;
}

static inline Prediction
predict (const RawNetworks *networks, const Context *c)
{
  Lanes first[FIRST_LAYER], second[SECOND_LAYER], out[3];

  LAYER (first, c->inputs, networks->predictor_first, TRUE);
  LAYER (second, first, networks->predictor_second, TRUE);
  LAYER (out, second, networks->predictor_last, FALSE);
  return (Prediction){
    lesser (greater (c->levels[0] + (c->spread - LEAST_SPREAD) * out[0], ALL (0)), ALL (1)),
    positive (out[1]) * c->spread, positive (out[2]) * c->spread
  };
}

/* How the candidate compares with its surroundings, in units of its own error. */
static inline Lanes *
compare (Lanes *input, const Context *c, Lanes value, Lanes error)
{
  const Lanes gain = 4 / (size_of (error) + 2 * c->spread);
  Lanes own_most = ALL (0), own_least = ALL (1), most = ALL (0), least = ALL (1);

  UNROLLED
  for (int i = 0; i < TAPS; i++) {
    *input++ = limit (c->offsets[i] * gain, 6);
    most = greater (most, c->taps[i]);
    least = lesser (least, c->taps[i]);
    if (place_of (i) == 0) {
      own_most = greater (own_most, c->taps[i]);
      own_least = lesser (own_least, c->taps[i]);
    }
  }

  const Lanes differences[] = { c->levels[1] - c->levels[0], c->levels[2] - c->levels[0],
    c->levels[3] - c->levels[0], error, value - own_most, value - own_least, value - most,
    value - least, value - c->levels[0] };
  for (guint i = 0; i < G_N_ELEMENTS (differences); i++)
    *input++ = limit (differences[i] * gain, 6);
  return input;
}

/* The probability of a defect: Bayes' rule gives the odds, and the detector corrects them. */
static inline Lanes
weigh (const RawNetworks *networks, const Context *c, Prediction p, Lanes value)
{
  const Lanes error = value - p.expected, size = size_of (error);
  const Lanes scales = size / pick (error > 0, p.up, p.down), z_squared = scales * scales;
  const Lanes density = pick (error > 0, ALL (1), 1 / (p.expected + 0.05f));
  const Lanes tail = 1 + lesser (z_squared, ALL (1e5)) / DEGREES_OF_FREEDOM;
  Lanes odds = DEFECT_RATE * density * (p.up + p.down) * tail * tail * tail;
  const Integers is_clipped = value > 0.99999f;
  Lanes inputs[DETECTOR_INPUTS], first[FIRST_LAYER], second[SECOND_LAYER], out[1];
  Lanes *input = compare (inputs, c, value, error);

  for (int i = PREDICTOR_INPUTS - 3; i < PREDICTOR_INPUTS; i++)
    *input++ = c->inputs[i];
  *input++ = 4 * z_squared / (z_squared + 50);
  *input++ = 2 * odds / (odds + 1);
  *input++ = 2 * value;
  *input++ = pick (is_clipped, ALL (2), ALL (0));
  *input++ = 4 * lesser (value / (p.expected + 0.002f), ALL (1));
  *input++ = 4 * size;
  *input = 4 * size / (size + 0.05f);

  LAYER (first, inputs, networks->detector_first, TRUE);
  LAYER (second, first, networks->detector_second, TRUE);
  LAYER (out, second, networks->detector_last, FALSE);
  odds *= PRIOR_ODDS_FACTOR * exponential (out[0]);
  odds *= pick (is_clipped, ALL (CLIPPED_ODDS_FACTOR), ALL (1));

  const Integers is_dip =
      (error < 0) & (size < value) & (size < DIP_DEVIATIONS * c->mean_deviation);
  return pick (is_dip, ALL (0), pick (scales > CERTAIN_SCALES (size), ALL (1), odds / (odds + 1)));
}

/* Dark, in quiet surroundings in which no more than a twin has lost a quarter of its light. */
static inline Integers
is_dead_in_the_open (const Context *c, Lanes value, gboolean bayer)
{
  const Lanes level = c->levels[0];
  Integers twins = { 0 }, others = { 0 };

  UNROLLED
  for (int i = 0; i < TAPS; i++) {
    const Integers is_dim = c->taps[i] < 0.75f * c->levels[place_of (i)];

    if (ABS (raw_classifier_taps[i][0]) + ABS (raw_classifier_taps[i][1]) == 1 && bayer)
      others -= is_dim;
    else if (place_of (i) == 0 || !bayer)
      twins -= is_dim;
  }
  return (2 * value < level) & (level - value > DEAD_DEVIATIONS * c->mean_deviation) &
      (twins <= 1) & (others <= 1);
}

typedef struct {
  Lanes bottom, size;
} Window;

/* Fills in the taps and gives the value, as shares of the window that it chooses. */
static inline Lanes
load_candidates (Context *c, Window *window, const RawBatch *batch, int first, RawSpan span)
{
  Lanes least = ALL (span.bottom), most = ALL (0);

  for (int i = 0; i < TAPS; i++) {
    c->taps[i] = load (batch->taps[i] + first);
    least = lesser (least, c->taps[i]);
    most = greater (most, c->taps[i]);
  }

  const float whole = span.top - span.bottom;
  const Lanes local = greater (LOCAL_SPAN * (most - span.bottom), ALL (LEAST_SPAN_SHARE * whole));
  const Lanes top = greater (
      least + HEADROOM * (most - least), span.bottom + (Lanes) lesser (local, ALL (whole)));
  *window = (Window){ least, greater ((Lanes) lesser (top, ALL (span.white)) - least, ALL (1)) };

  const Lanes scale = 1 / window->size;
  for (int i = 0; i < TAPS; i++)
    c->taps[i] = lesser ((c->taps[i] - least) * scale, ALL (1));
  return lesser (greater ((load (batch->value + first) - least) * scale, ALL (0)), ALL (1));
}

void
CLASSIFY (RawBatch *batch, int n, RawSite site, RawSpan span)
{
  const RawNetworks *networks = &raw_classifier_networks[site];

  for (int first = 0; first < n; first += LANES) {
    Context context;
    Window window;
    const Lanes value = load_candidates (&context, &window, batch, first, span);

    describe (&context, site != RAW_SITE_MONO);

    const Prediction prediction = predict (networks, &context);
    const Lanes level = context.levels[0];
    const Integers is_dead = is_dead_in_the_open (&context, value, site != RAW_SITE_MONO);
    const Lanes probability =
        pick (is_dead, ALL (1), weigh (networks, &context, prediction, value));
    const Lanes least = pick (is_dead, level - 2 * context.mean_deviation, ALL (0));
    const Lanes expected =
        (Lanes) greater (prediction.expected, least) * window.size + window.bottom;

    memcpy (batch->expected + first, &expected, sizeof expected);
    memcpy (batch->probability + first, &probability, sizeof probability);
  }
}
