/* The frames that are developed, and developed into. */
#pragma once

#include "../base/plane.h"

enum {
  DEVELOP_RED,
  DEVELOP_GREEN,
  DEVELOP_BLUE,
  DEVELOP_COLORS
};

/* The places in a Bayer cell: R, Gr, Gb, B. */
#define DEVELOP_SITES 4

/* ITU-R BT.709 */
#define DEVELOP_RED_LUMINANCE 0.2126f
#define DEVELOP_GREEN_LUMINANCE 0.7152f
#define DEVELOP_BLUE_LUMINANCE 0.0722f

typedef enum {
  DEVELOP_SOURCE_MONO,
  DEVELOP_SOURCE_BAYER,
  DEVELOP_SOURCE_PLANAR,
} DevelopSourceKind;

typedef struct {
  DevelopSourceKind kind;
  int width;
  int height;
  RawPlane planes[DEVELOP_COLORS]; /* as stored; three for planar colour, else the first */
  guint shift; /* bits below the sensor's code */
  guint bit_depth;
  int red_x; /* Bayer: where red lies in the 2x2 cell */
  int red_y;
} DevelopSource;

typedef enum {
  DEVELOP_LAYOUT_GRAY8,
  DEVELOP_LAYOUT_GRAY16_LE,
  DEVELOP_LAYOUT_RGB8,
  DEVELOP_LAYOUT_RGBA8,
  DEVELOP_LAYOUT_RGBA16_LE,
  DEVELOP_LAYOUT_ARGB16,
  DEVELOP_LAYOUT_YUV420,
} DevelopLayout;

static inline gboolean
develop_layout_is_deep (DevelopLayout layout)
{
  return layout == DEVELOP_LAYOUT_GRAY16_LE || layout == DEVELOP_LAYOUT_RGBA16_LE ||
      layout == DEVELOP_LAYOUT_ARGB16;
}

/* Which rows a row of chroma stands for. */
typedef enum {
  DEVELOP_CHROMA_BETWEEN_ROWS,
  DEVELOP_CHROMA_ON_EVEN_ROWS,
  DEVELOP_CHROMA_BY_FIELD, /* between two rows of one field of an interlaced frame */
} DevelopChromaRows;

typedef struct {
  guint8 *chroma[2]; /* Cb and Cr */
  gssize stride_bytes[2];
  gboolean is_interleaved; /* Cr follows each Cb in the first plane, as in NV12 */
  gboolean is_cosited; /* on the even columns, and not between two */
  DevelopChromaRows rows;
  float kr, kb; /* the shares of red and blue in luma */
  gboolean is_full_range;
} DevelopYuv;

/* Has the source's size. */
typedef struct {
  guint8 *data;
  gssize stride_bytes;
  DevelopLayout layout;
  gboolean blue_first;
  DevelopYuv yuv; /* for DEVELOP_LAYOUT_YUV420, where `data` is the luma */
} DevelopTarget;

static inline float
develop_source_top_code (const DevelopSource *source)
{
  return (float) ((G_GUINT64_CONSTANT (1) << source->bit_depth) - 1);
}

static inline int
develop_source_color_at (const DevelopSource *source, int x, int y)
{
  return ((x ^ source->red_x) & 1) + ((y ^ source->red_y) & 1);
}

static inline int
develop_source_site_at (const DevelopSource *source, int x, int y)
{
  return ((x ^ source->red_x) & 1) + 2 * ((y ^ source->red_y) & 1);
}

static inline int
develop_color_of_site (int site)
{
  return (site + 1) / 2;
}

/* Reflects a position about the first and last pixel, which keeps its Bayer colour. */
static inline int
develop_reflect (int position, int size)
{
  if (position >= 0 && position < size)
    return position;
  if (size == 1)
    return 0;
  int folded = ABS (position) % (2 * size - 2);
  return folded < size ? folded : 2 * size - 2 - folded;
}
