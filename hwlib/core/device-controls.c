/* A device's control values: as set, in force, and achieved. */
#include "core/device-private.h"

#include <math.h>

#include "core/loan.h"

static const ImagerControl *
find_writable (ImagerDevice *device, const char *name, int *index, GError **error)
{
  const ImagerChip *chip = device->context.chip;

  *index = imager_chip_find_entry (chip, name);
  if (*index < 0) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_NOT_FOUND,
        "%s: the %s has no such control. `imagerctl controls %s` lists them.", name, chip->title,
        chip->name);
    return NULL;
  }

  const ImagerControl *control = imager_chip_get_control (chip, *index);
  if (control->timing != IMAGER_CONTROL_READ_ONLY)
    return control;
  imager_refuse (error, "%s: can be read, but not set.", name);
  return NULL;
}

static void
store (ImagerDevice *device, int index, double value, const char *text, ImagerOrigin origin)
{
  if (imager_settings_agree_at (device->wanted, device->context.settings, index))
    device->states[index].origin_in_force = device->states[index].origin;
  if (device->wanted->numbers[index] != value)
    device->states[index].reported = NAN;
  imager_settings_put (device->wanted, index, value, text);
  device->states[index].origin = origin;
  imager_waiter_wake (device->waiter);
}

gboolean
imager_device_set (ImagerDevice *device, const char *name, double value, GError **error)
{
  int index;
  const ImagerControl *control = find_writable (device, name, &index, error);

  if (!control)
    return FALSE;
  if (control->type == IMAGER_CONTROL_TEXT)
    return imager_refuse (error, "%s: takes a text. Use imager_device_set_text ().", name);
  if (!imager_control_check (control, value, error))
    return FALSE;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);
  store (device, index, value, NULL, IMAGER_ORIGIN_SET);
  return TRUE;
}

static gboolean
set_text (ImagerDevice *device, const char *name, const char *text, gboolean calibrated,
    gboolean overrule, GError **error)
{
  int index;
  double value = 0;
  const ImagerControl *control = find_writable (device, name, &index, error);

  if (!control)
    return FALSE;

  gboolean is_text = control->type == IMAGER_CONTROL_TEXT;
  if (!is_text && !imager_control_parse (control, text ? text : "", &value, error))
    return FALSE;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);
  if (calibrated) {
    g_free (device->states[index].calibrated);
    device->states[index].calibrated = g_strdup (text ? text : "");
  }
  /* What has just been measured counts as set: it outlasts a reopening, and an older file. */
  if (overrule || device->states[index].origin != IMAGER_ORIGIN_SET)
    store (device, index, value, is_text ? text : NULL,
        overrule ? IMAGER_ORIGIN_SET : IMAGER_ORIGIN_CALIBRATION);
  return TRUE;
}

gboolean
imager_device_set_text (ImagerDevice *device, const char *name, const char *text, GError **error)
{
  return set_text (device, name, text, FALSE, TRUE, error);
}

gboolean
imager_device_unset (ImagerDevice *device, const char *name, GError **error)
{
  int index;
  const ImagerControl *control = find_writable (device, name, &index, error);

  if (!control)
    return FALSE;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);
  const char *calibrated = device->states[index].calibrated;
  gboolean is_text = control->type == IMAGER_CONTROL_TEXT;
  double value = control->initial;

  if (calibrated && !is_text)
    imager_control_parse (control, calibrated, &value, NULL);
  if (device->states[index].origin == IMAGER_ORIGIN_SET)
    store (device, index, value, is_text ? calibrated : NULL,
        calibrated ? IMAGER_ORIGIN_CALIBRATION : IMAGER_ORIGIN_INITIAL);
  return TRUE;
}

gboolean
imager_device_set_calibrated (
    ImagerDevice *device, const char *name, const char *text, gboolean overrule, GError **error)
{
  return set_text (device, name, text, TRUE, overrule, error);
}

gboolean
imager_device_is_set (ImagerDevice *device, const char *name)
{
  int index = imager_chip_find_entry (device->context.chip, name);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);

  return index >= 0 && device->states[index].origin == IMAGER_ORIGIN_SET;
}

void
imager_device_forget_calibration (ImagerDevice *device)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);

  for (guint i = 0; i < device->wanted->length; i++) {
    g_clear_pointer (&device->states[i].calibrated, g_free);
    if (device->states[i].origin == IMAGER_ORIGIN_CALIBRATION)
      store (device, i, imager_chip_get_control (device->context.chip, i)->initial, NULL,
          IMAGER_ORIGIN_INITIAL);
  }
}

static double
get_number (ImagerDevice *device, const char *name, gboolean as_set)
{
  const ImagerChip *chip = device->context.chip;
  int index = imager_chip_find_entry (chip, name);

  if (index < 0 || imager_chip_get_control (chip, index)->type == IMAGER_CONTROL_TEXT)
    return NAN;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);
  double achieved = device->states[index].reported;
  return as_set || isnan (achieved) ? device->wanted->numbers[index] : achieved;
}

double
imager_device_get (ImagerDevice *device, const char *name)
{
  return get_number (device, name, FALSE);
}

double
imager_device_get_as_set (ImagerDevice *device, const char *name)
{
  return get_number (device, name, TRUE);
}

