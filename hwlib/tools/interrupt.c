/* Signals go to a thread of their own, because a handler may not take the device's locks. */
#include "imagerctl.h"

#include <signal.h>
#include <unistd.h>

static sigset_t signals;
static GMutex lock;
static ImagerDevice *watched;
static int caught;

static gpointer
wait_for_signals (gpointer unused)
{
  int number;

  sigwait (&signals, &number);
  g_atomic_int_set (&caught, number);
  g_mutex_lock (&lock);
  if (watched)
    imager_device_interrupt (watched, TRUE);
  g_mutex_unlock (&lock);

  /* A second one ends the program, should a kernel driver not let go. It waits a moment, because
   * timeout(1) and other wrappers send each signal twice. */
  g_usleep (G_USEC_PER_SEC);
  pthread_sigmask (SIG_UNBLOCK, &signals, NULL);
  for (;;)
    pause ();
  return NULL;
}

void
interrupt_watch (ImagerDevice *device)
{
  static GThread *thread;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  watched = device;
  if (thread || !device)
    return;
  sigemptyset (&signals);
  sigaddset (&signals, SIGINT);
  sigaddset (&signals, SIGTERM);
  pthread_sigmask (SIG_BLOCK, &signals, NULL);
  thread = g_thread_new ("signals", wait_for_signals, NULL);
}

int
interrupt_get_signal (void)
{
  return g_atomic_int_get (&caught);
}
