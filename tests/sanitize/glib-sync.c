/* Preloaded under TSan, which sees neither GLib's futexes nor the atomics of libraries that are not
 * instrumented. Each wrapper states the ordering that the real function promises. */
#include <dlfcn.h>
#include <gst/gst.h>

/* Weak, so that a program without TSan can have this preloaded too. */
void tsan_acquire (void *address) __asm__("__tsan_acquire") __attribute__ ((weak));
void tsan_release (void *address) __asm__("__tsan_release") __attribute__ ((weak));

#define REAL(name) \
  ({ \
    static void *real; \
    if (!real) \
      real = dlsym (RTLD_NEXT, #name); \
    (__typeof__ (&(name))) real; \
  })

static void
acquire (const volatile void *address)
{
  if (tsan_acquire && address)
    tsan_acquire ((void *) address);
}

static void
release (const volatile void *address)
{
  if (tsan_release && address)
    tsan_release ((void *) address);
}

#define WRAP_LOCK(type, lock, trylock, unlock) \
  void lock (type *mutex) \
  { \
    REAL (lock) (mutex); \
    acquire (mutex); \
  } \
  gboolean trylock (type *mutex) \
  { \
    gboolean locked = REAL (trylock) (mutex); \
    acquire (locked ? mutex : NULL); \
    return locked; \
  } \
  void unlock (type *mutex) \
  { \
    release (mutex); \
    REAL (unlock) (mutex); \
  }

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
WRAP_LOCK (GMutex, g_mutex_lock, g_mutex_trylock, g_mutex_unlock)
WRAP_LOCK (GRecMutex, g_rec_mutex_lock, g_rec_mutex_trylock, g_rec_mutex_unlock)
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  acquire (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  release (mutex);
  gboolean signalled = REAL (g_cond_wait_until) (cond, mutex, end_time);
  acquire (mutex);
  return signalled;
}

/* The fast paths of both kinds of once are atomic loads in the caller, which TSan does see. */

#undef g_once_init_enter
#undef g_once_init_leave

gboolean
g_once_init_enter (volatile void *location)
{
  gboolean first = REAL (g_once_init_enter) (location);

  acquire (location);
  return first;
}

void
g_once_init_leave (volatile void *location, gsize result)
{
  release (location);
  REAL (g_once_init_leave) (location, result);
}

typedef struct {
  GOnce *once;
  GThreadFunc func;
  gpointer arg;
} OnceCall;

static gpointer
call_once (gpointer data)
{
  const OnceCall *call = data;
  gpointer result = call->func (call->arg);

  release (&call->once->status);
  return result;
}

gpointer
g_once_impl (GOnce *once, GThreadFunc func, gpointer arg)
{
  gpointer result = REAL (g_once_impl) (once, call_once, &(OnceCall){ once, func, arg });

  acquire (&once->status);
  return result;
}

/* Whoever drops the last reference, or takes a buffer from its pool, comes after all its users. */

void
g_object_unref (gpointer object)
{
  release (object);
  if (object && g_atomic_int_get (&((GObject *) object)->ref_count) == 1)
    acquire (object);
  REAL (g_object_unref) (object);
}

void
gst_mini_object_unref (GstMiniObject *mini_object)
{
  release (mini_object);
  if (mini_object && g_atomic_int_get (&mini_object->refcount) == 1)
    acquire (mini_object);
  REAL (gst_mini_object_unref) (mini_object);
}

GstFlowReturn
gst_buffer_pool_acquire_buffer (
    GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  GstFlowReturn flow = REAL (gst_buffer_pool_acquire_buffer) (pool, buffer, params);

  acquire (flow == GST_FLOW_OK ? *buffer : NULL);
  return flow;
}
