/* Sections are the KAC-9617's. */
#include "emulator/camera/family.h"

#define HCLK_MIN_HZ 1e6
#define HCLK_MAX_HZ 14e6
/* The master mode timing table, t0. */
#define PCLK_MIN_NS 74.4
#define PCLK_MAX_NS 1000
/* The rate table's own 1 fps is a little slow. */
#define RATE_MIN_HZ 0.99

void
emu_family_write (EmuRegisters *registers, EmuHost *host, guint8 reg, guint8 value)
{
  if (reg == VMODE0 && bits (value, 7, 6) == 3)
    emu_host_violation (host, "PixDataSel 11 is reserved");
  emu_registers_write (registers, host, reg, value);
}

/* Sections 2.1, 5.4 and 5.5. */
static void
decode_timing (const guint8 *r, EmuCameraSetup *setup)
{
  setup->scan.first = 2 * r[SROWS] + bit (r[DWLSB], 6);
  setup->scan.last = 2 * r[SROWE] + 1 + bit (r[DWLSB], 6);
  setup->row_clocks = EMU_ROW_OPERATION_CLOCKS + pair (r, RDELAYH);
  setup->frame_delay_rows = pair (r, FDELAYH);
  setup->integration_rows = pair (r, ITIMEH);
}

/* Sections 2.4, 3, 4 and 11.1. */
static EmuFramer
decode_framer (const guint8 *r)
{
  return (EmuFramer){
    .columns = { r[DCOLS] << 2 | bits (r[DWLSB], 3, 2), r[DCOLE] << 2 | bits (r[DWLSB], 5, 4) },
    .rows = { r[DROWS] << 1 | bit (r[DWLSB], 0), r[DROWE] << 1 | bit (r[DWLSB], 1) },
    .interlaced = bit (r[MCFG1], 6),
    .halve_columns = bit (r[MCFG1], 5),
    .halve_rows = bit (r[MCFG1], 4),
    .group = bit (r[MCFG1], 7) ? 1 : 2,
    .dummy_pixels = bits (r[VMODE2], 7, 4),
    .bits = EMU_ADC_BITS - 2 * MIN (bits (r[VMODE0], 7, 6), 2),
    .msb_shift = bits (r[VMODE0], 5, 4),
  };
}

/* Sections 11.2 to 11.6. */
static ImagerPortFlags
decode_port (const guint8 *r)
{
  static const ImagerPortFlags vmode1_flags[8] = {
    [7] = IMAGER_PORT_PCLK_DATA_READY,
    [6] = IMAGER_PORT_VSYNC_PULSE,
    [5] = IMAGER_PORT_HSYNC_PULSE,
    [4] = IMAGER_PORT_PCLK_INVERTED,
    [3] = IMAGER_PORT_VSYNC_INVERTED,
    [2] = IMAGER_PORT_HSYNC_INVERTED,
    [1] = IMAGER_PORT_VSYNC_FIELD,
  };
  ImagerPortFlags port = bit (r[MCFG1], 2) ? IMAGER_PORT_SLAVE : 0;

  for (int index = 0; index < 8; index++)
    port |= bit (r[VMODE1], index) ? vmode1_flags[index] : 0;
  return port;
}

void
emu_family_decode (const guint8 *r, EmuCameraSetup *setup)
{
  decode_timing (r, setup);
  setup->power_down = bit (r[MCFG0], 6);
  setup->tri_state = bit (r[VMODE1], 0);
  setup->port = decode_port (r);
  setup->framer = decode_framer (r);
  setup->analog.adc_off = bit (r[PCR], 0);
  setup->black.enabled = !bit (r[MCFG0], 4);
  setup->bad_pixel = (EmuBadPixelSetup){
    .enabled = bit (r[MCFG0], 5),
    .bright_codes = pair (r, BPTH0H) >> 4,
    .dark_codes = pair (r, BPTH1H) >> 4,
  };
  setup->snapshot = (EmuSnapshotSetup){
    .shutter = bit (r[SNAPMODE], 5),
    .extsync_active_low = bit (r[SNAPMODE], 4),
    .level_mode = bit (r[SNAPMODE], 2),
    .active_level = bit (r[SNAPMODE], 1),
  };
}

const char *
emu_family_find_fault (const EmuCameraSetup *setup, double mclk_hz)
{
  const EmuFramer *framer = &setup->framer;
  double hclk_hz = mclk_hz / setup->clock_divider;
  double pclk_ns = (framer->halve_columns ? 2e9 : 1e9) * setup->clock_divider / mclk_hz;
  double mode_factor = framer->halve_rows || framer->interlaced ? 0.5 : 1;
  double period_rows = mode_factor * emu_span_get_length (setup->scan) + setup->frame_delay_rows;

  if (hclk_hz < HCLK_MIN_HZ || hclk_hz > HCLK_MAX_HZ)
    return "Hclk is outside 1 to 14 MHz";
  if (pclk_ns < PCLK_MIN_NS || pclk_ns > PCLK_MAX_NS)
    return "the period of pclk is outside 74.4 ns to 1 us";
  if (setup->scan.first > setup->scan.last || setup->scan.last >= EMU_ROWS)
    return "the scan window is empty or leaves the array";
  if (framer->rows.first > framer->rows.last || framer->columns.first > framer->columns.last)
    return "the display window is empty";
  if (framer->rows.first < setup->scan.first || framer->rows.last > setup->scan.last ||
      framer->columns.last >= EMU_COLUMNS)
    return "the display window leaves the scan window";
  if (setup->integration_rows > setup->integration_limit_rows)
    return "the integration time is beyond its limit";
  if (period_rows * setup->row_clocks * RATE_MIN_HZ > hclk_hz)
    return "the frame rate is below 1 fps";
  return NULL;
}
