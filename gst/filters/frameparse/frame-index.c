#include "frame-index.h"

typedef struct {
  guint64 first_number;
  guint64 first_offset;
  guint64 pitch_bytes;
  guint64 count;
} Run;

struct FrameIndex {
  GArray *runs;
  gboolean even;
};

FrameIndex *
frame_index_new (guint64 first_offset, guint64 frame_bytes, gboolean even)
{
  FrameIndex *self = g_new (FrameIndex, 1);
  Run run = { 0, first_offset, frame_bytes, 1 };

  *self = (FrameIndex){ g_array_new (FALSE, FALSE, sizeof (Run)), even };
  g_array_append_val (self->runs, run);
  return self;
}

void
frame_index_free (FrameIndex *self)
{
  g_array_unref (self->runs);
  g_free (self);
}

static Run *
last_run (const FrameIndex *self)
{
  return &g_array_index (self->runs, Run, self->runs->len - 1);
}

guint64
frame_index_visit (FrameIndex *self, guint64 offset, guint64 frame_bytes)
{
  Run *last = last_run (self);
  guint64 number = last->first_number + last->count;

  if (self->even && frame_bytes != last->pitch_bytes && offset > last->first_offset) {
    Run run = { frame_index_count_before (self, offset), offset, frame_bytes, 1 };
    g_array_append_val (self->runs, run);
  }
  if (self->even || offset <= last->first_offset + (last->count - 1) * last->pitch_bytes)
    return frame_index_count_before (self, offset);
  if (last->count == 1)
    last->pitch_bytes = offset - last->first_offset;
  if (offset == last->first_offset + last->count * last->pitch_bytes &&
      frame_bytes <= last->pitch_bytes) {
    last->count++;
  } else {
    Run run = { number, offset, frame_bytes, 1 };
    g_array_append_val (self->runs, run);
  }
  return number;
}

guint64
frame_index_offset_of (const FrameIndex *self, guint64 number)
{
  const Run *run = last_run (self);

  while (run->first_number > number)
    run--;
  guint64 most = self->even ? (G_MAXINT64 - run->first_offset) / run->pitch_bytes : run->count - 1;
  return run->first_offset + MIN (number - run->first_number, most) * run->pitch_bytes;
}

guint64
frame_index_count_before (const FrameIndex *self, guint64 offset)
{
  const Run *run = last_run (self);

  while (run->first_number > 0 && run->first_offset > offset)
    run--;
  return run->first_number + (offset - MIN (offset, run->first_offset)) / run->pitch_bytes;
}
