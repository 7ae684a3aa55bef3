#include "raw-pool.h"

#include <gst/video/video.h>

#include "raw-memory.h"

#define VECTOR_ALIGN_MASK 63

typedef struct {
  GstCaps *caps;
  guint size, min, max;
  GstAllocator *allocator;
  GstAllocationParams params;
  gboolean video_meta;
} Request;

GstAllocator *
raw_pool_get_special_allocator (GstQuery *query)
{
  g_autoptr (GstAllocator) allocator = NULL;
  g_autoptr (GstAllocator) system = gst_allocator_find (GST_ALLOCATOR_SYSMEM);

  if (gst_query_get_n_allocation_params (query) > 0)
    gst_query_parse_nth_allocation_param (query, 0, &allocator, NULL);
  /* Not GST_ALLOCATOR_FLAG_CUSTOM_ALLOC: the shared memory allocator inherits that flag, and still
   * allocates. */
  if (!allocator || allocator == system || !GST_ALLOCATOR_GET_CLASS (allocator)->alloc)
    return NULL;
  return g_steal_pointer (&allocator);
}

/* Only then can a GstVideoMeta say where a pool has put the rows. */
static gboolean
is_video_format (const GstCaps *caps)
{
  const GstStructure *s = gst_caps_get_structure (caps, 0);
  const char *name = gst_structure_get_string (s, "format");

  return gst_structure_has_name (s, "video/x-raw") && name &&
      gst_video_format_from_string (name) != GST_VIDEO_FORMAT_UNKNOWN;
}

/* Other pools have memory of their own, and may refuse an allocator. */
static gboolean
takes_system_memory (GstBufferPool *pool)
{
  return G_OBJECT_TYPE (pool) == GST_TYPE_BUFFER_POOL ||
      G_OBJECT_TYPE (pool) == GST_TYPE_VIDEO_BUFFER_POOL;
}

static gboolean
configure (GstBufferPool *pool, const Request *request)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);
  gboolean video_meta =
      request->video_meta && gst_buffer_pool_has_option (pool, GST_BUFFER_POOL_OPTION_VIDEO_META);
  g_autoptr (GstAllocator) fallible =
      !request->allocator && takes_system_memory (pool) ? raw_memory_allocator_new () : NULL;
  guint size = 0;

  gst_buffer_pool_config_set_params (
      config, request->caps, request->size, request->min, request->max);
  gst_buffer_pool_config_set_allocator (
      config, fallible ? fallible : request->allocator, &request->params);
  if (video_meta)
    gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);

  /* A pool refuses in order to propose changes. A larger buffer without a meta would look like
   * padded rows. */
  gboolean taken = gst_buffer_pool_set_config (pool, config);
  g_autoptr (GstStructure) changed = gst_buffer_pool_get_config (pool);
  gst_buffer_pool_config_get_params (changed, NULL, &size, NULL, NULL);
  return (size == request->size || video_meta) &&
      (taken ||
          (gst_buffer_pool_config_validate_params (
               changed, request->caps, request->size, request->min, request->max) &&
              gst_buffer_pool_set_config (pool, g_steal_pointer (&changed))));
}

gboolean
raw_pool_decide (GstQuery *query, gsize size)
{
  g_autoptr (GstAllocator) allocator = raw_pool_get_special_allocator (query);
  g_autoptr (GstBufferPool) pool = NULL;
  Request request = { .size = size, .allocator = allocator };

  gst_query_parse_allocation (query, &request.caps, NULL);
  request.video_meta = is_video_format (request.caps) &&
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  if (gst_query_get_n_allocation_params (query) > 0)
    gst_query_parse_nth_allocation_param (query, 0, NULL, &request.params);
  request.params.align |= VECTOR_ALIGN_MASK;
  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, size, 0, 0);
  gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, &request.min, &request.max);

  if (!pool || gst_buffer_pool_is_active (pool) || !configure (pool, &request)) {
    gst_clear_object (&pool);
    pool = gst_buffer_pool_new ();
    request.max = 0;
    if (!configure (pool, &request))
      return FALSE;
  }
  gst_query_set_nth_allocation_pool (query, 0, pool, size, request.min, request.max);
  return TRUE;
}
