/* What a board does for its model: it keeps the time, and counts violations. */
#include "emulator/board/model.h"

void
emu_host_violation (EmuHost *host, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree char *text = g_strdup_vprintf (format, args);
  va_end (args);
  host->violations++;
  g_warning ("emulated %s: %s", host->chip_name, text);
}

void
emu_host_advance (EmuHost *host, gint64 until_ns)
{
  host->now_ns = MAX (host->now_ns, until_ns);
  host->model->run (host->model);
}

gint64
emu_host_get_wall_ns (const EmuHost *host)
{
  return g_get_monotonic_time () * 1000 - host->epoch_ns;
}

void
emu_host_catch_up (EmuHost *host)
{
  if (host->live)
    emu_host_advance (host, emu_host_get_wall_ns (host));
}

gboolean
emu_host_follow_wall (EmuHost *host)
{
  EmuModel *model = host->model;
  EmuPeriod period;

  if (!host->live || (model->get_period (model, &period) && period.sent && !period.in_sequence))
    return FALSE;
  emu_host_catch_up (host);
  return TRUE;
}
