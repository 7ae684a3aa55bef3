/* timing: the registers that the driver writes for a rate, read back from the emulated chip. */
#include "imagerctl.h"

#include <stdio.h>

static const char *const timing_fields[] = { "HclkGen", "Rdelay", "Fdelay", NULL };

static gboolean
solve_timing (Invocation *invocation, GError **error)
{
  ImagerDevice *device = invocation->device;
  ImagerFormat *format = &invocation->format;
  guint8 values[IMAGER_N_REGISTERS] = { 0 };
  const char *field;
  guint first;

  if (!invocation_is_emulated (invocation))
    return usage_error (error, "timing needs no board. Leave out bus= and device=.");
  if (!imager_device_open (device, error) || !imager_device_start (device, format, error) ||
      !read_registers (device, values, error))
    return FALSE;

  printf ("size     %dx%d\nmclk     %.0f Hz\n", format->width, format->height,
      imager_device_get (device, "mclk"));
  for (guint i = 0; (field = imager_chip_get_field (invocation->chip, i, &first)); i++) {
    if (g_strv_contains (timing_fields, field))
      printf ("%-8s %u\n", field, imager_chip_decode_field (invocation->chip, i, values));
  }
  if (invocation_is_scanner (invocation))
    printf ("lines    %.*f Hz\n", format->rate_hz * format->height < 1 ? 4 : 2,
        format->rate_hz * format->height);
  printf ("rate     %.4f fps\n", format->rate_hz);
  return TRUE;
}

const Command timing_command = {
  .name = "timing",
  .synopsis = "CHIP [mclk=HZ] [NAME=VALUE...]",
  .summary = "Solve a camera's divider and delays, or a scanner's line rate, for a rate",
  .details = "Runs the driver on the emulator, and touches no board. For example:\n"
             "  imagerctl timing lm9627 mclk=27000000 --size 320x240 --rate 25\n",
  .flags = TAKES_CHIP | TAKES_CONTROLS | TAKES_FORMAT,
  .run = solve_timing,
};
