#include "screen.h"

#include "screen-orc.h"

#define RAW_TEMPLATE "badpixel/screen-template.h"
#include "base/each-sample-size.h"

RawScreenFunc
raw_screen_func (int sample_bytes, RawPath path)
{
  return RAW_FOR_SAMPLE_SIZE (choose, sample_bytes) (path);
}
