/* Register fields and the shadow. */
#include "core/registers.h"

static const ImagerRegister map[] = {
  { "A", 0x02, 0x81, 0xff },
  { "B", 0x03, 0x0f, 0xff },
  { "ID", 0x04, 0x10, 0x00 },
  { 0 },
};

static void
test_split_field (void)
{
  ImagerField field = SPLIT (BITS (2, 5, 1), BITS (3, 7, 5));
  guint8 image[IMAGER_N_REGISTERS] = { [2] = 0xc1, [3] = 0x1f };

  g_assert_cmpuint (imager_field_max (field), ==, 255);
  g_assert_cmphex (imager_field_registers (field), ==, 0x0c);
  imager_field_put (field, image, 0xab); /* 10101 011 */
  g_assert_cmphex (image[2], ==, 0xeb);
  g_assert_cmphex (image[3], ==, 0x7f);
  g_assert_cmphex (imager_field_get (field, image), ==, 0xab);
}

static void
test_only_changes_are_dirty (void)
{
  ImagerShadow shadow;

  imager_shadow_reset (&shadow, map);
  g_assert_cmphex (shadow.dirty, ==, 0x0c);
  imager_shadow_mark_sent (&shadow, 2, 0x81);
  imager_shadow_mark_sent (&shadow, 3, 0x0f);

  imager_shadow_stage (&shadow, SPLIT (BYTE (2), BYTE (3)), 0x8110);
  g_assert_cmphex (shadow.dirty, ==, 0x08);
  g_assert_cmphex (shadow.next[3], ==, 0x10);
}

static void
test_raw_write_survives_staging (void)
{
  ImagerShadow shadow;

  imager_shadow_reset (&shadow, map);
  imager_shadow_mark_sent (&shadow, 3, 0x35);
  imager_shadow_stage (&shadow, BITS (3, 3, 0), 0xf);
  g_assert_cmphex (shadow.next[3], ==, 0x35);
  imager_shadow_stage (&shadow, BITS (3, 3, 0), 0x2);
  g_assert_cmphex (shadow.next[3], ==, 0x32);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/registers/split-field", test_split_field);
  g_test_add_func ("/registers/only-changes-are-dirty", test_only_changes_are_dirty);
  g_test_add_func ("/registers/raw-write-survives-staging", test_raw_write_survives_staging);
  return g_test_run ();
}
