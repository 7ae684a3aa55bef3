#include <string.h>

#include "screen-orc.h"
#include "screen-paths.h"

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

RawScreenFunc
raw_screen_func (int sample_bytes, RawPath path)
{
  return RAW_FOR_SAMPLE_SIZE (choose, sample_bytes) (path);
}
