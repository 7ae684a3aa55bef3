#include "emulator/camera/digital.h"

#include "emulator/assumed.h"

#include <math.h>
#include <string.h>

/* Assumed: an outlier lies beyond both its neighbours in the row, and becomes their mean. */
void
emu_correct_bad_pixels (const EmuBadPixelSetup *setup, guint16 codes[EMU_COLUMNS])
{
  guint16 in[EMU_COLUMNS];

  if (!setup->enabled)
    return;
  memcpy (in, codes, sizeof in);
  for (int x = setup->distance; x < EMU_COLUMNS - setup->distance; x++) {
    int left = in[x - setup->distance], right = in[x + setup->distance];

    if (in[x] > MAX (left, right) + setup->bright_codes ||
        in[x] < MIN (left, right) - setup->dark_codes)
      codes[x] = (left + right + 1) / 2;
  }
}

static void
feed_filter (const EmuBlackSetup *setup, double *estimate, const guint16 *codes, int count)
{
  for (int x = 0; x < count; x++)
    *estimate += setup->weight * ((codes[x] & setup->mask) - *estimate);
}

void
emu_compensate_black (
    const EmuBlackSetup *setup, double *estimate, int row, guint16 codes[EMU_COLUMNS])
{
  int from_edge = MIN (row, EMU_ROWS - 1 - row);

  if (from_edge >= EMU_BLACK_INSET + EMU_BLACK_USED) {
    feed_filter (setup, estimate, codes + EMU_BLACK_INSET, EMU_BLACK_USED);
    feed_filter (
        setup, estimate, codes + EMU_COLUMNS - EMU_BLACK_INSET - EMU_BLACK_USED, EMU_BLACK_USED);
  } else if (from_edge >= EMU_BLACK_INSET) {
    feed_filter (setup, estimate, codes + EMU_BLACK_INSET, EMU_COLUMNS - 2 * EMU_BLACK_INSET);
  }
  if (!setup->enabled)
    return;

  guint16 level = lround (*estimate);

  for (int x = 0; x < EMU_COLUMNS; x++)
    codes[x] = codes[x] > level ? codes[x] - level : 0;
}

/* Groups are 1 or 2 wide, so one bit of the distance from the window's edge tells them apart. */
static gboolean
is_in_odd_group (const EmuFramer *framer, EmuSpan span, int index)
{
  return ((index - span.first) & framer->group) != 0;
}

gboolean
emu_framer_scans_row (const EmuFramer *framer, int row)
{
  return !(framer->halve_rows || framer->interlaced) ||
      is_in_odd_group (framer, framer->rows, row) == framer->second_field;
}

int
emu_framer_pack_row (const EmuFramer *framer, const guint16 codes[EMU_COLUMNS], guint16 *out)
{
  int first = framer->columns.first;
  int span = MIN (framer->columns.last + 1, EMU_COLUMNS) - first;
  int count = 0;

  memset (out, 0, framer->dummy_pixels * sizeof *out);
  out += framer->dummy_pixels;
  if (framer->halve_columns) {
    for (int x = first; x < first + span; x++) {
      if (!is_in_odd_group (framer, framer->columns, x))
        out[count++] = codes[x];
    }
  } else if (span > 0) {
    count = span;
    memcpy (out, codes + first, count * sizeof *out);
  }
  /* Assumed: bits shifted past d11 are dropped, so bright pixels wrap. */
  for (int x = 0; x < count; x++)
    out[x] = ((out[x] << framer->msb_shift) & EMU_ADC_MAX) >> (EMU_ADC_BITS - framer->bits);
  return framer->dummy_pixels + count;
}
