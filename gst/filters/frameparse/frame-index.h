/* Where a stream's frames start. Evenly spaced frames take one entry, however many they are. */
#pragma once

#include <glib.h>

typedef struct FrameIndex FrameIndex;

/* With `even`, frames are known to keep their size until one of another size is visited. */
FrameIndex *frame_index_new (guint64 first_offset, guint64 frame_bytes, gboolean even);
void frame_index_free (FrameIndex *self);

/* Records a frame that has been read, and gives its number. */
guint64 frame_index_visit (FrameIndex *self, guint64 offset, guint64 frame_bytes);

/* Where to read from to reach a frame: its start, or that of the last one known before it. */
guint64 frame_index_offset_of (const FrameIndex *self, guint64 number);

/* How many whole frames lie before an offset. Past those known, their spacing is taken to last. */
guint64 frame_index_count_before (const FrameIndex *self, guint64 offset);
