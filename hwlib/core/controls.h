/* The control table, and a set of values for it. */
#pragma once

#include "core/control-ids.h"
#include "core/registers.h"

typedef struct {
  const char *name;
  const char *description; /* NULL keeps the number of a value that this chip lacks */
} ImagerChoice;

typedef struct {
  ImagerControlId id;
  ImagerControl info; /* a table leaves out the name and the lists of choices */
  const ImagerChoice *choices;
  /* Where the value goes as it is, if the driver has nothing to work out. */
  ImagerField field;
  gboolean inverted;
} ImagerControlEntry;

/* Rows of a table, which ends with { 0 }. A field, or `.inverted`, may follow the description. */
/* clang-format off */
#define CONTROL_ROW(type, list, id, timing, unit, min, max, initial, description, ...) \
  { id, { NULL, unit, description, IMAGER_CONTROL_##type, IMAGER_CONTROL_##timing, min, max, \
    initial }, list, __VA_ARGS__ }
#define CONTROL_INTEGER(...) CONTROL_ROW (INTEGER, NULL, __VA_ARGS__)
#define CONTROL_REAL(...) CONTROL_ROW (REAL, NULL, __VA_ARGS__)
#define CONTROL_SWITCH(id, when, ...) CONTROL_ROW (BOOLEAN, NULL, id, when, NULL, 0, 1, __VA_ARGS__)
#define CONTROL_TEXT(id, timing, text) CONTROL_ROW (TEXT, NULL, id, timing, NULL, 0, 0, 0, text)
#define CONTROL_CHOICE(id, timing, list, ...) \
  CONTROL_ROW (CHOICE, list, id, timing, NULL, 0, G_N_ELEMENTS (list) - 1, __VA_ARGS__)

#define METERING_CONTROLS(width, height) \
  CONTROL_INTEGER (CTL_METERING_X, LIVE, "frame pixels", 0, (width) - 1, 0, \
      "The left edge of the region that auto-exposure meters"), \
  CONTROL_INTEGER (CTL_METERING_Y, LIVE, "frame pixels", 0, (height) - 1, 0, \
      "The top edge of the region that auto-exposure meters"), \
  CONTROL_INTEGER (CTL_METERING_WIDTH, LIVE, "frame pixels", 0, width, 0, \
      "The width of that region; 0 reaches the frame's edge"), \
  CONTROL_INTEGER (CTL_METERING_HEIGHT, LIVE, "frame pixels", 0, height, 0, \
      "The height of that region; 0 reaches the frame's edge")
/* clang-format on */

/* What every chip has: the connection, and the emulator's knobs. */
extern const ImagerControlEntry imager_common_controls[];

const ImagerControlEntry *imager_chip_get_entry (const ImagerChip *chip, guint index);
/* -1 if the chip has no such control. */
int imager_chip_find_entry (const ImagerChip *chip, const char *name);
int imager_chip_find_id (const ImagerChip *chip, ImagerControlId id);

gboolean imager_control_check (const ImagerControl *control, double value, GError **error);
gboolean imager_control_parse (
    const ImagerControl *control, const char *text, double *value, GError **error);
char *imager_control_print (const ImagerControl *control, double value);

typedef struct {
  const ImagerChip *chip;
  guint length;
  double numbers[N_CONTROL_IDS];
  char *texts[N_CONTROL_IDS];
  gboolean
      given[N_CONTROL_IDS]; /* by the user or a calibration, even if the value is the default */
  GArray *modes; /* an open V4L2 camera's ImagerModes, which copies share; else NULL */
} ImagerSettings;

ImagerSettings *imager_settings_new (const ImagerChip *chip);
ImagerSettings *imager_settings_copy (const ImagerSettings *settings);
void imager_settings_free (ImagerSettings *settings);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerSettings, imager_settings_free)

gboolean imager_settings_agree_at (const ImagerSettings *a, const ImagerSettings *b, guint index);
/* An empty text is kept as NULL. */
void imager_settings_put (ImagerSettings *settings, guint index, double value, const char *text);

/* Both look only at the controls of one timing. */
gboolean imager_settings_differ (
    const ImagerSettings *a, const ImagerSettings *b, ImagerControlTiming timing);
void imager_settings_take (
    ImagerSettings *settings, const ImagerSettings *from, ImagerControlTiming timing);

/* A control that the chip lacks reads as 0 or NULL, and setting it does nothing. */
double imager_settings_get (const ImagerSettings *settings, ImagerControlId id);
int imager_settings_get_int (const ImagerSettings *settings, ImagerControlId id);
const char *imager_settings_get_text (const ImagerSettings *settings, ImagerControlId id);
void imager_settings_set (ImagerSettings *settings, ImagerControlId id, double value);

/* Stages every control that has a field. */
void imager_settings_stage (const ImagerSettings *settings, ImagerShadow *shadow);
