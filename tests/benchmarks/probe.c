#include "probe.h"

#include "base/path.h"
#include "heap.h"

#include <gst/controller/controller.h>
#include <math.h>
#include <string.h>
#include <time.h>

#pragma weak heap_get_allocations

#define FRAME_TIME (GST_SECOND / 30)

struct Probe {
  GstElement *bin;
  GstBus *bus;
  GstPad *feed, *drain;
  GstBuffer *output;
  const guint8 *input;
  guint64 frames;
  gint64 arrival_ns;
  gint64 allocations;
};

static gint64
now_ns (void)
{
  struct timespec time;

  clock_gettime (CLOCK_MONOTONIC, &time);
  return GST_TIMESPEC_TO_TIME (time);
}

static gint64
count_allocations (void)
{
  return heap_get_allocations ? heap_get_allocations () : 0;
}

static GstFlowReturn
receive (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  Probe *self = gst_pad_get_element_private (pad);

  self->arrival_ns = now_ns ();
  gst_clear_buffer (&self->output);
  self->output = buffer;
  return GST_FLOW_OK;
}

static void
start_stream (Probe *self, const char *caps_text)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (caps_text);
  GstSegment segment;

  gst_pad_set_active (self->feed, TRUE);
  gst_pad_set_active (self->drain, TRUE);
  gst_element_set_state (self->bin, GST_STATE_PLAYING);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (self->feed, gst_event_new_stream_start ("benchmark"));
  gst_pad_push_event (self->feed, gst_event_new_caps (caps));
  gst_pad_push_event (self->feed, gst_event_new_segment (&segment));
}

Probe *
probe_new (const char *elements, const char *caps)
{
  g_autoptr (GError) error = NULL;

  gst_init (NULL, NULL);
  GstElement *bin = gst_parse_bin_from_description_full (
      elements, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (!bin) {
    g_printerr ("%s\n", error->message);
    return NULL;
  }

  Probe *self = g_new0 (Probe, 1);
  g_autoptr (GstPad) sink = gst_element_get_static_pad (bin, "sink");
  g_autoptr (GstPad) src = gst_element_get_static_pad (bin, "src");

  self->bin = gst_object_ref_sink (bin);
  self->bus = gst_bus_new ();
  gst_element_set_bus (bin, self->bus);
  self->feed = gst_object_ref_sink (gst_pad_new ("feed", GST_PAD_SRC));
  self->drain = gst_object_ref_sink (gst_pad_new ("drain", GST_PAD_SINK));
  gst_pad_set_element_private (self->drain, self);
  gst_pad_set_chain_function (self->drain, receive);
  gst_pad_link (self->feed, sink);
  gst_pad_link (src, self->drain);
  start_stream (self, caps);
  return self;
}

void
probe_free (Probe *self)
{
  gst_clear_buffer (&self->output);
  gst_element_set_state (self->bin, GST_STATE_NULL);
  gst_bus_set_flushing (self->bus, TRUE);
  gst_object_unref (self->bin);
  gst_object_unref (self->bus);
  gst_object_unref (self->feed);
  gst_object_unref (self->drain);
  g_free (self);
}

static void
print_failure (Probe *self, GstFlowReturn flow)
{
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (self->bus, GST_MESSAGE_ERROR);
  g_autoptr (GError) error = NULL;

  if (message)
    gst_message_parse_error (message, &error, NULL);
  g_printerr ("No frame came out: %s\n", error ? error->message : gst_flow_get_name (flow));
}

gint64
probe_push (Probe *self, guint8 *data, gsize size)
{
  GstBuffer *buffer = gst_buffer_new_wrapped_full (0, data, size, 0, size, NULL, NULL);

  gst_clear_buffer (&self->output);
  self->input = data;
  GST_BUFFER_PTS (buffer) = self->frames++ * FRAME_TIME;
  GST_BUFFER_DURATION (buffer) = FRAME_TIME;

  gint64 allocations_before = count_allocations ();
  gint64 start_ns = now_ns ();
  GstFlowReturn flow = gst_pad_push (self->feed, buffer);

  self->allocations = count_allocations () - allocations_before;
  if (self->output)
    return self->arrival_ns - start_ns;
  print_failure (self, flow);
  return -1;
}

void
probe_control (Probe *self, const char *property, double value)
{
  GstObject *element = g_list_last (GST_BIN_CHILDREN (self->bin))->data;
  GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), property);
  g_autoptr (GstControlSource) source = gst_interpolation_control_source_new ();

  /* A binding takes an enum as a share of its range, and rounds down. */
  if (G_IS_PARAM_SPEC_ENUM (pspec))
    value = MIN ((value + 0.1) / (G_PARAM_SPEC_ENUM (pspec)->enum_class->n_values - 1), 1);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source), 0, value);
  gst_object_add_control_binding (
      element, gst_direct_control_binding_new_absolute (element, property, source));
}

gsize
probe_read_output (Probe *self, guint8 *data, gsize size)
{
  gst_buffer_extract (self->output, 0, data, size);
  return gst_buffer_get_size (self->output);
}

gsize
probe_get_output_allocation (Probe *self)
{
  GstMapInfo map;

  if (!gst_buffer_map (self->output, &map, GST_MAP_READ))
    return 0;
  gsize size = map.data == self->input ? 0 : map.maxsize;
  gst_buffer_unmap (self->output, &map);
  return size;
}

double
probe_get_statistic (Probe *self, const char *field)
{
  GstMessage *message;
  double value = NAN;

  while ((message = gst_bus_pop_filtered (self->bus, GST_MESSAGE_ELEMENT))) {
    gst_structure_get_double (gst_message_get_structure (message), field, &value);
    gst_message_unref (message);
  }
  return value;
}

gint64
probe_get_allocations (Probe *self)
{
  return self->allocations;
}

gint64
probe_time_memcpy (guint8 *dest, const guint8 *src, gsize size)
{
  gint64 start_ns = now_ns ();

  memcpy (dest, src, size);
  return now_ns () - start_ns;
}

gint64
probe_time_table (guint16 *samples, gsize count, const guint16 *table)
{
  gint64 start_ns = now_ns ();

#pragma GCC unroll 8
  for (gsize i = 0; i < count; i++)
    samples[i] = table[samples[i]];
  return now_ns () - start_ns;
}

const char *
probe_get_path (void)
{
  return raw_path_name (raw_path_best ());
}

const char *
probe_list_path (gsize index)
{
  RawPath path = RAW_PATH_C;

  for (gsize i = 0; i < index && path < RAW_N_PATHS; i++)
    path = raw_path_next (path);
  return path < RAW_N_PATHS ? raw_path_name (path) : NULL;
}