char *
imager_device_get_text (ImagerDevice *device, const char *name)
{
  const ImagerChip *chip = device->context.chip;
  const ImagerControl *control = imager_chip_find_control (chip, name);

  if (!control)
    return NULL;
  if (control->type != IMAGER_CONTROL_TEXT)
    return imager_control_print (control, imager_device_get (device, name));

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);
  return g_strdup (device->wanted->texts[imager_chip_find_entry (chip, name)]);
}

gboolean
imager_device_swap_hold (ImagerDevice *device, gboolean hold)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);
  gboolean held = device->before_hold != NULL;

  if (!hold)
    g_clear_pointer (&device->before_hold, imager_settings_free);
  else if (!held)
    device->before_hold = imager_settings_copy (device->wanted);
  return held;
}

void
imager_device_hold_changes (ImagerDevice *device, gboolean hold)
{
  if (imager_device_swap_hold (device, hold) && !hold)
    imager_waiter_wake (device->waiter);
}

/* The values that a stream may see. */
static const ImagerSettings *
get_released (ImagerDevice *device)
{
  return device->before_hold ? device->before_hold : device->wanted;
}

gboolean
imager_device_has_changes (ImagerDevice *device, ImagerControlTiming timing)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);

  return imager_settings_differ (get_released (device), device->context.settings, timing);
}

/* Puts back the values in force wherever `settings` still has those of `refused`. */
static void
take_back (ImagerDevice *device, ImagerSettings *settings, const ImagerSettings *refused)
{
  const ImagerSettings *in_force = device->context.settings;

  for (guint i = 0; settings && i < settings->length; i++) {
    if (!imager_settings_agree_at (settings, refused, i) ||
        imager_settings_agree_at (settings, in_force, i))
      continue;
    imager_settings_put (settings, i, in_force->numbers[i], in_force->texts[i]);
    if (settings == device->wanted)
      device->states[i].origin = device->states[i].origin_in_force;
  }
}

gboolean
imager_device_revert_changes (ImagerDevice *device)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);
  g_autoptr (ImagerSettings) refused = imager_device_propose (device, IMAGER_CONTROL_AT_START);

  if (!device->streaming)
    return FALSE;
  imager_device_reject (device, refused);
  return imager_settings_differ (refused, device->context.settings, IMAGER_CONTROL_AT_START) ||
      imager_settings_differ (refused, device->context.settings, IMAGER_CONTROL_LIVE);
}

ImagerSettings *
imager_device_propose (ImagerDevice *device, ImagerControlTiming from)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);
  ImagerSettings *settings = imager_settings_copy (device->context.settings);

  /* A hold keeps changes from a stream, and before opening there is none. */
  if (from == IMAGER_CONTROL_AT_OPEN && device->before_hold) {
    imager_settings_free (device->before_hold);
    device->before_hold = imager_settings_copy (device->wanted);
  }

  const ImagerSettings *source = get_released (device);

  /* Live values wait for the restart that was asked for with them. */
  if (from == IMAGER_CONTROL_LIVE &&
      imager_settings_differ (source, settings, IMAGER_CONTROL_AT_START))
    return settings;
  for (ImagerControlTiming timing = from; timing <= IMAGER_CONTROL_LIVE; timing++)
    imager_settings_take (settings, source, timing);
  for (guint i = 0; i < settings->length; i++)
    settings->given[i] = device->states[i].origin != IMAGER_ORIGIN_INITIAL;
  return settings;
}

void
imager_device_adopt (ImagerDevice *device, ImagerSettings *settings)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);

  imager_settings_free (device->context.settings);
  device->context.settings = settings;
}

void
imager_device_reject (ImagerDevice *device, const ImagerSettings *refused)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);

  take_back (device, device->wanted, refused);
  take_back (device, device->before_hold, refused);
}

void
imager_device_publish (ImagerDevice *device)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);
  const ImagerContext *context = &device->context;

  for (guint i = 0; i < device->wanted->length; i++) {
    gboolean in_force = device->wanted->numbers[i] == context->settings->numbers[i];

    device->states[i].reported = in_force ? context->achieved->numbers[i] : NAN;
  }
}

/* Before the device is open every control counts as last set; afterwards the connection is fixed.
 */
static ImagerSettings *
propose_for_format (ImagerDevice *device)
{
  return imager_device_propose (device,
      g_atomic_int_get (&device->opened) ? IMAGER_CONTROL_AT_START : IMAGER_CONTROL_AT_OPEN);
}

void
imager_device_get_limits (ImagerDevice *device, ImagerLimits *limits)
{
  g_autoptr (ImagerSettings) settings = propose_for_format (device);

  settings->chip->driver->get_limits (settings->chip, settings, limits);
}

GArray *
imager_device_list_modes (ImagerDevice *device)
{
  const ImagerDriver *driver = device->context.chip->driver;

  if (!driver->peek_modes)
    return NULL;

  g_autoptr (ImagerSettings) settings = propose_for_format (device);
  return settings->modes ? g_array_ref (settings->modes) : driver->peek_modes (settings);
}

gboolean
imager_device_resolve_format (ImagerDevice *device, ImagerFormat *format, GError **error)
{
  g_autoptr (ImagerSettings) settings = propose_for_format (device);

  return settings->chip->driver->resolve (settings, format, error);
}
