#include "raw-memory.h"

#include <string.h>

static GstMemory *
allocate (GstAllocator *allocator, gsize size, GstAllocationParams *params)
{
  const gsize align = params->align | gst_memory_alignment;
  const gsize total = params->prefix + size + params->padding;
  guint8 *block = g_try_malloc (total + align);

  if (!block)
    return NULL;

  guint8 *data = block + (-(guintptr) block & align);
  memset (data, 0, params->prefix);
  memset (data + params->prefix + size, 0, params->padding);
  return gst_memory_new_wrapped (params->flags, data, total, params->prefix, size, block, g_free);
}

static void
class_init (gpointer klass, gpointer data)
{
  GST_ALLOCATOR_CLASS (klass)->alloc = allocate;
}

GstAllocator *
raw_memory_allocator_new (void)
{
  static gsize type;

  if (g_once_init_enter (&type)) {
    /* Each plugin has a copy of this code, and so needs a name of its own. */
    g_autofree char *name = g_strdup_printf ("ImagerAllocator%" G_GSIZE_FORMAT, (gsize) &type);

    g_once_init_leave (&type,
        g_type_register_static_simple (GST_TYPE_ALLOCATOR, name, sizeof (GstAllocatorClass),
            class_init, sizeof (GstAllocator), NULL, 0));
  }
  return gst_object_ref_sink (g_object_new (type, NULL));
}

gboolean
raw_memory_is_available (gsize bytes)
{
  g_autofree void *block = g_try_malloc (MAX (bytes, 1));

  return block != NULL;
}

gboolean
raw_memory_refuse (GError **error, int width, int height)
{
  g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT,
      "There is not enough memory for a frame of %dx%d pixels; use smaller frames or shorter "
      "queues, or raise the memory limit",
      width, height);
  return FALSE;
}
