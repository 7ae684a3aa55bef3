#include "preset-store.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "text/text-file.h"

#define PRESET_FOLDER "gstreamer-1.0/presets"
/* A group of this name in the user's file hides a preset of a file that is not the user's. */
#define DELETED_PREFIX "_deleted/"

static void
copy_preset (GKeyFile *from, const char *name, GKeyFile *to, const char *new_name)
{
  g_auto (GStrv) keys = g_key_file_get_keys (from, name, NULL, NULL);

  g_key_file_remove_group (to, new_name, NULL);
  /* GKeyFile has no other way to add a group that may stay empty. */
  g_key_file_set_value (to, new_name, "_", "");
  g_key_file_remove_key (to, new_name, "_", NULL);
  for (char **key = keys; key && *key; key++) {
    g_autofree char *value = g_key_file_get_value (from, name, *key, NULL);

    g_key_file_set_value (to, new_name, *key, value);
  }
}

static char *
get_user_folder (void)
{
  return g_build_filename (g_get_user_data_dir (), PRESET_FOLDER, NULL);
}

/* In GStreamer's order: the last that has a preset of some name wins. */
static GStrv
list_files (const char *element, gboolean with_user)
{
  const char *variable = g_getenv ("GST_PRESET_PATH");
  g_auto (GStrv) extra = g_strsplit (variable ? variable : "", G_SEARCHPATH_SEPARATOR_S, -1);
  g_autofree char *user = get_user_folder ();
  g_autoptr (GStrvBuilder) folders = g_strv_builder_new ();

  g_strv_builder_add (folders, GSTREAMER_DATADIR "/" PRESET_FOLDER);
  g_strv_builder_addv (folders, (const char **) extra);
  if (gst_preset_get_app_dir ())
    g_strv_builder_add (folders, gst_preset_get_app_dir ());
  if (with_user)
    g_strv_builder_add (folders, user);

  GStrv paths = g_strv_builder_end (folders);
  for (char **path = paths; *path; path++) {
    g_autofree char *folder = *path;

    *path = g_strdup_printf ("%s/%s.prs", folder, element);
  }
  return paths;
}

static void
overlay (GKeyFile *presets, GKeyFile *file)
{
  g_auto (GStrv) groups = g_key_file_get_groups (file, NULL);

  for (char **group = groups; *group; group++) {
    if (!g_str_has_prefix (*group, DELETED_PREFIX))
      copy_preset (file, *group, presets, *group);
    else if (!g_key_file_has_group (file, *group + strlen (DELETED_PREFIX)))
      g_key_file_remove_group (presets, *group + strlen (DELETED_PREFIX), NULL);
  }
}

static GKeyFile *
read_files (const char *element, gboolean with_user, const char *name, GPtrArray *warnings)
{
  GKeyFile *presets = g_key_file_new ();
  g_auto (GStrv) paths = list_files (element, with_user);

  for (char **path = paths; *path; path++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (GKeyFile) file = preset_file_read (*path, element, name, warnings, &error);

    if (file)
      overlay (presets, file);
    else if (warnings)
      g_ptr_array_add (warnings, g_strdup (error->message));
  }
  return presets;
}

GKeyFile *
preset_store_read (PresetStore store, const char *name, GPtrArray *warnings)
{
  GKeyFile *presets = g_key_file_new ();
  g_autoptr (GKeyFile) stored = read_files (store.element, TRUE, name, warnings);

  if (store.built_in)
    g_key_file_load_from_data (presets, store.built_in, -1, G_KEY_FILE_NONE, NULL);
  overlay (presets, stored);
  g_key_file_remove_group (presets, PRESET_HEADER, NULL);
  return presets;
}

static void
apply_edit (PresetStore store, PresetEdit edit, GKeyFile *file)
{
  const gboolean moves = g_strcmp0 (edit.name, edit.origin) != 0;
  g_autoptr (GKeyFile) presets = preset_store_read (store, NULL, NULL);
  g_autoptr (GKeyFile) installed = read_files (store.element, FALSE, NULL, NULL);
  g_autofree char *deleted = g_strconcat (DELETED_PREFIX, edit.origin, NULL);

  g_key_file_set_value (file, PRESET_HEADER, "element-name", store.element);
  g_key_file_set_value (file, PRESET_HEADER, "version", GSTREAMER_VERSION);
  if (edit.name && (moves || !g_key_file_has_group (file, edit.name)))
    copy_preset (presets, edit.origin, file, edit.name);
  for (char **pair = edit.settings; pair && *pair; pair += 2) {
    if (*pair[1])
      g_key_file_set_value (file, edit.name, pair[0], pair[1]);
    else
      g_key_file_remove_key (file, edit.name, pair[0], NULL);
  }
  if (moves)
    g_key_file_remove_group (file, edit.origin, NULL);
  if (moves && g_key_file_has_group (installed, edit.origin))
    g_key_file_set_value (file, deleted, "deleted", "true");
}

static gboolean
rewrite (PresetStore store, PresetEdit edit, const char *folder, GError **error)
{
  g_autofree char *path = g_strdup_printf ("%s/%s.prs", folder, store.element);
  g_autoptr (GKeyFile) file = preset_file_read (path, store.element, NULL, NULL, error);
  guint lines = 0;

  if (!file)
    return FALSE;
  apply_edit (store, edit, file);

  g_autofree char *text = g_key_file_to_data (file, NULL, NULL);
  for (const char *c = text; *c; c++)
    lines += *c == '\n';
  if (lines <= PRESET_FILE_MAX_LINES && strlen (text) <= TEXT_FILE_MAX_BYTES)
    return text_file_write (path, text, error);
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
      "%s would be too large to read again; delete some presets", path);
  return FALSE;
}

gboolean
preset_store_edit (PresetStore store, PresetEdit edit, GError **error)
{
  g_autofree char *folder = get_user_folder ();
  /* The lock keeps two threads or processes from losing each other's presets. */
  const int lock =
      g_mkdir_with_parents (folder, 0755) == 0 ? open (folder, O_RDONLY | O_CLOEXEC) : -1;

  if (lock < 0) {
    const int code = errno;

    g_set_error (
        error, G_FILE_ERROR, g_file_error_from_errno (code), "%s: %s", folder, g_strerror (code));
    return FALSE;
  }
  (void) TEMP_FAILURE_RETRY (flock (lock, LOCK_EX));

  const gboolean written = rewrite (store, edit, folder, error);
  flock (lock, LOCK_UN);
  close (lock);
  return written;
}
