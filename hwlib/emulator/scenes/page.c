/* The table of pages; even pages, calibration strips and pictures. */
#include "emulator/scenes/page.h"

#include "emulator/board/random.h"
#include "emulator/scenes/picture-file.h"

#define STRIP_LINES 252
#define STRIP_SPECKS 9
#define DUST_REFLECTANCE 0.35f

typedef struct {
  EmuPage parent;
  float reflectance;
  gboolean dusty;
  guint32 seed;
} Sheet;

typedef struct {
  EmuPage parent;
  PnmImage *image;
  float *linear;
} Picture;

/* Each speck has its own stretch of the strip and its own band of columns, so none overlap. */
static void
add_dust (const Sheet *self, int y, int width, EmuColor *out)
{
  int stretch = STRIP_LINES / STRIP_SPECKS, speck = y / stretch;
  guint32 key = emu_hash (self->seed, speck);
  int lines = 3 + emu_hash (key, 0) % 3, columns = 2 + emu_hash (key, 1) % 3;
  int top = emu_hash (key, 2) % (stretch - lines);
  int left = (speck * 4 % STRIP_SPECKS + 0.8f * emu_uniform (key, 3)) * width / STRIP_SPECKS;

  if (y % stretch < top || y % stretch >= top + lines)
    return;
  for (int x = left; x < MIN (left + columns, width); x++)
    out[x] = emu_grey (DUST_REFLECTANCE);
}

static void
sheet_read_row (EmuPage *page, int y, int width, EmuColor *out)
{
  Sheet *self = (Sheet *) page;

  for (int x = 0; x < width; x++)
    out[x] = emu_grey (self->reflectance);
  if (self->dusty)
    add_dust (self, y, width, out);
}

static EmuScene *
sheet_new (float reflectance, gboolean dusty, guint32 seed)
{
  Sheet *self = g_rc_box_new0 (Sheet);

  *self = (Sheet){ { .height = dusty ? STRIP_LINES : 1, .read_row = sheet_read_row }, reflectance,
    dusty, seed };
  return &self->parent.parent;
}

static void
picture_read_row (EmuPage *page, int y, int width, EmuColor *out)
{
  Picture *self = (Picture *) page;
  gsize channels = self->image->channels, next = channels == 3;
  const guint16 *in = self->image->samples + y * channels * width;

  for (int x = 0; x < width; x++, in += channels)
    out[x] = (EmuColor){ self->linear[in[0]], self->linear[in[next]], self->linear[in[2 * next]] };
}

static void
picture_clear (EmuScene *scene)
{
  Picture *self = (Picture *) scene;

  pnm_image_free (self->image);
  g_free (self->linear);
}

static EmuScene *
picture_new (const char *path, GError **error)
{
  PnmImage *image = emu_picture_load (path, error);

  if (!image)
    return NULL;

  Picture *self = g_rc_box_new0 (Picture);

  *self = (Picture){ { { .clear = picture_clear }, image->width, image->height, picture_read_row },
    image, g_new (float, image->maxval + 1) };
  for (guint value = 0; value <= image->maxval; value++)
    self->linear[value] = emu_srgb_to_linear ((float) value / image->maxval);
  return &self->parent.parent;
}

EmuScene *
emu_page_open (const char *name, guint32 seed, GError **error)
{
  static const struct {
    const char *name;
    float reflectance;
    gboolean dusty;
  } sheets[] = {
    { "flat", 0.7f },
    { "dark", 0 },
    { "white-strip", 1, TRUE },
    { "dark-strip", 0, TRUE },
  };

  if (!*name || g_str_equal (name, "page"))
    return emu_page_document_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (sheets); i++) {
    if (g_str_equal (name, sheets[i].name))
      return sheet_new (sheets[i].reflectance, sheets[i].dusty, emu_hash (seed, i));
  }
  if (g_file_test (name, G_FILE_TEST_IS_REGULAR))
    return picture_new (name, error);
  g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_NOT_FOUND,
      "emulator-scene: \"%s\" is neither a built-in scene nor a file; give page, flat, dark, "
      "white-strip, dark-strip, or a picture's path",
      name);
  return NULL;
}
