/* Makes one g_object_set () one change, whatever other threads set.
 *
 * set_property adds to the calling thread's open change. GObject freezes notification for the
 * length of a call, so dispatch_properties_changed closes it. The element takes whole changes. */
#pragma once

#include <gst/gst.h>

typedef struct {
  GHashTable *values; /* GParamSpec to GValue */
  GThread *thread; /* that is still adding to it; NULL once it is whole */
} RawChange;

RawChange *raw_change_new (void);
void raw_change_free (RawChange *change);
/* Copies `value`. NULL is stored as a GValue with no type, and means "as if never set". */
void raw_change_set (RawChange *change, GParamSpec *pspec, const GValue *value);
/* Merges the second of `changes` into the first. Its GValues keep their addresses. */
void raw_changes_merge_oldest (GQueue *changes);
/* The newest value of `pspec` in `changes`, or NULL. */
const GValue *raw_changes_find (const GQueue *changes, const GParamSpec *pspec);

typedef struct {
  GRecMutex lock; /* taken before the object lock */
  GQueue changes; /* oldest first, so the whole ones come before the open ones */
  GPtrArray *echo; /* see raw_settings_dispatch () */
} RawSettings;

void raw_settings_init (RawSettings *settings);
void raw_settings_clear (RawSettings *settings);

/* These three need the lock. */
void raw_settings_set (RawSettings *settings, GParamSpec *pspec, const GValue *value);
/* Counts every change as whole. For an element that has no stream, and so need not wait. */
void raw_settings_close (RawSettings *settings);
/* The oldest whole change, which the caller frees; or NULL. */
RawChange *raw_settings_take (RawSettings *settings);

/* The body of dispatch_properties_changed. `closed` may be NULL. It runs with the lock held, once
 * every change is whole. */
void raw_settings_dispatch (RawSettings *settings, GObject *object, guint n_pspecs,
    GParamSpec **pspecs, GObjectClass *parent_class, void (*closed) (GObject *object));
