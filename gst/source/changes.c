/* Makes the values of one g_object_set () reach the chip together, whatever other threads set.
 *
 * GObject freezes notification for the length of the call, and dispatches when the last of all
 * threads has thawed it. The device holds its changes back until then. */
#include "source.h"

typedef struct {
  GThread *thread;
  GParamSpec *pspec;
  GValue value;
} Change;

static void
clear_change (gpointer change)
{
  g_value_unset (&((Change *) change)->value);
}

void
imager_src_changes_init (ImagerSrcChanges *changes)
{
  g_rec_mutex_init (&changes->lock);
  changes->held = g_array_new (FALSE, TRUE, sizeof (Change));
  g_array_set_clear_func (changes->held, clear_change);
  changes->probe =
      g_param_spec_ref_sink (g_param_spec_boolean ("probe", NULL, NULL, FALSE, G_PARAM_READABLE));
}

void
imager_src_changes_clear (ImagerSrcChanges *changes)
{
  g_param_spec_unref (changes->probe);
  g_array_unref (changes->held);
  g_rec_mutex_clear (&changes->lock);
}

static double
to_number (const GValue *value)
{
  g_auto (GValue) number = G_VALUE_INIT;

  if (G_VALUE_HOLDS_BOOLEAN (value))
    return g_value_get_boolean (value);
  if (G_VALUE_HOLDS_ENUM (value))
    return g_value_get_enum (value);
  g_value_transform (value, g_value_init (&number, G_TYPE_DOUBLE));
  return g_value_get_double (&number);
}

static gboolean
set_control (GstImagerSrc *self, GParamSpec *pspec, const GValue *value, GError **error)
{
  ImagerDevice *device = self->device;

  return G_VALUE_HOLDS_STRING (value)
      ? imager_device_set_text (device, pspec->name, g_value_get_string (value), error)
      : imager_device_set (device, pspec->name, to_number (value), error);
}

/* Returns whether another thread has a held value for the same property. */
static gboolean
remember (GArray *held, GParamSpec *pspec, const GValue *value)
{
  Change change = { g_thread_self (), pspec };
  gboolean contested = FALSE;

  for (guint i = held->len; i-- > 0;) {
    const Change *earlier = &g_array_index (held, Change, i);

    if (earlier->pspec == pspec && earlier->thread == change.thread)
      g_array_remove_index (held, i);
    else if (earlier->pspec == pspec)
      contested = TRUE;
  }
  g_value_copy (value, g_value_init (&change.value, G_VALUE_TYPE (value)));
  g_array_append_val (held, change);
  return contested;
}

gboolean
imager_src_change (GstImagerSrc *self, GParamSpec *pspec, const GValue *value, GError **error)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->changes.lock);
  GArray *held = self->changes.held;

  imager_device_hold_changes (self->device, TRUE);
  if (!set_control (self, pspec, value, error))
    return FALSE;
  if (!remember (held, pspec, value))
    return TRUE;

  /* Where two calls overlap, the one that writes last wins with all of its values. */
  for (guint i = 0; i < held->len; i++) {
    const Change *change = &g_array_index (held, Change, i);

    if (change->thread == g_thread_self ())
      set_control (self, change->pspec, &change->value, NULL);
  }
  return TRUE;
}

/* Another thread may have begun a call since the thaw that led here. A notification of the probe
 * tells: it comes straight back to this function only if nobody has notification frozen, and
 * otherwise with the next thaw. */
GPtrArray *
imager_src_finish_changes (GstImagerSrc *self, guint n_pspecs, GParamSpec **pspecs)
{
  ImagerSrcChanges *changes = &self->changes;
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&changes->lock);
  GPtrArray *changed = changes->probing ? changes->probing : g_ptr_array_new ();

  for (guint i = 0; i < n_pspecs; i++) {
    if (pspecs[i] != changes->probe)
      g_ptr_array_add (changed, pspecs[i]);
  }
  if (changes->probing) {
    g_array_set_size (changes->held, 0);
    imager_device_hold_changes (self->device, FALSE);
    return g_ptr_array_new ();
  }
  if (self->device) {
    changes->probing = changed;
    g_object_notify_by_pspec (G_OBJECT (self), changes->probe);
    changes->probing = NULL;
  }
  return changed;
}
