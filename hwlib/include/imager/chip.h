/* What is known of a chip without opening one. Everything here lives as long as the program. */
#pragma once

#include <imager/format.h>

G_BEGIN_DECLS

#define IMAGER_N_REGISTERS 64

typedef struct ImagerChip ImagerChip;

typedef enum {
  IMAGER_CONTROL_BOOLEAN,
  IMAGER_CONTROL_INTEGER,
  IMAGER_CONTROL_REAL,
  IMAGER_CONTROL_CHOICE, /* an index into `choices` */
  IMAGER_CONTROL_TEXT,
} ImagerControlType;

/* When a new value takes effect. */
typedef enum {
  IMAGER_CONTROL_AT_OPEN, /* at the next imager_device_open () */
  IMAGER_CONTROL_AT_START, /* at the next imager_device_start (); it may change the format */
  IMAGER_CONTROL_LIVE, /* while streaming, between frames */
  IMAGER_CONTROL_READ_ONLY,
} ImagerControlTiming;

typedef struct {
  const char *name;
  const char *unit; /* NULL for a switch, a choice or a text */
  const char *description;
  ImagerControlType type;
  ImagerControlTiming timing;
  double minimum, maximum, initial; /* a text starts empty */
  const char *const *choices; /* ends with NULL */
  /* What each of `choices` does. NULL for one that only holds its index, because this chip lacks
   * it: do not offer it, as imager_device_start () refuses it. */
  const char *const *choice_descriptions;
} ImagerControl;

/* The formats within reach. The rate depends on the size: imager_device_resolve_format () knows. */
typedef struct {
  int min_width, max_width, default_width;
  int min_height, max_height, default_height;
  guint depths; /* bit n is set if samples can have n bits */
  guint colors; /* bit n is set if frames can have ImagerColor n */
  int reserved[8];
} ImagerLimits;

/* Each lookup by index returns NULL past the end. */
IMAGER_API const ImagerChip *imager_chip_get (guint index);
IMAGER_API const ImagerChip *imager_chip_find (const char *name, GError **error);

IMAGER_API const char *imager_chip_get_name (const ImagerChip *chip); /* "kac9617" */
IMAGER_API const char *imager_chip_get_title (const ImagerChip *chip); /* "KAC-9617" */
IMAGER_API const char *imager_chip_get_description (const ImagerChip *chip);

/* Over all settings of the controls. */
IMAGER_API void imager_chip_get_limits (const ImagerChip *chip, ImagerLimits *limits);

IMAGER_API const ImagerControl *imager_chip_get_control (const ImagerChip *chip, guint index);
IMAGER_API const ImagerControl *imager_chip_find_control (const ImagerChip *chip, const char *name);

/* The names of the built-in presets. Free them with g_strfreev (). */
IMAGER_API char **imager_chip_list_presets (const ImagerChip *chip);
/* The built-in presets of `chip`, as the text of a GstPreset file, or NULL if it has none. The
 * library owns the text. */
IMAGER_API const char *imager_chip_get_presets_text (const ImagerChip *chip);

typedef struct {
  const char *name;
  guint8 address;
  guint8 reset_value;
  guint8 writable; /* the bits that are neither reserved nor read-only */
} ImagerRegister;

/* The documented registers, by rising address. */
IMAGER_API const ImagerRegister *imager_chip_get_register (const ImagerChip *chip, guint index);

/* The fields of the registers, under their datasheet names. `first` is the address of the register
 * that holds the field's top bits. Each returns NULL, or 0, past the end. */
IMAGER_API const char *imager_chip_get_field (const ImagerChip *chip, guint index, guint *first);
/* `registers` has a byte for each address. */
IMAGER_API guint imager_chip_decode_field (
    const ImagerChip *chip, guint index, const guint8 registers[IMAGER_N_REGISTERS]);

G_END_DECLS
