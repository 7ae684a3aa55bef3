#include "prior-black.h"

#include <math.h>

#include "common/frame-meta.h"

#define MAX_HOPS 64
/* Of full scale: a dark reference this near to the stream's black was taken as the stream is. */
#define SAME_BLACK_SHARE 0.005

/* The sink pad that feeds `src_pad`, through an element or a ghost pad. NULL at a source. */
static GstPad *
find_feeder (GstPad *src_pad)
{
  GstIterator *links = gst_pad_iterate_internal_links (src_pad);
  g_auto (GValue) item = G_VALUE_INIT;

  if (!links)
    return NULL;

  const gboolean found = gst_iterator_next (links, &item) == GST_ITERATOR_OK;
  gst_iterator_free (links);
  return found ? g_value_dup_object (&item) : NULL;
}

/* The meta cannot tell a pedestal from a sensor's own black, and frames from files have none. */
static gboolean
follows_rawblacklevel (GstPad *sink_pad)
{
  g_autoptr (GstPad) pad = gst_object_ref (sink_pad);

  for (int hops = 0; pad && hops < MAX_HOPS; hops++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
    g_autoptr (GstElement) element = peer ? gst_pad_get_parent_element (peer) : NULL;

    if (element && g_str_equal (G_OBJECT_TYPE_NAME (element), "GstRawBlackLevel"))
      return TRUE;
    gst_object_unref (pad);
    pad = peer ? find_feeder (peer) : NULL;
  }
  return FALSE;
}

gboolean
shading_black_is_in_doubt (const ShadingSetup *setup, GstPad *sink_pad, GstBuffer *buffer)
{
  const ShadingReference *dark = setup->dark, *white = setup->white;
  double level = -1;

  if (setup->file_black >= 0)
    return FALSE;
  if (dark && !dark->captured) {
    if (fabs (shading_reference_mean (dark) - setup->black) <=
        SAME_BLACK_SHARE * raw_format_max_code (&setup->format))
      return FALSE;
  } else if (!white || white->captured) {
    return FALSE;
  }
  frame_meta_get_double (buffer, FRAME_META_BLACK_LEVEL, &level);
  return level == 0 || follows_rawblacklevel (sink_pad);
}
