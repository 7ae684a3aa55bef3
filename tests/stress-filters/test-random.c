/* Seeded property tests: round trips through random curves, and negotiation in random chains. */
#include "stress-support.h"

#define N_CODES 4096

/* Every code gains at least one linear step, so no two codes share a linear value. */
static char *
random_curve (GRand *rand, double top, double linear[N_CODES])
{
  const int n_segments = g_rand_int_range (rand, 1, 12);
  const double steepest = top / N_CODES;
  GString *text = g_string_new ("0:0");
  int code = 0;

  linear[0] = 0;
  for (int left = n_segments; left > 0; left--) {
    const int end = left == 1 ? N_CODES - 1 : g_rand_int_range (rand, code + 1, N_CODES - left + 1);
    const double start = linear[code], slope = pow (steepest, g_rand_double (rand));
    const double rise = ceil (slope * (end - code));

    for (int i = 1; i <= end - code; i++)
      linear[code + i] = start + rise * i / (end - code);
    code = end;
    g_string_append_printf (text, ",%d:%u", code, (guint) (start + rise));
  }
  return g_string_free (text, FALSE);
}

static GstHarness *
linearizer_new (const char *curve, const char *options, const char *in, const char *out)
{
  g_autofree char *line = g_strdup_printf ("rawlinearize breakpoints=%s %s", curve, options);
  g_autofree char *in_caps = g_strdup_printf ("%s,width=64,height=64", in);
  GstHarness *h = test_harness_new (line, in_caps);

  gst_harness_set_sink_caps (h, test_caps (out));
  return h;
}

static const struct {
  const char *options, *linear_caps;
  double top;
  gboolean is_fitted;
} trips[] = {
  { "", "video/x-linear,format=gray32le,bpp=24", 1 << 23 },
  { "scale=none", "video/x-raw,format=GRAY16_LE", 65000 },
  { "scale=fit", "video/x-raw,format=GRAY16_BE", 65000, TRUE },
};

GST_START_TEST (test_inverse_gives_every_code_back)
{
  const char *coded = "video/x-raw,format=GRAY16_LE,bpp=12";
  const RawFormat format = test_format ("video/x-raw,format=GRAY16_LE,width=64,height=64");
  g_autofree char *inverse = g_strconcat ("inverse=true ", trips[__i__].options, NULL);
  guint32 codes[N_CODES];
  double linear[N_CODES];

  for (guint32 code = 0; code < N_CODES; code++)
    codes[code] = code;
  for (guint32 seed = 0; seed < 40; seed++) {
    g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
    g_autofree char *curve = random_curve (rand, trips[__i__].top, linear);
    g_autoptr (GstHarness) there =
        linearizer_new (curve, trips[__i__].options, coded, trips[__i__].linear_caps);
    g_autoptr (GstHarness) back = linearizer_new (curve, inverse, trips[__i__].linear_caps, coded);
    g_autofree guint32 *wide = test_harness_process (there, test_buffer_new (&format, codes));
    const RawFormat between = test_harness_out_format (there);
    g_autofree guint32 *again = test_harness_process (back, test_buffer_new (&between, wide));
    const double scale = trips[__i__].is_fitted ? 65535 / linear[N_CODES - 1] : 1;

    for (guint32 code = 0; code < N_CODES; code++) {
      const guint32 low = MAX (code, 1) - 1, high = MIN (code + 1, N_CODES - 1);
      const double step =
          scale * MIN (linear[low + 1] - linear[low], linear[high] - linear[high - 1]);

      /* Each way is within 1 of the exact curve, which can cost a code where the curve is flat. */
      if (fabs (wide[code] - scale * linear[code]) > 1 ||
          abs ((int) again[code] - (int) code) > (step < 4 ? 1 : 0))
        ck_abort_msg (
            "seed %u, %s: %u became %u, then %u", seed, curve, code, wide[code], again[code]);
    }
  }
}
GST_END_TEST

typedef enum {
  LINK_SUBTRACT,
  LINK_CROP,
  LINK_BAD_PIXEL,
  LINK_SHADING,
  LINK_NO_CURVE,
  LINK_CURVE,
  LINK_DEVELOP, /* only at the end */
} Link;

static const char *const links[] = { "rawblacklevel level=3",
  "rawblacklevel level=0 black-left=1 black-top=2 crop=true", "rawbadpixel", "rawshading",
  "rawlinearize scale=none", "rawlinearize scale=none breakpoints=0:0,10:20,20:30,250:260",
  "rawdevelop auto-white-balance=false auto-exposure=false tone-mapping=off transfer=linear" };

