#include "pnm/pnm.h"
#include "test-support.h"

static void
test_header_arrives_byte_by_byte (void)
{
  const char text[] = "P5 # a comment\r\n#\n3\t2#another\n1000\n";
  PnmHeader header;

  for (gsize size = 0; size < strlen (text); size++)
    g_assert_cmpint (
        pnm_parse_header ((const guint8 *) text, size, &header, NULL), ==, PNM_PARSE_NEED_MORE);
  g_assert_cmpint (
      pnm_parse_header ((const guint8 *) text, strlen (text), &header, NULL), ==, PNM_PARSE_OK);
  g_assert_cmpuint (header.width, ==, 3);
  g_assert_cmpuint (header.height, ==, 2);
  g_assert_cmpuint (header.bit_depth, ==, 10);
  g_assert_cmpuint (header.header_bytes, ==, strlen (text));
  g_assert_cmpuint (header.raster_bytes, ==, 12);
}

static void
test_line_ends (void)
{
  const struct {
    const char *text;
    guint first_sample;
  } cases[] = { { "P5\r\n2 1\r\n255\r\nab", 'a' }, { "P5\r2 1\r255\r\nb", '\n' },
    { "P5\r\n2 1\r\n255\n\nb", '\n' } };
  PnmHeader header;

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path = test_temp_file ("ends.pgm", cases[i].text, -1);
    g_autoptr (PnmImage) image = pnm_load (path, NULL);

    g_assert_cmpuint (image->samples[0], ==, cases[i].first_sample);
    g_assert_cmpuint (image->samples[1], ==, 'b');
  }
  g_assert_cmpint (
      pnm_parse_header ((const guint8 *) cases[0].text, strlen (cases[0].text) - 3, &header, NULL),
      ==, PNM_PARSE_NEED_MORE);
}

static void
test_bad_files (void)
{
  g_autofree char *spaces = g_strnfill (PNM_MAX_HEADER_BYTES, ' ');
  g_autofree char *endless = g_strconcat ("P5", spaces, NULL);
  const char *const cases[][2] = {
    { "", "*ends before*" },
    { "P2 1 1 255 7", "*P5 or P6*" },
    { "P5 0 1 255 x", "*width is not*" },
    { "P5 1 -1 255 x", "*height is not*" },
    { "P5 1 1 65536 xx", "*maxval is over*" },
    { "P5 99999999999999999999 1 255 x", "*width is over*" },
    { "P6 1000000 1000000 255 x", "*over the limit*samples" },
    { "P5 20000 20000 255 x", "*cut short*" },
    { "P5 1 1 100 x", "*holds 120, above*" },
    { endless, "*header is over*" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path = test_temp_file ("bad.pgm", cases[i][0], -1);
    g_autoptr (GError) error = NULL;
    g_assert_null (pnm_load (path, &error));
    g_assert_true (g_str_has_prefix (error->message, path));
    g_assert_true (g_pattern_match_simple (cases[i][1], error->message));
  }
}

static void
test_save_and_load (void)
{
  const char expected[] = "P6\n1 1\n4095\n\x01\x02\x00\x03\x0f\xff";
  guint16 samples[] = { 0x102, 3, 4095 };
  g_autofree char *path = test_temp_path ("saved.ppm");
  g_autofree char *bytes = NULL;
  gsize size;

  g_assert_true (pnm_save (path, &(PnmImage){ 1, 1, 3, 4095, samples }, NULL));
  g_assert_false (pnm_save (path, &(PnmImage){ 3, 1, 1, 255, samples }, NULL));
  g_assert_true (g_file_get_contents (path, &bytes, &size, NULL));
  g_assert_cmpmem (bytes, size, expected, sizeof expected - 1);

  g_autoptr (PnmImage) image = pnm_load (path, NULL);
  g_assert_cmpuint (image->channels, ==, 3);
  g_assert_cmpmem (image->samples, sizeof samples, samples, sizeof samples);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/pnm/header-arrives-byte-by-byte", test_header_arrives_byte_by_byte);
  g_test_add_func ("/pnm/line-ends", test_line_ends);
  g_test_add_func ("/pnm/bad-files", test_bad_files);
  g_test_add_func ("/pnm/save-and-load", test_save_and_load);
  return g_test_run ();
}
