#include "bus/linux-bus.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <unistd.h>

#include "bus/node.h"
#include "bus/pin-map.h"

/* Each line is a request of its own, so that turning one round cannot disturb another. */
typedef struct {
  const ImagerPinPlace *place;
  int fd;
  gboolean driven;
  gboolean level; /* while driven */
} Line;

typedef struct {
  ImagerPins pins;
  GArray *places;
  guint n_lines;
  Line lines[];
} Gpio;

static const ImagerNodeKind chip_kind = { "pins", "gpio", "List the GPIO chips with gpiodetect." };

static Line *
find_line (ImagerPins *pins, const char *name, GError **error)
{
  Gpio *self = (Gpio *) pins;

  for (guint i = 0; i < self->n_lines; i++) {
    if (g_str_equal (self->lines[i].place->name, name))
      return &self->lines[i];
  }
  if (error)
    imager_refuse (error, "pins: %s is needed. Add %s=CHIP:LINE to pins.", name, name);
  return NULL;
}

static gboolean
call_line (Line *line, unsigned long request, void *argument, const char *verb, GError **error)
{
  int cause = imager_node_call (line->fd, request, argument);

  return cause == 0 ||
      imager_fail (error, IMAGER_ERROR_IO,
          "pins: cannot %s %s, line %u of %s: %s. Check that the GPIO chip is still there, and "
          "that the line can work in this direction.",
          verb, line->place->name, line->place->line, line->place->path, g_strerror (cause));
}

static gboolean
gpio_has (ImagerPins *pins, const char *name)
{
  return find_line (pins, name, NULL) != NULL;
}

/* Direction and level go in one call, so that the wrong level never shows. */
static gboolean
start_driving (Line *line, gboolean level, GError **error)
{
  struct gpio_v2_line_config config = {
    .flags = GPIO_V2_LINE_FLAG_OUTPUT,
    .num_attrs = 1,
    .attrs = { { .attr = { .id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = level },
        .mask = 1 } },
  };

  line->driven = call_line (line, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config, "drive", error);
  return line->driven;
}

static gboolean
gpio_set (ImagerPins *pins, const char *name, gboolean level, GError **error)
{
  Line *line = find_line (pins, name, error);

  if (!line)
    return FALSE;
  level = level != FALSE;
  if (line->driven && line->level == level)
    return TRUE;

  struct gpio_v2_line_values values = { .bits = level, .mask = 1 };
  if (line->driven ? !call_line (line, GPIO_V2_LINE_SET_VALUES_IOCTL, &values, "drive", error)
                   : !start_driving (line, level, error))
    return FALSE;
  line->level = level;
  return TRUE;
}

static gboolean
stop_driving (Line *line, GError **error)
{
  struct gpio_v2_line_config config = { .flags = GPIO_V2_LINE_FLAG_INPUT };

  line->driven = !call_line (line, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config, "release", error);
  return !line->driven;
}

static gboolean
gpio_get (ImagerPins *pins, const char *name, gboolean *level, GError **error)
{
  Line *line = find_line (pins, name, error);
  struct gpio_v2_line_values values = { .mask = 1 };

  if (!line || (line->driven && !stop_driving (line, error)) ||
      !call_line (line, GPIO_V2_LINE_GET_VALUES_IOCTL, &values, "read", error))
    return FALSE;
  *level = (values.bits & 1) != 0;
  return TRUE;
}

static void
gpio_free (ImagerPins *pins)
{
  Gpio *self = (Gpio *) pins;

  for (guint i = 0; i < self->n_lines; i++)
    close (self->lines[i].fd);
  g_array_unref (self->places);
  g_free (self);
}

static gboolean
fail_busy (int chip_fd, const ImagerPinPlace *place, GError **error)
{
  struct gpio_v2_line_info info = { .offset = place->line };

  imager_node_call (chip_fd, GPIO_V2_GET_LINEINFO_IOCTL, &info);
  return imager_fail (error, IMAGER_ERROR_BUSY,
      "pins: line %u of %s, for %s, is in use by '%.*s'. Stop that program or driver, or use "
      "another line.",
      place->line, place->path, place->name, GPIO_MAX_NAME_SIZE,
      info.consumer[0] ? info.consumer : "the kernel");
}

static gboolean
request_line (int chip_fd, const ImagerPinPlace *place, Line *line, GError **error)
{
  struct gpiochip_info chip = { 0 };
  struct gpio_v2_line_request request = {
    .offsets = { place->line }, .num_lines = 1, .config.flags = GPIO_V2_LINE_FLAG_INPUT
  };

  if (imager_node_call (chip_fd, GPIO_GET_CHIPINFO_IOCTL, &chip) != 0)
    return imager_refuse (
        error, "pins: %s is not a GPIO chip. %s", place->path, chip_kind.cure_if_missing);
  if (place->line >= chip.lines)
    return imager_refuse (error,
        "pins: %s has lines 0 to %u, so %s cannot be on line %u. List them with gpioinfo.",
        place->path, chip.lines - 1, place->name, place->line);

  g_snprintf (request.consumer, sizeof request.consumer, "imager-%s", place->name);
  int cause = imager_node_call (chip_fd, GPIO_V2_GET_LINE_IOCTL, &request);
  if (cause == EIO) { /* a line that can only be an output is taken as it is */
    request.config.flags = 0;
    cause = imager_node_call (chip_fd, GPIO_V2_GET_LINE_IOCTL, &request);
  }
  if (cause == EBUSY)
    return fail_busy (chip_fd, place, error);
  if (cause != 0)
    return imager_fail (error, IMAGER_ERROR_IO,
        "pins: cannot claim line %u of %s for %s: %s. It takes Linux 5.10 or later, and a pin that "
        "is set to its GPIO function.",
        place->line, place->path, place->name, g_strerror (cause));
  *line = (Line){ place, request.fd };
  return TRUE;
}

static gboolean
claim_next_line (Gpio *self, GError **error)
{
  const ImagerPinPlace *place = &g_array_index (self->places, ImagerPinPlace, self->n_lines);
  int chip_fd = imager_node_open (&chip_kind, place->path, O_RDWR, error);

  if (chip_fd < 0)
    return FALSE;

  gboolean claimed = request_line (chip_fd, place, &self->lines[self->n_lines], error);
  close (chip_fd);
  self->n_lines += claimed;
  return claimed;
}

ImagerPins *
imager_gpio_new (const char *text, const char *const *names, GError **error)
{
  GArray *places = imager_pin_map_parse (text, names, error);

  if (!places)
    return NULL;

  Gpio *self = g_malloc0 (sizeof (Gpio) + places->len * sizeof (Line));
  self->pins = (ImagerPins){ gpio_has, gpio_set, gpio_get, gpio_free };
  self->places = places;
  while (self->n_lines < places->len) {
    if (!claim_next_line (self, error)) {
      gpio_free (&self->pins);
      return NULL;
    }
  }
  return &self->pins;
}
