/* Output buffers from the pool and the allocator that downstream offers. */
#pragma once

#include <gst/gst.h>

/* Takes an allocation query that downstream has answered, and leaves a configured, inactive pool as
 * its first: downstream's if that can hold `size` bytes of these caps, else a plain one on
 * downstream's allocator. Its buffers may have a GstVideoMeta, so map them with raw_frame_map ().
 */
gboolean raw_pool_decide (GstQuery *query, gsize size);

/* The allocator in an answered query, where that is not plain system memory; else NULL. */
GstAllocator *raw_pool_get_special_allocator (GstQuery *query);
