/* The emulated board: a bus, pins and a virtual clock around any chip model. */
#include "emulator/assumed.h"
#include "emulator/board/receiver.h"
#include "emulator/scenes/page.h"

#include <math.h>

#define BOARD_OF(pointer, member) \
  ((Board *) ((char *) (pointer) - (G_STRUCT_OFFSET (Board, member))))

/* What a kind of chip looks at. */
typedef struct {
  EmuScene *(*open) (const char *name, guint32 seed, GError **error);
  const char *views[IMAGER_VIEW_STILL + 1];
} Scenery;

static const Scenery camera_scenery = { emu_scene_open,
  { [IMAGER_VIEW_DARK] = "dark", [IMAGER_VIEW_WHITE] = "flat", [IMAGER_VIEW_STILL] = "wedge" } };
static const Scenery scanner_scenery = { emu_page_open,
  { [IMAGER_VIEW_DARK] = "dark-strip",
      [IMAGER_VIEW_WHITE] = "white-strip",
      [IMAGER_VIEW_STILL] = "page" } };

typedef struct {
  ImagerBoard parent;
  ImagerBus bus;
  ImagerPins pins;
  ImagerClock clock;
  EmuHost host;
  guint address;
  guint32 seed;
  const Scenery *scenery;
  char *scene_name;
  EmuAmbient usual; /* the user's; it owns its scene */
  EmuScene *view; /* what stands in for that scene, or NULL */
  guint64 transfers, fail_transfer;
  ImagerWaiter *waiter;
} Board;

typedef struct {
  const char *name;
  EmuModel *(*create) (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error);
  const Scenery *scenery;
} ModelType;

static const ModelType model_types[] = {
  { "kac9617", emu_kac9617_new, &camera_scenery },
  { "lm9617", emu_lm9617_new, &camera_scenery },
  { "lm9627", emu_lm9627_new, &camera_scenery },
  { "lm9810", emu_lm9810_new, &scanner_scenery },
  { "lm9820", emu_lm9820_new, &scanner_scenery },
  { "lm98519", emu_lm98519_new, &scanner_scenery },
};

static void
pass_time (Board *self, gint64 duration_ns)
{
  emu_host_advance (&self->host, self->host.now_ns + duration_ns);
}

static gboolean
count_transfer (Board *self, GError **error)
{
  if (++self->transfers != self->fail_transfer)
    return TRUE;
  return imager_fail (error, IMAGER_ERROR_IO,
      "bus: transfer %" G_GUINT64_FORMAT " to the emulated %s failed, as emulator-bus-fault asks.",
      self->transfers, self->host.chip_name);
}

static gboolean
begin_transfer (Board *self, GError **error)
{
  emu_host_follow_wall (&self->host);
  pass_time (self, self->host.model->shift ? EMU_SERIAL_TRANSFER_NS : EMU_TRANSFER_NS);
  if (!count_transfer (self, error))
    return FALSE;
  if (self->host.model->shift || self->host.model->acknowledges (self->host.model, self->address))
    return TRUE;
  return imager_fail (error, IMAGER_ERROR_NO_ACK,
      "address: the emulated %s does not acknowledge 0x%02x; check the address and the reset pin",
      self->host.chip_name, self->address);
}

static gboolean
bus_read (ImagerBus *bus, guint8 reg, guint8 *value, GError **error)
{
  Board *self = BOARD_OF (bus, bus);

  if (!begin_transfer (self, error))
    return FALSE;
  *value = self->host.model->read (self->host.model, reg);
  return TRUE;
}

static gboolean
bus_write (ImagerBus *bus, guint8 reg, guint8 value, GError **error)
{
  Board *self = BOARD_OF (bus, bus);

  if (!begin_transfer (self, error))
    return FALSE;
  self->host.model->write (self->host.model, reg, value);
  return TRUE;
}

