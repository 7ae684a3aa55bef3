/* The full rule, with one candidate in each lane. Lanes never mix, so the result is the same for
 * any number of them. Values are shares of a RawSpan.
 *
 * The weights were fitted to these inputs: change tools/training/train.py with them, and run it. */
#include "lanes.h"
#include "networks.h"
#include "pair-sums.h"

#define TAPS RAW_CLASSIFIER_TAPS
#define UNROLLED _Pragma ("GCC unroll 64")
#define ROLLED _Pragma ("GCC unroll 1")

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

typedef struct {
  Floats taps[TAPS];
  Floats levels[4]; /* of each place in the 2x2 pattern, the candidate's first */
  Floats offsets[TAPS]; /* taps less their levels */
  Floats spread; /* the mean size of the offsets, outliers aside */
  Floats mean_deviation; /* the same, with them */
  Floats inputs[PREDICTOR_INPUTS];
} Context;

typedef struct {
  Floats expected;
  Floats up, down; /* the scales of its error */
} Prediction;

static inline Floats
load (const gint32 *samples)
{
  Ints integers;

  memcpy (&integers, samples, sizeof integers);
  return __builtin_convertvector(integers & G_MAXINT32, Floats);
}

static inline Floats
limit (Floats a, float bound)
{
  return floats_min (floats_max (a, floats_all (-bound)), floats_all (bound));
}

static inline Floats
median (const Floats *taps, int a, int b, int c, int d)
{
  return (floats_min (floats_max (taps[a], taps[b]), floats_max (taps[c], taps[d])) +
             floats_max (floats_min (taps[a], taps[b]), floats_min (taps[c], taps[d]))) *
      0.5f;
}

/* (1 + x / 256) ^ 256: libm's exp () differs between machines. */
static inline Floats
exponential (Floats x)
{
  Floats power = 1 + limit (x, 20) / 256;

  for (int i = 0; i < 8; i++)
    power *= power;
  return power;
}

static inline int
place_of (int tap)
{
  return (raw_classifier_taps[tap][0] & 1) + 2 * (raw_classifier_taps[tap][1] & 1);
}

/* Rounds a layer's inputs, led by the 1 that goes with the bias, so that the greatest fills a
 * signed word. Gives that greatest. */
G_ALWAYS_INLINE static inline Floats
to_words (Words *pairs, const Floats *in, int n, gboolean is_signed)
{
  Floats most[4] = { floats_all (1), floats_all (1), floats_all (1), floats_all (1) };

  UNROLLED
  for (int i = 0; i < n; i++)
    most[i % 4] = floats_max (most[i % 4], is_signed ? size_of (in[i]) : in[i]);

  const Floats greatest = floats_max (floats_max (most[0], most[1]), floats_max (most[2], most[3]));
  const Floats scale = G_MAXINT16 / greatest;

  pairs[0] = pairs_from_floats (scale, in[0] * scale);
  UNROLLED
  for (int i = 1; i < n; i += 2)
    *++pairs = pairs_from_floats (in[i] * scale, i + 1 < n ? in[i + 1] * scale : floats_all (0));
  return greatest;
}

/* Multiplies in 16 bits, which takes half the instructions of floats. Works on `group` neurons at
 * once, so that their additions overlap. Layer 0 has signed inputs, and layer 2 signed outputs. */
G_ALWAYS_INLINE static inline void
layer (Floats *out, int n_out, const Floats *in, int n_in, const gint16 *rows, int depth)
{
  const int group = MIN (n_out, 8);
  const gssize length = ROW_LENGTH (n_in);
  Words pairs[ROW_LENGTH (DETECTOR_INPUTS) / 2];
  const Floats unit = to_words (pairs, in, n_in, depth == 0) * (1.0f / G_MAXINT16 / WEIGHT_UNIT);

  ROLLED
  for (int first = 0; first < n_out; first += group, rows += group * length) {
    PairSums sums[8] = { 0 };

    ROLLED
    for (gssize i = 0; i < length / 2; i++) {
      UNROLLED
      for (int j = 0; j < group; j++)
        sums[j] = pair_sums_add (sums[j], pairs[i], pair_load_all (rows + j * length + 2 * i));
    }
    UNROLLED
    for (int j = 0; j < group; j++) {
      const Floats sum = __builtin_convertvector(pair_sums_total (sums[j]), Floats) * unit;

      out[first + j] = depth < 2 ? floats_max (sum, floats_all (0)) : sum;
    }
  }
}

