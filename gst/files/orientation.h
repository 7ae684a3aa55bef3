/* Between TIFF's Orientation, 1 to 8, and the values of GST_TAG_IMAGE_ORIENTATION. What is unknown
 * counts as upright. */
#pragma once

#include <glib.h>

static inline const char *
tiff_orientation_to_tag (int orientation)
{
  static const char *const tags[] = { "rotate-0", "flip-rotate-0", "rotate-180", "flip-rotate-180",
    "flip-rotate-270", "rotate-90", "flip-rotate-90", "rotate-270" };

  return tags[orientation >= 1 && orientation <= 8 ? orientation - 1 : 0];
}

static inline int
tiff_orientation_from_tag (const char *tag)
{
  for (int orientation = 2; orientation <= 8; orientation++) {
    if (g_strcmp0 (tag, tiff_orientation_to_tag (orientation)) == 0)
      return orientation;
  }
  return 1;
}
