/* The private record in a file of dngenc. */
#include "files/dngenc-record.h"
#include "fuzz.h"

void pause_leak_check (void) __asm__("__lsan_disable")
    __attribute__ ((weak, visibility ("default")));
void resume_leak_check (void) __asm__("__lsan_enable")
    __attribute__ ((weak, visibility ("default")));

/* GLib keeps every new field name for good, which would count as a leak. */
static void
intern_names (GBytes *bytes)
{
  g_auto (DngRecord) record = { 0 };

  if (!pause_leak_check)
    return;
  pause_leak_check ();
  dng_record_decode (&record, bytes, NULL);
  resume_leak_check ();
}

static void
check_record (GBytes *bytes)
{
  g_auto (DngRecord) record = { 0 }, again = { 0 };
  GError *error = NULL;

  intern_names (bytes);
  if (!fuzz_outcome (dng_record_decode (&record, bytes, &error), &error))
    return;
  g_assert_true (gst_caps_is_fixed (record.caps));
  g_assert_cmpint (record.format.sample_bytes, <=, 2);
  g_assert_cmpint (record.format.depth + record.dropped_bits, <=, 8 * record.format.sample_bytes);

  g_autoptr (GBytes) encoded = dng_record_encode (&record);
  g_assert_true (dng_record_decode (&again, encoded, NULL));
  g_assert_true (raw_format_same_storage (&record.format, &again.format));
}

/* The bytes as a record, and as an XMP packet that may hold one. */
void
fuzz_dng_record (const guint8 *data, gsize size)
{
  g_autofree char *xmp = fuzz_string (data, size);
  g_autoptr (GBytes) bytes = g_bytes_new (data, size), inner = dng_record_from_xmp (xmp);

  check_record (bytes);
  if (inner)
    check_record (inner);
}
