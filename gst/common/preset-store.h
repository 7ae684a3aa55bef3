/* Where an element's presets are kept. Every call reads the files again, so it sees what an editor
 * or another process has saved. */
#pragma once

#include "preset-file.h"

typedef struct {
  const char *element; /* the type's name */
  const char *built_in; /* the text of the presets that exist without a file, or NULL */
} PresetStore;

/* One change to the user's file. */
typedef struct {
  const char *name; /* the preset to write, or NULL */
  const char *origin; /* the preset that it starts as; removed if it is another */
  GStrv settings; /* key, value, key...; an empty value removes the key */
} PresetEdit;

/* All presets, a group each. Adds a text to `warnings` for each unreadable file, and for each
 * faulty line of the preset `name`. Both may be NULL. */
GKeyFile *preset_store_read (PresetStore store, const char *name, GPtrArray *warnings);

/* Replaces the user's file atomically. Leaves it alone if it cannot be read. */
gboolean preset_store_edit (PresetStore store, PresetEdit edit, GError **error);
