/* What an emulated scanner looks at: rows of reflectance, where 1 is the white strip's. */
#pragma once

#include "emulator/scenes/scene.h"

typedef struct EmuPage EmuPage;

struct EmuPage {
  EmuScene parent;
  int width; /* 0 for a page that draws itself in the sensor's own pixels */
  int height;
  void (*read_row) (EmuPage *page, int y, int width, EmuColor *out);
};

/* As emu_scene_open (). The scene is an EmuPage. */
EmuScene *emu_page_open (const char *name, guint32 seed, GError **error);
EmuScene *emu_page_document_new (void);

/* A page scaled to a sensor's width with square pixels, repeating without end. */
typedef struct EmuPageView EmuPageView;

#define EMU_PAGE_WHITE 65535

/* The last `history` consecutive lines stay valid. */
EmuPageView *emu_page_view_new (EmuPage *page, int width, int history);
void emu_page_view_free (EmuPageView *self);
/* Red, green and blue of each pixel, up to EMU_PAGE_WHITE. `y` may be negative. */
const guint16 *emu_page_view_get_line (EmuPageView *self, gint64 y);
