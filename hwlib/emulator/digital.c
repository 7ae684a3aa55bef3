#include "emulator/digital.h"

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

/* Groups are 1 or 2 wide, so one bit of the index tells kept from skipped. */
static gboolean
is_sent (EmuSpan span, gboolean halved, int group, int index)
{
  return index >= span.first && index <= span.last && !(halved && ((index - span.first) & group));
}

gboolean
emu_framer_sends_row (const EmuFramer *framer, int row)
{
  EmuSpan rows = framer->rows;

  if (framer->second_field)
    rows.first += framer->group;
  return is_sent (rows, framer->halve_rows || framer->interlaced, framer->group, row);
}

int
emu_framer_get_width (const EmuFramer *framer)
{
  int width = framer->dummy_pixels;

  for (int x = 0; x < EMU_COLUMNS; x++)
    width += is_sent (framer->columns, framer->halve_columns, framer->group, x);
  return width;
}

int
emu_framer_get_height (const EmuFramer *framer, EmuSpan scan)
{
  int height = 0;

  for (int row = scan.first; row <= scan.last; row++)
    height += emu_framer_sends_row (framer, row);
  return height;
}

void
emu_framer_pack_row (const EmuFramer *framer, const guint16 codes[EMU_COLUMNS], guint16 *out)
{
  int first = framer->columns.first;
  int span = MIN (framer->columns.last + 1, EMU_COLUMNS) - first;
  int count = 0;

  memset (out, 0, framer->dummy_pixels * sizeof *out);
  out += framer->dummy_pixels;
  if (framer->halve_columns) {
    for (int x = first; x < first + span; x++) {
      if (is_sent (framer->columns, TRUE, framer->group, x))
        out[count++] = codes[x];
    }
  } else if (span > 0) {
    count = span;
    memcpy (out, codes + first, count * sizeof *out);
  }
  /* Assumed: bits shifted past d11 are dropped, so bright pixels wrap. */
  for (int x = 0; x < count; x++)
    out[x] = ((out[x] << framer->msb_shift) & EMU_ADC_MAX) >> (EMU_ADC_BITS - framer->bits);
}
