#include <string.h>

#include "badpixel-kernels.h"
#include "screen-orc.h"

#define CHUNK 2048

/* `flags` has room for 8 more than `length`. */
static int
list_flags (guint16 *columns, guint8 *flags, int length, int first)
{
  int n = 0;

  memset (flags + length, 0, 8);
  for (int x = 0; x < length; x += 8) {
    guint64 any;

    memcpy (&any, flags + x, sizeof any);
    for (int i = x; any && i < x + 8; i++) {
      if (flags[i])
        columns[n++] = first + i;
    }
  }
  return n;
}

#define RAW_TEMPLATE "badpixel/screen-template.h"
#include "base/each-sample-size.h"

void
raw_badpixel_init_orc (RawBadPixelKernels *kernels)
{
  kernels->screen[0] = screen_orc_8;
  kernels->screen[1] = screen_orc_16;
}
