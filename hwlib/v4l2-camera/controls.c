/* V4L2 controls: by id, and by the names that v4l2-ctl gives them. */
#include <errno.h>
#include <string.h>

#include "bus/node.h"
#include "v4l2-camera/v4l2-camera.h"

#define MAX_MENU_ITEMS 1024

static gboolean
query (V4l2Control *control, guint32 id)
{
  control->info = (struct v4l2_query_ext_ctrl){ .id = id };
  return control->fd >= 0 &&
      imager_node_call (control->fd, VIDIOC_QUERY_EXT_CTRL, &control->info) == 0;
}

V4l2Control
v4l2_control_find (const V4l2Nodes *nodes, guint32 id)
{
  const int fds[] = { nodes->sensor_fd, nodes->video->fd };

  for (guint i = 0; i < G_N_ELEMENTS (fds); i++) {
    V4l2Control control = { fds[i] };

    if (query (&control, id) && !(control.info.flags & V4L2_CTRL_FLAG_DISABLED))
      return control;
  }
  return (V4l2Control){ -1 };
}

static int
exchange (const V4l2Control *control, unsigned long request, struct v4l2_ext_control *value)
{
  struct v4l2_ext_controls list = { .count = 1, .controls = value };

  value->id = control->info.id;
  return value->id ? imager_node_call (control->fd, request, &list) : ENOENT;
}

gint64
v4l2_control_get (const V4l2Control *control, gint64 fallback)
{
  struct v4l2_ext_control value = { 0 };

  if (exchange (control, VIDIOC_G_EXT_CTRLS, &value) != 0)
    return fallback;
  return control->info.type == V4L2_CTRL_TYPE_INTEGER64 ? value.value64 : value.value;
}

gint64
v4l2_control_read (const V4l2Nodes *nodes, guint32 id, gint64 fallback)
{
  V4l2Control control = v4l2_control_find (nodes, id);

  return v4l2_control_get (&control, fallback);
}

int
v4l2_control_set (const V4l2Control *control, gint64 value)
{
  struct v4l2_ext_control setting = { 0 };

  value = CLAMP (value, control->info.minimum, control->info.maximum);
  if (control->info.type == V4L2_CTRL_TYPE_INTEGER64)
    setting.value64 = value;
  else
    setting.value = (gint32) value;

  int cause = exchange (control, VIDIOC_S_EXT_CTRLS, &setting);
  if (control->info.id)
    imager_log (V4L2, DEBUG, "set the control '%s' to %" G_GINT64_FORMAT ": %s", control->info.name,
        value, g_strerror (cause));
  return cause;
}

/* "Exposure Time, Absolute" gives exposure_time_absolute. */
static char *
simplify (const char *name)
{
  GString *simple = g_string_new (NULL);

  for (const char *c = name; *c; c++) {
    if (!g_ascii_isalnum (*c))
      continue;
    if (simple->len > 0 && !g_ascii_isalnum (c[-1]))
      g_string_append_c (simple, '_');
    g_string_append_c (simple, g_ascii_tolower (*c));
  }
  return g_string_free (simple, FALSE);
}

static gboolean
same_name (const char *a, const char *b)
{
  g_autofree char *simple_a = simplify (a);
  g_autofree char *simple_b = simplify (b);

  return g_str_equal (simple_a, simple_b);
}

static gboolean
find_by_name (const V4l2Nodes *nodes, const char *name, V4l2Control *control)
{
  const int fds[] = { nodes->sensor_fd, nodes->video->fd };

  for (guint i = 0; i < G_N_ELEMENTS (fds); i++) {
    *control = (V4l2Control){ fds[i] };
    while (query (
        control, control->info.id | V4L2_CTRL_FLAG_NEXT_CTRL | V4L2_CTRL_FLAG_NEXT_COMPOUND)) {
      if (control->info.type != V4L2_CTRL_TYPE_CTRL_CLASS && same_name (control->info.name, name))
        return TRUE;
    }
  }
  return FALSE;
}

static gboolean
parse_menu_item (const V4l2Control *control, const char *text, gint64 *value)
{
  for (*value = control->info.minimum; *value <= MIN (control->info.maximum, MAX_MENU_ITEMS);
       ++*value) {
    struct v4l2_querymenu item = { control->info.id, (guint32) *value };

    if (imager_node_call (control->fd, VIDIOC_QUERYMENU, &item) == 0 &&
        same_name ((const char *) item.name, text))
      return TRUE;
  }
  return FALSE;
}

