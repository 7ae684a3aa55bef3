/* The text of preset files: GStreamer's key file format, and the ways in which people type it. */
#pragma once

#include <gst/gst.h>

#define PRESET_HEADER "_presets_"
#define PRESET_META_PREFIX "_meta/"
#define PRESET_FILE_MAX_LINES 65536

/* The file for the type named `element`, with its comments; empty if there is no such file. Adds a
 * text to `warnings` for each line of the preset `name` that is skipped. Both may be NULL. */
GKeyFile *preset_file_read (
    const char *path, const char *element, const char *name, GPtrArray *warnings, GError **error);

/* Whether it can stand in the file as a preset's name or a tag. */
gboolean preset_name_is_valid (const char *name);

/* A text in the form that GStreamer's own preset code reads, and back. */
char *preset_text_quote (const char *text);
char *preset_text_unquote (const char *stored);

/* Sets `value`, which has the property's type. Returns NULL, or why `stored` is no value for it. */
char *preset_value_parse (const char *stored, GParamSpec *pspec, GValue *value);
char *preset_value_format (const GValue *value);
