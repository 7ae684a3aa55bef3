/* The part of the command line that all commands share. */
#include "imagerctl.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static char *preset, *size, *rate;
static int bits;
static gboolean trace;

static void
print_log (ImagerLogTopic topic, ImagerLogLevel level, const char *file, const char *function,
    int line, const char *text)
{
  static gint64 start_us;

  if (!start_us)
    start_us = g_get_monotonic_time ();
  fprintf (stderr, "%10.6f %s\n", (double) (g_get_monotonic_time () - start_us) / 1e6, text);
}

static const ImagerLogger tracer = { .write = print_log };

static const GOptionEntry control_options[] = {
  { "preset", 'p', 0, G_OPTION_ARG_STRING, &preset, "Load a preset, before any NAME=VALUE",
      "NAME" },
  { 0 },
};

static const GOptionEntry common_options[] = {
  { "trace", 0, 0, G_OPTION_ARG_NONE, &trace,
      "Print each bus transfer, pin change and decision on standard error", NULL },
  { 0 },
};

static const GOptionEntry format_options[] = {
  { "size", 's', 0, G_OPTION_ARG_STRING, &size, "Frame size (the active array)", "WIDTHxHEIGHT" },
  { "bits", 'b', 0, G_OPTION_ARG_INT, &bits, "Bits a sample (the chip's full depth)", "N" },
  { "rate", 'r', 0, G_OPTION_ARG_STRING, &rate, "Frames a second, as 12.5 or 25/2 (30)", "FPS" },
  { 0 },
};

static gboolean
parse_options (const Command *command, char ***words, GError **error)
{
  g_autofree char *name = g_strconcat ("imagerctl ", command->name, NULL);
  g_autoptr (GOptionContext) context = g_option_context_new (command->synopsis);

  g_set_prgname (name);
  g_option_context_set_summary (context, command->summary);
  g_option_context_set_description (context, command->details);
  if (command->options)
    g_option_context_add_main_entries (context, command->options, NULL);
  g_option_context_add_main_entries (context, common_options, NULL);
  if (command->flags & TAKES_CONTROLS)
    g_option_context_add_main_entries (context, control_options, NULL);
  if (command->flags & TAKES_FORMAT)
    g_option_context_add_main_entries (context, format_options, NULL);
  return g_option_context_parse_strv (context, words, error);
}

static gboolean
parse_size (ImagerFormat *format, GError **error)
{
  g_auto (GStrv) sides = g_strsplit (size, "x", 2);
  guint64 width, height;

  if (g_strv_length (sides) != 2 ||
      !g_ascii_string_to_unsigned (sides[0], 10, 1, G_MAXINT, &width, NULL) ||
      !g_ascii_string_to_unsigned (sides[1], 10, 1, G_MAXINT, &height, NULL))
    return usage_error (error, "--size: cannot be \"%s\". Write it as 640x480.", size);
  format->width = (int) width;
  format->height = (int) height;
  return TRUE;
}

static gboolean
parse_rate (ImagerFormat *format, GError **error)
{
  char *end;

  format->rate_hz = g_ascii_strtod (rate, &end);
  if (*end == '/')
    format->rate_hz /= g_ascii_strtod (end + 1, &end);
  if (*end || !isfinite (format->rate_hz) || format->rate_hz <= 0)
    return usage_error (
        error, "--rate: cannot be \"%s\". Give frames a second, as 12.5 or 25/2.", rate);
  return TRUE;
}

static gboolean
set_control (Invocation *self, const char *word, GError **error)
{
  const char *value = strchr (word, '=') + 1;
  char *name = g_strndup (word, value - word - 1);

  g_ptr_array_add (self->controls, name);
  return imager_device_set_text (self->device, name, value, error);
}

static gboolean
choose_chip (Invocation *self, const Command *command, GError **error)
{
  if (self->operands->len > 0) {
    g_autofree char *name = g_ptr_array_steal_index (self->operands, 0);

    self->chip = imager_chip_find (name, error);
  } else if (command->flags & CHIP_IS_OPTIONAL) {
    self->chip = imager_chip_get (0);
  } else {
    return usage_error (error,
        "Name a chip, as in `imagerctl %s %s`. `imagerctl chips` lists them.", command->name,
        imager_chip_get_name (imager_chip_get (0)));
  }
  return self->chip != NULL;
}

static gboolean
make_device (Invocation *self, char **words, GError **error)
{
  self->device = imager_device_new (self->chip);
  if (preset && !imager_device_load_preset (self->device, preset, error))
    return FALSE;
  for (; *words; words++) {
    if (strchr (*words, '=') && !set_control (self, *words, error))
      return FALSE;
  }
  /* Nobody watches these frames, so the emulator need not keep real time. */
  return !invocation_is_emulated (self) || invocation_has_set (self, "is-live") ||
      imager_device_set (self->device, "is-live", FALSE, error);
}

static gboolean
parse_words (Invocation *self, const Command *command, char **words, GError **error)
{
  gboolean takes_controls = (command->flags & TAKES_CONTROLS) != 0;

  for (char **word = words; *word; word++) {
    if (!takes_controls || !strchr (*word, '='))
      g_ptr_array_add (self->operands, g_strdup (*word));
  }
  if ((command->flags & TAKES_CHIP) && !choose_chip (self, command, error))
    return FALSE;
  if (self->operands->len > 0 && !(command->flags & TAKES_OPERANDS))
    return usage_error (error, "\"%s\" is one word too many. See `imagerctl %s --help`.",
        (char *) self->operands->pdata[0], command->name);
  return !takes_controls || make_device (self, words, error);
}

gboolean
invocation_parse (Invocation *self, const Command *command, char **argv, GError **error)
{
  g_auto (GStrv) words = g_strdupv (argv);
  g_autoptr (GError) cause = NULL;

  *self = (Invocation){ .operands = g_ptr_array_new_with_free_func (g_free),
    .controls = g_ptr_array_new_with_free_func (g_free) };
  if (!parse_options (command, &words, &cause))
    return usage_error (error, "%s. See `imagerctl %s --help`.", cause->message, command->name);
  if (trace)
    imager_set_logger (&tracer);
  if (!parse_words (self, command, words + 1, &cause))
    return usage_error (error, "%s", cause->message);
  self->format.bits = bits;
  return (!size || parse_size (&self->format, error)) &&
      (!rate || parse_rate (&self->format, error));
}

void
invocation_print_warnings (const Invocation *self)
{
  for (char *text; (text = imager_device_take_warning (self->device)); g_free (text))
    fprintf (stderr, "imagerctl: warning: %s\n", text);
}

void
invocation_clear (Invocation *self)
{
  if (self->device)
    invocation_print_warnings (self);
  g_clear_pointer (&self->device, imager_device_free);
  g_ptr_array_unref (self->operands);
  g_ptr_array_unref (self->controls);
}

gboolean
invocation_has_set (const Invocation *self, const char *control)
{
  return g_ptr_array_find_with_equal_func (self->controls, control, g_str_equal, NULL);
}

gboolean
invocation_is_emulated (const Invocation *self)
{
  g_autofree char *bus = imager_device_get_text (self->device, "bus");
  g_autofree char *pixels = imager_device_get_text (self->device, "device");

  return !bus && !pixels;
}

gboolean
invocation_is_scanner (const Invocation *self)
{
  return imager_chip_find_control (self->chip, "line-rate") != NULL;
}

void
invocation_announce (const Invocation *self)
{
  if (invocation_is_emulated (self))
    fprintf (stderr, "imagerctl: no bus= was given, so this is an emulated %s\n",
        imager_chip_get_title (self->chip));
}