static gboolean
bus_shift (ImagerBus *bus, guint32 out, guint bits, guint32 *in, GError **error)
{
  Board *self = BOARD_OF (bus, bus);

  g_return_val_if_fail (bits >= 1 && bits <= 32, FALSE);
  if (!begin_transfer (self, error))
    return FALSE;

  guint32 answer = self->host.model->shift (self->host.model, out, bits);

  if (in)
    *in = answer;
  return TRUE;
}

/* Brings the board up to a change or a reading of the pin. Gives its number, or -1. */
static int
begin_pin_access (Board *self, const char *name, GError **error)
{
  int pin = self->host.model->find_pin (self->host.model, name);

  if (pin < 0) {
    imager_fail (error, IMAGER_ERROR_NOT_FOUND, "pins: the emulated %s has no pin \"%s\"",
        self->host.chip_name, name);
    return -1;
  }
  if (!self->parent.bus && !count_transfer (self, error))
    return -1;
  emu_host_follow_wall (&self->host);
  return pin;
}

static gboolean
pins_has (ImagerPins *pins, const char *name)
{
  EmuModel *model = BOARD_OF (pins, pins)->host.model;

  return model->find_pin (model, name) >= 0;
}

static gboolean
pins_set (ImagerPins *pins, const char *name, gboolean level, GError **error)
{
  Board *self = BOARD_OF (pins, pins);
  int pin = begin_pin_access (self, name, error);

  if (pin < 0)
    return FALSE;
  self->host.model->drive_pin (self->host.model, pin, level != FALSE);
  return TRUE;
}

static gboolean
pins_get (ImagerPins *pins, const char *name, gboolean *level, GError **error)
{
  Board *self = BOARD_OF (pins, pins);
  int pin = begin_pin_access (self, name, error);

  if (pin < 0)
    return FALSE;
  *level = self->host.model->release_pin (self->host.model, pin);
  return TRUE;
}

static gint64
clock_now_ns (ImagerClock *clock)
{
  Board *self = BOARD_OF (clock, clock);

  emu_host_follow_wall (&self->host);
  return self->host.now_ns;
}

static gboolean
clock_sleep (ImagerClock *clock, gint64 duration_ns, GError **error)
{
  Board *self = BOARD_OF (clock, clock);
  gboolean slept = TRUE;

  /* Or a host that polls would run the board ahead of the wall clock. */
  if (emu_host_follow_wall (&self->host) && duration_ns > 0) {
    if (self->waiter)
      slept = imager_waiter_sleep (self->waiter, duration_ns / 1000, error);
    else
      g_usleep (duration_ns / 1000);
  }
  pass_time (self, duration_ns);
  return slept;
}

/* A camera's view brings its own steady light. A scanner has only its lamp. */
static void
apply_view (Board *self)
{
  EmuAmbient *ambient = &self->host.ambient;

  *ambient = self->usual;
  if (self->view)
    ambient->scene = self->view;
  if (self->view && self->scenery == &camera_scenery) {
    ambient->light = 1;
    ambient->light_k = 0;
    ambient->mains_hz = 0;
  }
}

static gboolean
board_show (ImagerBoard *board, ImagerView view, GError **error)
{
  Board *self = (Board *) board;

  g_return_val_if_fail (view < G_N_ELEMENTS (self->scenery->views), FALSE);
  g_clear_pointer (&self->view, emu_scene_unref);
  if (view != IMAGER_VIEW_USUAL)
    self->view = self->scenery->open (self->scenery->views[view], self->seed, NULL);
  apply_view (self);
  return TRUE;
}

static void
board_free (ImagerBoard *board)
{
  Board *self = (Board *) board;

  if (board->capture)
    board->capture->free (board->capture);
  if (self->host.model)
    self->host.model->free (self->host.model);
  g_clear_pointer (&self->usual.scene, emu_scene_unref);
  g_clear_pointer (&self->view, emu_scene_unref);
  g_free (self->scene_name);
  g_free (self);
}