#define MAX_LINKS 5
#define START_CODE 100

typedef struct {
  int n_links;
  Link links[MAX_LINKS];
  RawFormat in;
  RawFormat out; /* kind, order and size, which no negotiation may change */
  gboolean converts, develops;
  char *in_caps;
  GString *wanted_caps, *line;
  gboolean is_possible;
} Chain;

static void
chain_clear (Chain *self)
{
  g_free (self->in_caps);
  g_string_free (self->wanted_caps, TRUE);
  g_string_free (self->line, TRUE);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Chain, chain_clear)

static void
add_link (Chain *self, Link link)
{
  g_string_append_printf (self->line, "%s name=link%d ! ", links[link], self->n_links);
  self->links[self->n_links++] = link;
  self->converts |= link == LINK_NO_CURVE || link == LINK_CURVE;
  self->develops |= link == LINK_DEVELOP;
  if (link == LINK_CROP) {
    self->out.width -= 1;
    self->out.height -= 2;
    self->out.order ^= self->out.kind == RAW_KIND_BAYER;
  }
}

/* By the manual: rawlinearize converts within mono or one Bayer order, and the others not at all.
 */
static gboolean
can_give (const Chain *self, const RawFormat *wanted)
{
  if (self->develops)
    return wanted->kind == RAW_KIND_MONO && wanted->sample_bytes < 4 && !wanted->big_endian;
  if (self->converts && self->out.kind != RAW_KIND_PLANAR)
    return wanted->kind == self->out.kind && wanted->order == self->out.order;
  return raw_format_name (wanted) == raw_format_name (&self->out);
}

/* Most random formats are out of reach, so every other wish is drawn until it is not. */
static void
add_wish (Chain *self, GRand *rand)
{
  const gboolean must_fit = g_rand_boolean (rand);
  RawFormat wanted;

  if (g_rand_int_range (rand, 0, 4) == 0) {
    g_string_append_printf (
        self->wanted_caps, "video/x-raw,format=%s;", must_fit ? "BGRx" : "YUY2");
    self->is_possible |= must_fit && self->develops;
    return;
  }
  do {
    g_autofree char *caps = sized_caps (g_rand_int_range (rand, 0, N_FORMATS), 1, 1);
    wanted = test_format (caps);
  } while (must_fit && !can_give (self, &wanted));

  const int width_error = g_rand_int_range (rand, -8, 2);
  g_string_append_printf (self->wanted_caps, "%s,format=%s", raw_format_media_type (&wanted),
      raw_format_name (&wanted));
  if (width_error >= 0)
    g_string_append_printf (self->wanted_caps, ",width=%d", self->out.width + width_error);
  g_string_append_c (self->wanted_caps, ';');
  self->is_possible |= can_give (self, &wanted) && width_error <= 0;
}

static void
chain_init (Chain *self, guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  const int index = g_rand_int_range (rand, g_rand_boolean (rand) ? 0 : 36, N_FORMATS);
  const int width = g_rand_int_range (rand, 6, 14);

  *self = (Chain){ .in_caps = sized_caps (index, width, g_rand_int_range (rand, 10, 14)),
    .wanted_caps = g_string_new (""),
    .line = g_string_new ("") };
  self->in = self->out = test_format (self->in_caps);
  for (int n = g_rand_int_range (rand, 1, MAX_LINKS); n > 0; n--)
    add_link (self, g_rand_int_range (rand, 0, LINK_DEVELOP));
  if (g_rand_int_range (rand, 0, 3) == 0)
    add_link (self, LINK_DEVELOP);
  g_string_append (self->line, "capsfilter name=wish");

  for (int n = g_rand_int_range (rand, 0, 4); n > 0; n--)
    add_wish (self, rand);
  if (self->wanted_caps->len == 0) {
    g_string_assign (self->wanted_caps, "ANY");
    self->is_possible = TRUE;
  }
}

static GstCaps *
link_caps (GstElement *bin, int index, const char *pad_name)
{
  g_autofree char *name = g_strdup_printf ("link%d", index);
  g_autoptr (GstElement) link = gst_bin_get_by_name (GST_BIN (bin), name);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (link, pad_name);

  return gst_pad_get_current_caps (pad);
}

static int
code_change (Link link)
{
  return link == LINK_SUBTRACT ? -3 : link == LINK_CURVE ? 10 : 0;
}

