/* What is known of a chip without opening one. The library owns every const pointer returned here,
 * which is valid for as long as the program runs. imager.h has the rules for all functions. */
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

/**
 * Lists the chips.
 * @param index From 0.
 * @return The chip, or NULL past the end.
 */
IMAGER_API const ImagerChip *imager_chip_get (guint index);

/**
 * Looks a chip up.
 * @param name Its name or title, in any case.
 * @return The chip, or NULL with IMAGER_ERROR_NOT_FOUND.
 */
IMAGER_API const ImagerChip *imager_chip_find (const char *name, GError **error);

/** @return The chip's short name, such as "kac9617". */
IMAGER_API const char *imager_chip_get_name (const ImagerChip *chip);

/** @return The chip's name in its datasheet, such as "KAC-9617". */
IMAGER_API const char *imager_chip_get_title (const ImagerChip *chip);

/** @return One line on what the chip is. */
IMAGER_API const char *imager_chip_get_description (const ImagerChip *chip);

/**
 * Gives the formats that the chip can reach, over all settings of its controls.
 * @param limits Filled in.
 */
IMAGER_API void imager_chip_get_limits (const ImagerChip *chip, ImagerLimits *limits);

/**
 * Lists the chip's controls.
 * @param index From 0.
 * @return The control, or NULL past the end.
 */
IMAGER_API const ImagerControl *imager_chip_get_control (const ImagerChip *chip, guint index);

/**
 * Looks a control up.
 * @param name Such as "exposure".
 * @return The control, or NULL if the chip has none of that name.
 */
IMAGER_API const ImagerControl *imager_chip_find_control (const ImagerChip *chip, const char *name);

/**
 * @return The names of the built-in presets, ending with NULL. The caller frees them with
 *   g_strfreev ().
 */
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

/**
 * Lists the documented registers, by rising address.
 * @param index From 0. It is not the address.
 * @return The register, or NULL past the end.
 */
IMAGER_API const ImagerRegister *imager_chip_get_register (const ImagerChip *chip, guint index);

/**
 * Lists the fields of the registers.
 * @param index From 0.
 * @param first Receives the address of the register that holds the field's top bits. May be NULL.
 * @return The field's name, or NULL past the end.
 */
IMAGER_API const char *imager_chip_get_field (const ImagerChip *chip, guint index, guint *first);

/**
 * Extracts a field from a copy of the registers.
 * @param index As for imager_chip_get_field ().
 * @param registers One byte for each address.
 * @return The field's value, or 0 past the end.
 */
IMAGER_API guint imager_chip_decode_field (
    const ImagerChip *chip, guint index, const guint8 registers[IMAGER_N_REGISTERS]);

G_END_DECLS
