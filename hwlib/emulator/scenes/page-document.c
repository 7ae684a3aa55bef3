/* The default page: a report with a banner, two columns of make-believe text, and figures. */
#include "emulator/board/random.h"
#include "emulator/scenes/canvas.h"
#include "emulator/scenes/page.h"

#include <string.h>

#define WIDTH 1024
#define HEIGHT 1024
#define MARGIN 56
#define COLUMN 436
#define RIGHT (WIDTH - MARGIN - COLUMN)
#define TEXT_SIZE 8
#define LEADING 20

static const EmuColor paper = { 0.88f, 0.87f, 0.83f }, ink = { 0.015f, 0.015f, 0.02f };
static const EmuColor navy = { 0.015f, 0.05f, 0.2f };
static const EmuColor accents[] = { { 0.7f, 0.04f, 0.03f }, { 0.85f, 0.35f, 0.02f },
  { 0.85f, 0.72f, 0.04f }, { 0.05f, 0.42f, 0.08f }, { 0.02f, 0.42f, 0.6f },
  { 0.3f, 0.06f, 0.45f } };

/* A letter is one stroke through points of a grid: x from 0 to 4, and y with the baseline at 6. */
static void
draw_letter (EmuCanvas *canvas, guint32 choice, EmuPoint origin, float size, EmuColor paint)
{
  static const char *const strokes[] = { "123243453616050312", "06020312324346", "00060312324346",
    "044443321203051636", "4332120305163645", "02051636454246", "123243463616051444",
    "4212031434453606", "1011151636", "020603123243", "022642", "40464332120305163645",
    "02080312324345361605" };
  const char *p = strokes[choice % G_N_ELEMENTS (strokes)];
  float unit = size / 4;

  for (; strlen (p) >= 4; p += 2) {
    EmuPoint from = { origin.x + (p[0] - '0') * unit * 0.75f, origin.y + (p[1] - '6') * unit };
    EmuPoint to = { origin.x + (p[2] - '0') * unit * 0.75f, origin.y + (p[3] - '6') * unit };

    emu_paint_line (canvas, from, to, size / 6, paint);
  }
}

static void
draw_words (EmuCanvas *canvas, EmuPoint at, float width, float size, EmuColor paint)
{
  guint32 key = emu_hash (at.x, at.y);
  float end = at.x + width, pitch = size * 1.1f;

  for (int word = 0; at.x + 2 * pitch < end; word++, at.x += 0.8f * pitch) {
    for (int n = 2 + emu_hash (key, word) % 7; n > 0 && at.x + pitch < end; n--, at.x += pitch)
      draw_letter (canvas, emu_hash (key + n, word), at, size, paint);
  }
}

static void
draw_section (EmuCanvas *canvas, float x, float y, int lines)
{
  draw_words (canvas, (EmuPoint){ x, y }, 0.6f * COLUMN, 1.5f * TEXT_SIZE, navy);
  emu_paint_box (canvas, x, y + 10, COLUMN, 2, accents[0]);
  for (int i = 1; i <= lines; i++)
    draw_words (canvas, (EmuPoint){ x, y + 16 + i * LEADING },
        i % 6 && i < lines ? COLUMN : 0.55f * COLUMN, TEXT_SIZE, ink);
}

static void
draw_landscape (EmuCanvas *canvas, int left, int top, int height)
{
  static const EmuColor zenith = { 0.05f, 0.22f, 0.65f }, horizon = { 0.9f, 0.55f, 0.25f };
  static const EmuColor far = { 0.2f, 0.24f, 0.36f }, near = { 0.02f, 0.13f, 0.03f };

  for (int y = 0; y < height; y++)
    emu_paint_box (canvas, left, top + y - 0.5f, COLUMN, 1,
        emu_mix (zenith, horizon, emu_smoothstep (0, 0.6f * height, y)));
  emu_paint_disc (canvas, (EmuPoint){ left + 0.7f * COLUMN, top + 0.38f * height }, 28,
      (EmuColor){ 0.95f, 0.85f, 0.4f });
  for (int ridge = 0; ridge < 4; ridge++) {
    for (int x = 0; x <= COLUMN; x++) {
      float y =
          height * (0.52f + 0.11f * ridge + 0.14f * emu_fractal (ridge, x / 110.0f, 0, 64, 4));

      emu_paint_box (
          canvas, left + x - 0.5f, top + y, 1, height - y, emu_mix (far, near, ridge / 3.0f));
    }
  }
}

static void
draw_bars (EmuCanvas *canvas, float left, float base, float height)
{
  for (int i = 0; i < 5; i++)
    emu_paint_box (canvas, left, base - i * height / 4, COLUMN, 1, i ? emu_grey (0.45f) : ink);
  for (int i = 0; i < 12; i++) {
    float bar = height * (0.2f + 0.045f * i + 0.3f * emu_uniform (1, i));

    emu_paint_box (canvas, left + 8 + i * 35.5f, base - bar, 27, bar, accents[i / 2]);
  }
}

static void
draw_document (EmuCanvas *canvas)
{
  for (int i = 0; i < WIDTH * HEIGHT; i++)
    canvas->pixels[i] = paper;
  emu_paint_box (canvas, MARGIN, 12, WIDTH - 2 * MARGIN, 72, navy);
  draw_words (canvas, (EmuPoint){ MARGIN + 24, 62 }, 560, 24, paper);
  for (int i = 0; i < 6; i++)
    emu_paint_disc (canvas, (EmuPoint){ 730 + 40 * i, 48 }, 16, accents[i]);
  draw_section (canvas, MARGIN, 130, 17);
  draw_landscape (canvas, RIGHT, 112, 270);
  draw_section (canvas, RIGHT, 424, 24);
  draw_bars (canvas, MARGIN, 720, 200);
  draw_section (canvas, MARGIN, 764, 7);
  for (int i = 0; i < 16; i++)
    emu_paint_box (
        canvas, MARGIN + 57 * i - 0.5f, 950, 57, 36, emu_grey (emu_srgb_to_linear (i / 15.0f)));
}

/* One drawing serves every board. */
static void
document_read_row (EmuPage *page, int y, int width, EmuColor *out)
{
  static EmuCanvas canvas;
  static gsize drawn;

  if (g_once_init_enter (&drawn)) {
    canvas = emu_canvas_make (WIDTH, HEIGHT);
    draw_document (&canvas);
    g_once_init_leave (&drawn, 1);
  }
  memcpy (out, emu_canvas_row (&canvas, y), WIDTH * sizeof *out);
}

EmuScene *
emu_page_document_new (void)
{
  EmuPage *self = g_rc_box_new0 (EmuPage);

  *self = (EmuPage){ .width = WIDTH, .height = HEIGHT, .read_row = document_read_row };
  return &self->parent;
}