/* What the input's highest code has become when it reaches rawdevelop. */
static double
expected_white (const Chain *self, GstElement *bin)
{
  double white = INFINITY;

  for (int i = 0; i < self->n_links; i++) {
    g_autoptr (GstCaps) caps = link_caps (bin, i, "sink");
    RawFormat format;

    ck_assert (raw_format_from_caps (&format, caps, NULL));
    white = fmin (white, raw_format_max_code (&format)) + code_change (self->links[i]);
  }
  return white;
}

/* The first value of the output. The code stays within every format, and on the curve's third
 * segment. */
static double
expected_value (const Chain *self, GstElement *bin, GstCaps *out_caps)
{
  RawFormat format;
  double code = START_CODE;

  for (int i = 0; i < self->n_links; i++)
    code += code_change (self->links[i]);

  const gboolean is_raw = raw_format_from_caps (&format, out_caps, NULL);
  if (!self->develops)
    return code * (1 << format.shift);

  const double full_scale = is_raw ? raw_format_max_code (&format) : 255;
  return code / expected_white (self, bin) * full_scale;
}

/* NULL, or what is wrong with it. */
static const char *
judge_output (const Chain *self, GstHarness *h, GstCaps *wanted)
{
  g_autoptr (GstBuffer) out = gst_harness_pull (h);
  g_autoptr (GstCaps) caps = link_caps (h->element, self->n_links - 1, "src");
  g_autoptr (GBytes) bytes = frame_values (caps, out);
  const guint32 *values = g_bytes_get_data (bytes, NULL);
  g_autoptr (GstCaps) size = gst_caps_copy (caps);
  RawFormat format;

  gst_caps_set_simple (size, "width", G_TYPE_INT, self->out.width, "height", G_TYPE_INT,
      self->out.height, "framerate", GST_TYPE_FRACTION, 30, 1, NULL);
  if (!gst_caps_is_equal (caps, size) || !gst_caps_can_intersect (caps, wanted))
    return "wrong caps";
  if (!self->develops &&
      (!raw_format_from_caps (&format, caps, NULL) || format.kind != self->out.kind ||
          format.order != self->out.order))
    return "wrong colours";
  return fabs (values[0] - expected_value (self, h->element, caps)) < 1 ? NULL : "wrong samples";
}

/* Gives whether the frame came through. */
static gboolean
try_chain (guint32 seed)
{
  g_auto (Chain) chain;
  chain_init (&chain, seed);

  g_autoptr (GstElement) bin =
      gst_object_ref_sink (gst_parse_bin_from_description (chain.line->str, TRUE, NULL));
  g_autoptr (GstElement) wish = gst_bin_get_by_name (GST_BIN (bin), "wish");
  g_autoptr (GstCaps) wanted = test_caps (chain.wanted_caps->str);
  g_autoptr (GstHarness) h = gst_harness_new_with_element (bin, "sink", "src");
  g_autoptr (GstCaps) in_caps = test_caps (chain.in_caps);
  GstSegment segment;

  /* By hand, and after linking: the harness would assert that the caps are taken. */
  g_object_set (wish, "caps", wanted, NULL);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (h, gst_event_new_caps (in_caps));
  gst_harness_push_event (h, gst_event_new_segment (&segment));

  const GstFlowReturn flow =
      gst_harness_push (h, test_buffer_new_flat (&chain.in, START_CODE << chain.in.shift));
  const char *fault = flow != (chain.is_possible ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED)
      ? gst_flow_get_name (flow)
      : chain.is_possible ? judge_output (&chain, h, wanted)
                          : NULL;

  ck_assert_msg (!fault, "seed %u: %s from %s ! %s caps=%s", seed, fault, chain.in_caps,
      chain.line->str, chain.wanted_caps->str);
  return chain.is_possible;
}

#define CHAINS_A_TEST 50

GST_START_TEST (test_chains_negotiate_or_refuse)
{
  int passed = 0;

  for (int i = 0; i < CHAINS_A_TEST; i++)
    passed += try_chain (__i__ * CHAINS_A_TEST + i);
  ck_assert (passed > CHAINS_A_TEST / 2 && passed < CHAINS_A_TEST);
}
GST_END_TEST

static Suite *
random_suite (void)
{
  Suite *suite = suite_create ("random");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_inverse_gives_every_code_back, 0, G_N_ELEMENTS (trips));
  tcase_add_loop_test (tests, test_chains_negotiate_or_refuse, 0, 10);
  return suite;
}

GST_CHECK_MAIN (random);
