/* GStreamer renames the preset file to NAME.bak and then writes a new one, so a full disk or a kill
 * leaves no presets, and the next attempt deletes the backup too. It skips that step if it cannot
 * delete the old backup, and then replaces the file atomically. So a folder takes that name for the
 * length of the write. */
#include "preset-file.h"

#include <glib/gstdio.h>

static GstPresetInterface stock;
static GRecMutex writing;

static char *
begin_write (GstPreset *preset)
{
  char *backup = g_strdup_printf (
      "%s/gstreamer-1.0/presets/%s.prs.bak", g_get_user_data_dir (), G_OBJECT_TYPE_NAME (preset));

  g_rec_mutex_lock (&writing);
  g_unlink (backup);
  g_mkdir_with_parents (backup, 0755);
  return backup;
}

static gboolean
end_write (const char *backup, gboolean written)
{
  g_rmdir (backup);
  g_rec_mutex_unlock (&writing);
  return written;
}

static gboolean
save_preset (GstPreset *preset, const char *name)
{
  g_autofree char *backup = begin_write (preset);

  return end_write (backup, stock.save_preset (preset, name));
}

static gboolean
rename_preset (GstPreset *preset, const char *old_name, const char *new_name)
{
  g_autofree char *backup = begin_write (preset);

  return end_write (backup, stock.rename_preset (preset, old_name, new_name));
}

static gboolean
delete_preset (GstPreset *preset, const char *name)
{
  g_autofree char *backup = begin_write (preset);

  return end_write (backup, stock.delete_preset (preset, name));
}

static gboolean
set_meta (GstPreset *preset, const char *name, const char *tag, const char *value)
{
  g_autofree char *backup = begin_write (preset);

  return end_write (backup, stock.set_meta (preset, name, tag, value));
}

void
raw_preset_guard_file (GstPresetInterface *iface)
{
  stock = *iface;
  iface->save_preset = save_preset;
  iface->rename_preset = rename_preset;
  iface->delete_preset = delete_preset;
  iface->set_meta = set_meta;
}
