/* The one place where libimager blocks, so that every wait can be interrupted. */
#pragma once

#include "core/error.h"

typedef struct {
  int wake_fd; /* readable after a wake-up, until a wait has seen it */
  int interrupt_fd; /* readable for as long as `interrupted` is set */
  gboolean interrupted;
  GMutex lock;
} ImagerWaiter;

void imager_waiter_init (ImagerWaiter *waiter);
void imager_waiter_clear (ImagerWaiter *waiter);

void imager_waiter_interrupt (ImagerWaiter *waiter, gboolean interrupt);
/* Makes imager_waiter_wait () return, now or when it is next called. */
void imager_waiter_wake (ImagerWaiter *waiter);

/* These return FALSE, with IMAGER_ERROR_INTERRUPTED, while interrupted. */
gboolean imager_waiter_check (ImagerWaiter *waiter, GError **error);
/* Until `fd` (-1: none) has input, the delay (-1: none) has passed, or a wake-up comes. */
gboolean imager_waiter_wait (ImagerWaiter *waiter, int fd, gint64 delay_us, GError **error);
/* For the whole time, whatever wake-ups come. */
gboolean imager_waiter_sleep (ImagerWaiter *waiter, gint64 duration_us, GError **error);
