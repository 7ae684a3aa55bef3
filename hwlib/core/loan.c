#include "core/loan.h"

#include "core/device-private.h"

ImagerDevice *
imager_device_borrow (ImagerDevice *owner, GError **error)
{
  g_mutex_lock (&owner->io_lock);
  if (!imager_device_check_open (owner, error)) {
    g_mutex_unlock (&owner->io_lock);
    return NULL;
  }
  imager_device_halt (owner);

  ImagerDevice *borrowed = imager_device_new (owner->context.chip);
  imager_settings_free (borrowed->wanted);
  borrowed->wanted = imager_device_propose (owner, IMAGER_CONTROL_AT_START);
  imager_device_adopt (borrowed, imager_settings_copy (borrowed->wanted));
  for (guint i = 0; i < borrowed->wanted->length; i++)
    borrowed->states[i].origin =
        borrowed->wanted->given[i] ? IMAGER_ORIGIN_SET : IMAGER_ORIGIN_INITIAL;
  borrowed->owner = owner;
  borrowed->waiter = owner->waiter;
  borrowed->opened = TRUE;
  borrowed->emulated = owner->emulated;
  borrowed->attached = owner->attached;
  borrowed->context.board = owner->context.board;
  borrowed->context.state = owner->context.state;
  borrowed->context.shadow = owner->context.shadow;
  return borrowed;
}

void
imager_device_give_back (ImagerDevice *borrowed)
{
  ImagerDevice *owner = borrowed->owner;

  imager_device_halt (borrowed);
  if (owner->context.board->show)
    owner->context.board->show (owner->context.board, IMAGER_VIEW_USUAL, NULL);
  owner->context.shadow = borrowed->context.shadow;
  borrowed->context.board = NULL;
  imager_device_free (borrowed);
  g_mutex_unlock (&owner->io_lock);
}

ImagerBoard *
imager_device_get_board (ImagerDevice *borrowed)
{
  return borrowed->context.board;
}

ImagerFormat
imager_device_get_request (ImagerDevice *borrowed)
{
  return borrowed->owner->context.request;
}
