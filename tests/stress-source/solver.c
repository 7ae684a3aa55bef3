/* Random clocks, windows, modes and rates: the registers that the driver writes, put into the
 * datasheets' formula, have to give the rate that was asked for. */
#include "rig.h"

#define N_CASES 150
#define ROW_CLOCKS 780
#define MAX_PCLK_HZ (1 / 74.4e-9)

typedef struct {
  double mclk_hz, rate_hz;
  int rows; /* of the array, that the window covers */
  gboolean halved, interlaced;
} Request;

static guint
get_field (ImagerDevice *device, const char *name)
{
  const ImagerChip *chip = imager_device_get_chip (device);
  guint8 registers[IMAGER_N_REGISTERS] = { 0 };
  const char *field;
  guint first;

  for (guint i = 0; (field = imager_chip_get_field (chip, i, &first)); i++) {
    if (g_str_equal (field, name)) {
      registers[first] = rig_register (device, first);
      return imager_chip_decode_field (chip, i, registers);
    }
  }
  g_assert_not_reached ();
}

static void
check_registers (ImagerDevice *device, const Request *request, double stated_hz)
{
  gboolean kac = g_str_equal (imager_chip_get_name (imager_device_get_chip (device)), "kac9617");
  double hclk_hz =
      request->mclk_hz / (kac ? get_field (device, "HclkGen") : rig_register (device, 0x05));
  int scanned = 2 * ((int) rig_register (device, 0x0c) - (int) rig_register (device, 0x0b) + 1);

  /* The KAC-9617 interlaces an odd number of rows. */
  if (kac && request->interlaced)
    scanned--;

  double rows = scanned * (request->halved || request->interlaced ? 0.5 : 1);
  double rate_hz = hclk_hz / (rows + rig_register_pair (device, 0x17)) /
      (ROW_CLOCKS + rig_register_pair (device, 0x15)) / (request->interlaced ? 2 : 1);

  g_assert_cmpfloat (hclk_hz, >=, 1e6);
  g_assert_cmpfloat (hclk_hz, <=, 14e6);
  g_assert_cmpint (scanned, >=, request->rows);
  g_assert_cmpfloat_with_epsilon (rate_hz / request->rate_hz, 1, 1e-3);
  g_assert_cmpfloat_with_epsilon (rate_hz / stated_hz, 1, 1e-9);
}

/* With no delays and the fastest clock. Rounding may add a row to the scan. */
static double
get_sure_rate_hz (const Request *request, double max_hclk_hz)
{
  double hclk_hz = request->mclk_hz / ceil (request->mclk_hz / max_hclk_hz);

  return hclk_hz / ROW_CLOCKS / (request->rows + 1) * (request->halved ? 2 : 1);
}

static gboolean
try_request (const char *chip, GRand *rand)
{
  /* The LM parts read a window only in progressive scan. */
  int mode = g_rand_int_range (rand, 0, g_str_equal (chip, "kac9617") ? 3 : 2);
  Request request = { g_rand_int_range (rand, 12000000, 48000001), pow (500, g_rand_double (rand)),
    8 * (int) pow (61, g_rand_double (rand)), mode == 1, mode == 2 };
  g_autofree char *settings =
      g_strdup_printf ("emulator-scene=dark mclk=%.0f offset-y=%d subsample-y=%s interlace=%d",
          request.mclk_hz, 4 * g_rand_int_range (rand, 0, (488 - request.rows) / 4 + 1),
          request.halved ? "4:2" : "none", request.interlaced);
  g_autoptr (ImagerDevice) device = rig_new (chip, settings);
  ImagerFormat format = { 64, request.rows >> request.halved, 0, request.rate_hz };
  g_autoptr (GError) error = NULL;

  if (g_test_verbose ())
    g_test_message ("%s, %d rows, %g fps", settings, request.rows, request.rate_hz);
  g_assert_true (imager_device_open (device, NULL));
  if (!imager_device_start (device, &format, &error)) {
    rig_assert_error (error, IMAGER_ERROR_INVALID, "framerate: * out of reach*");
    g_assert_cmpfloat (request.rate_hz, >, get_sure_rate_hz (&request, 14e6));
    return FALSE;
  }
  check_registers (device, &request, format.rate_hz);

  /* Only a rate that needs it gets too fast a pclk. */
  gboolean too_fast = request.mclk_hz / get_field (device, "HclkGen") > MAX_PCLK_HZ;
  rig_assert_warning (device, too_fast ? "mclk: *pclk*" : NULL);
  if (too_fast) {
    g_assert_cmpfloat (request.rate_hz, >, get_sure_rate_hz (&request, MAX_PCLK_HZ));
    g_test_expect_message ("imager", G_LOG_LEVEL_WARNING, "*pclk*");
  }

  g_autoptr (ImagerFrame) first = rig_read (device);
  g_autoptr (ImagerFrame) second = rig_read (device);
  g_assert_cmpfloat_with_epsilon (second->time_ns - first->time_ns, 1e9 / format.rate_hz, 2);
  g_test_assert_expected_messages ();
  return TRUE;
}

static void
test_random_requests (const char *chip)
{
  const char *seed = g_getenv ("STRESS_SEED");
  g_autoptr (GRand) rand =
      g_rand_new_with_seed (g_str_hash (chip) + (seed ? g_ascii_strtoull (seed, NULL, 10) : 1));
  int n_solved = 0;

  for (int i = 0; i < N_CASES; i++)
    n_solved += try_request (chip, rand);
  g_assert_cmpint (n_solved, >, N_CASES / 2);
  g_assert_cmpint (n_solved, <, N_CASES);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  rig_add_for_cameras ("/solver/random-requests", test_random_requests);
  return g_test_run ();
}
