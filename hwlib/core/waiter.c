#include "core/waiter.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

/* With no descriptors left for the events, waits look at the flag this often instead. */
#define FALLBACK_POLL_US 10000
/* A sleep this short is a pulse width or a hold time, which an interruption must not cut. */
#define WHOLE_SLEEP_US 1000

void
imager_waiter_init (ImagerWaiter *waiter)
{
  waiter->wake_fd = eventfd (0, EFD_CLOEXEC | EFD_NONBLOCK);
  waiter->interrupt_fd = eventfd (0, EFD_CLOEXEC | EFD_NONBLOCK);
  waiter->interrupted = FALSE;
  g_mutex_init (&waiter->lock);
}

void
imager_waiter_clear (ImagerWaiter *waiter)
{
  if (waiter->wake_fd >= 0)
    close (waiter->wake_fd);
  if (waiter->interrupt_fd >= 0)
    close (waiter->interrupt_fd);
  g_mutex_clear (&waiter->lock);
}

void
imager_waiter_interrupt (ImagerWaiter *waiter, gboolean interrupt)
{
  eventfd_t count;

  g_mutex_lock (&waiter->lock);
  g_atomic_int_set (&waiter->interrupted, interrupt);
  if (interrupt)
    eventfd_write (waiter->interrupt_fd, 1);
  else
    eventfd_read (waiter->interrupt_fd, &count);
  g_mutex_unlock (&waiter->lock);
}

void
imager_waiter_wake (ImagerWaiter *waiter)
{
  eventfd_write (waiter->wake_fd, 1);
}

gboolean
imager_waiter_check (ImagerWaiter *waiter, GError **error)
{
  if (!g_atomic_int_get (&waiter->interrupted))
    return TRUE;
  return imager_fail (error, IMAGER_ERROR_INTERRUPTED, "Interrupted.");
}

static void
poll_once (ImagerWaiter *waiter, int wake_fd, int fd, gint64 delay_us)
{
  struct pollfd fds[] = { { wake_fd, POLLIN }, { waiter->interrupt_fd, POLLIN }, { fd, POLLIN } };
  eventfd_t count;

  if ((waiter->wake_fd < 0 || waiter->interrupt_fd < 0) &&
      (delay_us < 0 || delay_us > FALLBACK_POLL_US))
    delay_us = FALLBACK_POLL_US;

  struct timespec delay = { delay_us / G_USEC_PER_SEC, delay_us % G_USEC_PER_SEC * 1000 };
  if (ppoll (fds, G_N_ELEMENTS (fds), delay_us < 0 ? NULL : &delay, NULL) > 0 && fds[0].revents)
    eventfd_read (wake_fd, &count);
}

gboolean
imager_waiter_wait (ImagerWaiter *waiter, int fd, gint64 delay_us, GError **error)
{
  poll_once (waiter, waiter->wake_fd, fd, delay_us);
  return imager_waiter_check (waiter, error);
}

gboolean
imager_waiter_sleep (ImagerWaiter *waiter, gint64 duration_us, GError **error)
{
  gint64 end_us = g_get_monotonic_time () + duration_us;

  if (duration_us > 0 && duration_us <= WHOLE_SLEEP_US) {
    g_usleep (duration_us);
    return imager_waiter_check (waiter, error);
  }
  for (gint64 left_us = duration_us; left_us > 0; left_us = end_us - g_get_monotonic_time ()) {
    poll_once (waiter, -1, -1, left_us);
    if (!imager_waiter_check (waiter, error))
      return FALSE;
  }
  return TRUE;
}