static gboolean
parse_value (const V4l2Control *control, const char *text, gint64 *value)
{
  char *end;

  *value = g_ascii_strtoll (text, &end, g_str_has_prefix (text, "0x") ? 16 : 10);
  if (end != text && !*end)
    return TRUE;
  if (control->info.type == V4L2_CTRL_TYPE_MENU)
    return parse_menu_item (control, text, value);
  *value = g_ascii_strcasecmp (text, "true") == 0;
  return *value || g_ascii_strcasecmp (text, "false") == 0;
}

/* Returns what went wrong, as it follows the control's name, or NULL. */
static char *
set_from_text (const V4l2Control *control, char *text, gboolean opening)
{
  const struct v4l2_query_ext_ctrl *info = &control->info;
  gint64 value = 0;
  int cause;

  if (info->flags & V4L2_CTRL_FLAG_READ_ONLY)
    return g_strdup ("can be read, but not set");
  if (info->nr_of_dims > 0 || info->type >= V4L2_CTRL_COMPOUND_TYPES)
    return g_strdup ("holds more than one value, so set it with v4l2-ctl");
  if (info->type == V4L2_CTRL_TYPE_STRING)
    cause = exchange (control, VIDIOC_S_EXT_CTRLS,
        &(struct v4l2_ext_control){ .size = strlen (text) + 1, .string = text });
  else if (!parse_value (control, text, &value))
    return g_strdup_printf ("cannot be \"%s\". Give a whole number, or a menu's item", text);
  else if (!opening && (info->flags & V4L2_CTRL_FLAG_MODIFY_LAYOUT) &&
      v4l2_control_get (control, value) != CLAMP (value, info->minimum, info->maximum))
    return g_strdup ("changes the camera's formats, so it waits until the camera is opened again");
  else
    cause = v4l2_control_set (control, value);

  if (cause != 0)
    return g_strdup_printf ("was refused the value \"%s\": %s", text, g_strerror (cause));
  if (info->type == V4L2_CTRL_TYPE_STRING || info->type == V4L2_CTRL_TYPE_BUTTON ||
      (value >= info->minimum && value <= info->maximum))
    return NULL;
  return g_strdup_printf ("goes from %lld to %lld, so it has the nearer of those and not %s",
      (long long) info->minimum, (long long) info->maximum, text);
}

char **
v4l2_controls_split (const char *text, GError **error)
{
  g_auto (GStrv) parts = g_strsplit_set (text ? text : "", ",;", -1);
  g_autoptr (GStrvBuilder) items = g_strv_builder_new ();

  for (char **part = parts; *part; part++) {
    /* v4l2src's extra-controls begins with a word that means nothing. */
    gboolean is_title = part == parts && part[1] && !strchr (*part, '=');

    if (!*g_strstrip (*part) || is_title)
      continue;
    if (!strchr (*part + 1, '=')) {
      imager_refuse (error,
          "controls: \"%s\" is not name=value. Give a list such as "
          "analogue_gain=100,test_pattern=1.",
          *part);
      return NULL;
    }
    g_strv_builder_add (items, *part);
  }
  return g_strv_builder_end (items);
}

char *
v4l2_controls_apply (
    const V4l2Nodes *nodes, const char *text, const char *earlier, gboolean opening)
{
  g_auto (GStrv) items = v4l2_controls_split (text, NULL);
  g_auto (GStrv) known = v4l2_controls_split (earlier, NULL);
  GString *faults = g_string_new (NULL);

  for (char **item = items; item && *item; item++) {
    g_auto (GStrv) pair = g_strsplit (*item, "=", 2);
    g_autofree char *fault = NULL;
    V4l2Control control;

    if (known && g_strv_contains ((const char *const *) known, *item))
      continue;
    if (!find_by_name (nodes, g_strstrip (pair[0]), &control))
      fault = g_strdup ("is no control of this camera. 'v4l2-ctl --list-ctrls-menus' lists them, "
                        "on the video node or on the sensor's /dev/v4l-subdevN");
    else if (!opening || control.info.type != V4L2_CTRL_TYPE_BUTTON)
      fault = set_from_text (&control, g_strstrip (pair[1]), opening);
    if (fault)
      g_string_append_printf (faults, "%s%s %s.", faults->len ? " " : "", pair[0], fault);
  }
  return g_string_free (faults, faults->len == 0);
}
