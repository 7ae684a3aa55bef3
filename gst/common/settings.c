#include "settings.h"

/* A paused element takes no changes, so those beyond this number are merged. */
#define MAX_CHANGES 32

static void
free_value (gpointer value)
{
  g_value_unset (value);
  g_free (value);
}

RawChange *
raw_change_new (void)
{
  RawChange change = { g_hash_table_new_full (NULL, NULL, NULL, free_value) };

  return g_memdup2 (&change, sizeof change);
}

void
raw_change_free (RawChange *change)
{
  g_hash_table_unref (change->values);
  g_free (change);
}

void
raw_change_set (RawChange *change, GParamSpec *pspec, const GValue *value)
{
  GValue *copy = g_new0 (GValue, 1);

  if (value)
    g_value_copy (value, g_value_init (copy, G_VALUE_TYPE (value)));
  g_hash_table_insert (change->values, pspec, copy);
}

static gboolean
move_value (gpointer pspec, gpointer value, gpointer values)
{
  g_hash_table_insert (values, pspec, value);
  return TRUE;
}

void
raw_changes_merge_oldest (GQueue *changes)
{
  RawChange *first = g_queue_peek_head (changes), *second = g_queue_pop_nth (changes, 1);

  g_hash_table_foreach_steal (second->values, move_value, first->values);
  raw_change_free (second);
}

const GValue *
raw_changes_find (const GQueue *changes, const GParamSpec *pspec)
{
  const GValue *value = NULL;

  for (GList *link = changes->tail; link && !value; link = link->prev)
    value = g_hash_table_lookup (((RawChange *) link->data)->values, pspec);
  return value;
}

void
raw_settings_init (RawSettings *settings)
{
  g_rec_mutex_init (&settings->lock);
}

void
raw_settings_clear (RawSettings *settings)
{
  g_queue_clear_full (&settings->changes, (GDestroyNotify) raw_change_free);
  g_rec_mutex_clear (&settings->lock);
}

void
raw_settings_set (RawSettings *settings, GParamSpec *pspec, const GValue *value)
{
  GList *link = settings->changes.tail;

  while (link && ((RawChange *) link->data)->thread != g_thread_self ())
    link = link->prev;

  RawChange *change = link ? link->data : raw_change_new ();
  change->thread = g_thread_self ();
  raw_change_set (change, pspec, value);
  /* Where two calls overlap, the one that writes last wins with all of its values. */
  g_queue_remove (&settings->changes, change);
  g_queue_push_tail (&settings->changes, change);
}

void
raw_settings_close (RawSettings *settings)
{
  for (GList *link = settings->changes.head; link; link = link->next)
    ((RawChange *) link->data)->thread = NULL;
  while (settings->changes.length > MAX_CHANGES)
    raw_changes_merge_oldest (&settings->changes);
}

RawChange *
raw_settings_take (RawSettings *settings)
{
  const RawChange *oldest = g_queue_peek_head (&settings->changes);

  return oldest && !oldest->thread ? g_queue_pop_head (&settings->changes) : NULL;
}

/* All threads share one freeze count, and another may have begun a call since the thaw that led
 * here. So the first property is notified again: that comes straight back to this function if no
 * call is under way, and otherwise with the next thaw. */
void
raw_settings_dispatch (RawSettings *settings, GObject *object, guint n_pspecs, GParamSpec **pspecs,
    GObjectClass *parent_class, void (*closed) (GObject *object))
{
  g_autoptr (GPtrArray) changed = g_ptr_array_new ();

  g_rec_mutex_lock (&settings->lock);
  if (settings->echo) {
    for (guint i = 0; i < n_pspecs; i++)
      g_ptr_array_add (settings->echo, pspecs[i]);
  } else if (n_pspecs > 0) {
    settings->echo = changed;
    g_object_notify_by_pspec (object, pspecs[0]);
    settings->echo = NULL;
    if (changed->len > 0)
      raw_settings_close (settings);
    if (changed->len > 0 && closed)
      closed (object);
    for (guint i = 1; i < n_pspecs; i++)
      g_ptr_array_add (changed, pspecs[i]);
  }
  g_rec_mutex_unlock (&settings->lock);
  if (changed->len > 0)
    parent_class->dispatch_properties_changed (
        object, changed->len, (GParamSpec **) changed->pdata);
}
