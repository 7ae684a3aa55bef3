/* A serial port on plain pins. ASSUMED: GPIO calls are slow enough for the LM98519, which needs
 * 50 ns a clock and five cycles of mclk between words. So nothing here sleeps. */
#include "chips/scanner/scanner.h"

gboolean
scanner_check_pins (ImagerContext *context, const char *const *names, GError **error)
{
  for (const char *const *name = names; *name && !*error; name++) {
    if (!imager_has_pin (context, *name)) {
      g_autofree char *all = g_strjoinv (", ", (char **) names);

      imager_refuse (error, "pins: has no %s. With bus=gpio, the %s needs all of %s.", *name,
          context->chip->title, all);
    }
  }
  return !*error;
}

gboolean
scanner_clock_bits (ImagerContext *context, guint32 out, guint bits, guint32 *in, GError **error)
{
  while (bits-- > 0) {
    imager_set_pin (context, "sdi", (out >> bits) & 1, error);
    if (imager_set_pin (context, "sclk", TRUE, error) && in)
      *in = *in << 1 | imager_get_pin (context, "sdo", error);
    imager_set_pin (context, "sclk", FALSE, error);
  }
  return !*error;
}