static const ModelType *
find_model_type (const char *chip_name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (model_types); i++) {
    if (g_str_equal (chip_name, model_types[i].name))
      return &model_types[i];
    g_string_append_printf (names, "%s%s", i ? ", " : "", model_types[i].name);
  }
  g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_NOT_FOUND,
      "The emulator has no chip \"%s\"; it has %s", chip_name, names->str);
  return NULL;
}

ImagerBoard *
imager_emulator_new (const char *chip_name, const ImagerEmulatorSettings *settings, GError **error)
{
  const ModelType *type = find_model_type (chip_name, error);

  if (!type)
    return NULL;

  Board *self = g_new0 (Board, 1);
  g_autoptr (ImagerBoard) board = &self->parent;

  self->parent = (ImagerBoard){ &self->bus, &self->pins, &self->clock, .show = board_show,
    .free = board_free };
  self->pins = (ImagerPins){ .has = pins_has, .set = pins_set, .get = pins_get };
  self->clock = (ImagerClock){ .now_ns = clock_now_ns, .sleep = clock_sleep };
  self->host.chip_name = type->name;
  self->host.live = settings->live;
  self->scenery = type->scenery;
  self->address = settings->address;
  self->seed = settings->seed;
  self->fail_transfer = settings->fail_transfer;
  self->waiter = settings->waiter;
  if (!imager_emulator_update (board, settings, error))
    return NULL;
  self->host.receiver = emu_receiver_new (&self->host);
  board->capture = (ImagerCapture *) self->host.receiver;
  self->host.model = type->create (&self->host, settings, error);
  if (!self->host.model)
    return NULL;
  if (!self->host.model->shift)
    self->bus = (ImagerBus){ .read = bus_read, .write = bus_write };
  else if (settings->gpio_bus)
    board->bus = NULL;
  else
    self->bus = (ImagerBus){ .shift = bus_shift };
  self->host.epoch_ns = g_get_monotonic_time () * 1000;
  return g_steal_pointer (&board);
}

static gboolean
check_ambient (const ImagerEmulatorSettings *settings, GError **error)
{
  if (!isfinite (settings->light) || settings->light < 0)
    return imager_refuse (
        error, "emulator-light: the factor is negative or not finite; give 0 or more");
  if (!(settings->temperature_c >= -273 && settings->temperature_c <= 200))
    return imager_refuse (
        error, "emulator-temperature: out of range; give -273 to 200 degrees Celsius");
  if (!(settings->mains_hz >= 0 && settings->mains_hz <= 1000))
    return imager_refuse (
        error, "emulator-mains: out of range; give up to 1000 Hz, or 0 for steady light");
  return TRUE;
}

gboolean
imager_emulator_update (ImagerBoard *board, const ImagerEmulatorSettings *settings, GError **error)
{
  Board *self = (Board *) board;
  EmuAmbient *ambient = &self->usual;
  const char *name = settings->scene ? settings->scene : "";

  if (!check_ambient (settings, error))
    return FALSE;
  if (g_strcmp0 (name, self->scene_name) != 0) {
    EmuScene *scene = self->scenery->open (name, self->seed, error);

    if (!scene)
      return FALSE;
    g_clear_pointer (&ambient->scene, emu_scene_unref);
    ambient->scene = scene;
    g_free (self->scene_name);
    self->scene_name = g_strdup (name);
  }
  ambient->light = settings->light;
  ambient->light_k = settings->light_k;
  ambient->noise = settings->noise;
  ambient->temperature_c = settings->temperature_c;
  ambient->mains_hz = settings->mains_hz;
  apply_view (self);
  return TRUE;
}

guint
imager_emulator_count_violations (ImagerBoard *board)
{
  return ((Board *) board)->host.violations;
}

guint64
imager_emulator_count_transfers (ImagerBoard *board)
{
  return ((Board *) board)->transfers;
}

gint64
imager_emulator_get_epoch_ns (ImagerBoard *board)
{
  return ((Board *) board)->host.epoch_ns;
}