#define LAYER(out, in, rows, depth) \
  layer (out, G_N_ELEMENTS (rows), in, G_N_ELEMENTS (in), (const gint16 *) &(rows), depth)

static inline Floats
mean_size (const Floats *offsets, Floats most)
{
  Floats sums[4] = { 0 };

  UNROLLED
  for (int i = 0; i < TAPS; i++)
    sums[i % 4] += floats_min (size_of (offsets[i]), most);
  return (sums[0] + sums[1] + (sums[2] + sums[3])) * (1.0f / TAPS);
}

static inline void
describe (Context *c, gboolean bayer)
{
  Floats *levels = c->levels, *input = c->inputs;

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

  Floats spread = c->mean_deviation = mean_size (c->offsets, floats_all (1));
  for (int round = 0; round < 2; round++)
    spread = mean_size (c->offsets, 4 * spread);
  c->spread = spread += LEAST_SPREAD;

  const Floats gain = 1 / spread;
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

static inline Floats
positive (Floats a)
{
  return (a + root (a * a + 1)) / 2 + 0.02f;
}

static inline Prediction
predict (const RawNetworks *networks, const Context *c)
{
  Floats first[FIRST_LAYER], second[SECOND_LAYER], out[3];

  LAYER (first, c->inputs, networks->predictor_first, 0);
  LAYER (second, first, networks->predictor_second, 1);
  LAYER (out, second, networks->predictor_last, 2);
  return (Prediction){
    floats_min (floats_max (c->levels[0] + (c->spread - LEAST_SPREAD) * out[0], floats_all (0)),
        floats_all (1)),
    positive (out[1]) * c->spread, positive (out[2]) * c->spread
  };
}

/* How the candidate compares with its surroundings, in units of its own error. */
static inline Floats *
compare (Floats *input, const Context *c, Floats value, Floats error)
{
  const Floats gain = 4 / (size_of (error) + 2 * c->spread);
  Floats own_most = floats_all (0), own_least = floats_all (1), most = floats_all (0),
         least = floats_all (1);

  UNROLLED
  for (int i = 0; i < TAPS; i++) {
    *input++ = limit (c->offsets[i] * gain, 6);
    most = floats_max (most, c->taps[i]);
    least = floats_min (least, c->taps[i]);
    if (place_of (i) == 0) {
      own_most = floats_max (own_most, c->taps[i]);
      own_least = floats_min (own_least, c->taps[i]);
    }
  }

  const Floats differences[] = { c->levels[1] - c->levels[0], c->levels[2] - c->levels[0],
    c->levels[3] - c->levels[0], error, value - own_most, value - own_least, value - most,
    value - least, value - c->levels[0] };
  for (guint i = 0; i < G_N_ELEMENTS (differences); i++)
    *input++ = limit (differences[i] * gain, 6);
  return input;
}

/* The probability of a defect: Bayes' rule gives the odds, and the detector corrects them. */
static inline Floats
weigh (const RawNetworks *networks, const Context *c, Prediction p, Floats value)
{
  const Floats error = value - p.expected, size = size_of (error);
  const Floats scales = size / pick (error > 0, p.up, p.down), z_squared = scales * scales;
  const Floats density = pick (error > 0, floats_all (1), 1 / (p.expected + 0.05f));
  const Floats tail = 1 + floats_min (z_squared, floats_all (1e5)) / DEGREES_OF_FREEDOM;
  Floats odds = DEFECT_RATE * density * (p.up + p.down) * tail * tail * tail;
  const Ints is_clipped = value > 0.99999f;
  Floats inputs[DETECTOR_INPUTS], first[FIRST_LAYER], second[SECOND_LAYER], out[1];
  Floats *input = compare (inputs, c, value, error);

  for (int i = PREDICTOR_INPUTS - 3; i < PREDICTOR_INPUTS; i++)
    *input++ = c->inputs[i];
  *input++ = 4 * z_squared / (z_squared + 50);
  *input++ = 2 * odds / (odds + 1);
  *input++ = 2 * value;
  *input++ = pick (is_clipped, floats_all (2), floats_all (0));
  *input++ = 4 * floats_min (value / (p.expected + 0.002f), floats_all (1));
  *input++ = 4 * size;
  *input = 4 * size / (size + 0.05f);

  LAYER (first, inputs, networks->detector_first, 0);
  LAYER (second, first, networks->detector_second, 1);
  LAYER (out, second, networks->detector_last, 2);
  odds *= PRIOR_ODDS_FACTOR * exponential (out[0]);
  odds *= pick (is_clipped, floats_all (CLIPPED_ODDS_FACTOR), floats_all (1));

  const Ints is_dip = (error < 0) & (size < value) & (size < DIP_DEVIATIONS * c->mean_deviation);
  return pick (is_dip, floats_all (0),
      pick (scales > CERTAIN_SCALES (size), floats_all (1), odds / (odds + 1)));
}

/* Dark, in quiet surroundings in which no more than a twin has lost a quarter of its light. */
static inline Ints
is_dead_in_the_open (const Context *c, Floats value, gboolean bayer)
{
  const Floats level = c->levels[0];
  Ints twins = { 0 }, others = { 0 };

  UNROLLED
  for (int i = 0; i < TAPS; i++) {
    const Ints is_dim = c->taps[i] < 0.75f * c->levels[place_of (i)];

    if (ABS (raw_classifier_taps[i][0]) + ABS (raw_classifier_taps[i][1]) == 1 && bayer)
      others -= is_dim;
    else if (place_of (i) == 0 || !bayer)
      twins -= is_dim;
  }
  return (2 * value < level) & (level - value > DEAD_DEVIATIONS * c->mean_deviation) &
      (twins <= 1) & (others <= 1);
}

typedef struct {
  Floats bottom, size;
} Window;

/* Fills in the taps and gives the value, as shares of the window that it chooses. */
static inline Floats
load_candidates (Context *c, Window *window, const RawBatch *batch, int first, RawSpan span)
{
  Floats least = floats_all (span.bottom), most = floats_all (0);

  for (int i = 0; i < TAPS; i++) {
    c->taps[i] = load (batch->taps[i] + first);
    least = floats_min (least, c->taps[i]);
    most = floats_max (most, c->taps[i]);
  }

  const float whole = span.top - span.bottom;
  const Floats local =
      floats_max (LOCAL_SPAN * (most - span.bottom), floats_all (LEAST_SPAN_SHARE * whole));
  const Floats top = floats_max (
      least + HEADROOM * (most - least), span.bottom + floats_min (local, floats_all (whole)));
  *window = (Window){ least,
    floats_max (floats_min (top, floats_all (span.white)) - least, floats_all (1)) };

  const Floats scale = 1 / window->size;
  for (int i = 0; i < TAPS; i++)
    c->taps[i] = floats_min ((c->taps[i] - least) * scale, floats_all (1));
  return floats_min (
      floats_max ((load (batch->value + first) - least) * scale, floats_all (0)), floats_all (1));
}

void
VECTOR_NAME (raw_classify) (RawBatch *batch, int n, RawSite site, RawSpan span)
{
  const RawNetworks *networks = &raw_classifier_networks[site];

  for (int first = 0; first < n; first += CANDIDATES) {
    Context context;
    Window window;
    const Floats value = load_candidates (&context, &window, batch, first, span);

    describe (&context, site != RAW_SITE_MONO);

    const Prediction prediction = predict (networks, &context);
    const Floats level = context.levels[0];
    const Ints is_dead = is_dead_in_the_open (&context, value, site != RAW_SITE_MONO);
    const Floats probability =
        pick (is_dead, floats_all (1), weigh (networks, &context, prediction, value));
    const Floats least = pick (is_dead, level - 2 * context.mean_deviation, floats_all (0));
    const Floats expected = floats_max (prediction.expected, least) * window.size + window.bottom;

    store (batch->expected + first, expected);
    store (batch->probability + first, probability);
  }
}
