#include "capture/v4l2-ring.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "bus/node.h"

#define WANTED_BUFFERS 8
#define MIN_QUEUED 3 /* one being filled, the next, and one to spare */
#define STARVED_POLL_US 2000
#define MAX_COPY_TRIES 20

typedef struct {
  ImagerCaptureBuffer buffer;
  ImagerV4l2Ring *ring;
  guint8 *memory;
  gsize length;
  gboolean lent;
} Slot;

/* An atomic GRcBox: the capture holds one reference, and so does each lent slot. */
struct ImagerV4l2Ring {
  GMutex lock;
  const ImagerV4l2Node *node; /* NULL once closed */
  ImagerV4l2Layout layout;
  guint n_slots, n_queued;
  int queue_errno; /* from a release, which has nobody to tell */
  Slot slots[VIDEO_MAX_FRAME];
};

/* For a single-planar device too, the answer's sizes and offset come in `plane`. */
static int
call_buffer (ImagerV4l2Ring *ring, unsigned long request, guint index, struct v4l2_buffer *info,
    struct v4l2_plane *plane)
{
  gboolean is_multi = V4L2_TYPE_IS_MULTIPLANAR (ring->node->type);

  *plane = (struct v4l2_plane){ 0 };
  *info =
      (struct v4l2_buffer){ .index = index, .type = ring->node->type, .memory = V4L2_MEMORY_MMAP };
  if (is_multi) {
    info->m.planes = plane;
    info->length = 1;
  }

  int cause = imager_node_call (ring->node->fd, request, info);
  if (is_multi)
    info->m.planes = NULL;
  else
    *plane = (struct v4l2_plane){ info->bytesused, info->length, { info->m.offset } };
  return cause;
}

static int
request_buffers (ImagerV4l2Ring *ring, guint *count)
{
  struct v4l2_requestbuffers request = { *count, ring->node->type, V4L2_MEMORY_MMAP };
  int cause = imager_node_call (ring->node->fd, VIDIOC_REQBUFS, &request);

  *count = MIN (request.count, VIDEO_MAX_FRAME);
  return cause;
}

static int
queue_slot (ImagerV4l2Ring *ring, guint index)
{
  struct v4l2_buffer info;
  struct v4l2_plane plane;
  int cause = call_buffer (ring, VIDIOC_QBUF, index, &info, &plane);

  ring->n_queued += cause == 0;
  return cause;
}

static void
unmap_slot (Slot *slot)
{
  if (slot->memory)
    munmap (g_steal_pointer (&slot->memory), slot->length);
}

static void
clear_ring (gpointer data)
{
  g_mutex_clear (&((ImagerV4l2Ring *) data)->lock);
}

static void
release_slot (ImagerCaptureBuffer *buffer)
{
  Slot *slot = (Slot *) buffer;
  ImagerV4l2Ring *ring = slot->ring;
  guint index = slot - ring->slots;

  g_mutex_lock (&ring->lock);
  slot->lent = FALSE;
  if (!ring->node)
    unmap_slot (slot);
  else if (queue_slot (ring, index) != 0 && !ring->queue_errno)
    ring->queue_errno = queue_slot (ring, index); /* only a second failure ends the stream */
  g_mutex_unlock (&ring->lock);
  g_atomic_rc_box_release_full (ring, clear_ring);
}

/* A mapping keeps its device open, and a device that is open cannot come back under its name. A
 * sink may hold its last frame for ever, so plain memory takes the mapping's place. The holder may
 * be writing, so the copy is made again until the frame has stood still. */
static void
detach_slot (Slot *slot)
{
  void *copy =
      mmap (NULL, slot->length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

  if (copy == MAP_FAILED)
    return;
  for (int tries = 0; tries < MAX_COPY_TRIES; tries++) {
    memcpy (copy, slot->memory, slot->length);
    if (memcmp (copy, slot->memory, slot->length) == 0 &&
        mremap (copy, slot->length, slot->length, MREMAP_MAYMOVE | MREMAP_FIXED, slot->memory) !=
            MAP_FAILED)
      return;
  }
  munmap (copy, slot->length);
}

void
imager_v4l2_ring_close (ImagerV4l2Ring *ring)
{
  guint32 type = ring->node->type;
  guint none = 0;

  g_mutex_lock (&ring->lock);
  imager_node_call (ring->node->fd, VIDIOC_STREAMOFF, &type);
  for (guint i = 0; i < ring->n_slots; i++) {
    if (!ring->slots[i].lent)
      unmap_slot (&ring->slots[i]);
  }
  /* A device that is still there leaves the lent buffers to their mappings. */
  if (request_buffers (ring, &none) != 0) {
    for (guint i = 0; i < ring->n_slots; i++) {
      if (ring->slots[i].lent)
        detach_slot (&ring->slots[i]);
    }
    request_buffers (ring, &none);
  }
  ring->node = NULL;
  g_mutex_unlock (&ring->lock);
  g_atomic_rc_box_release_full (ring, clear_ring);
}

static int
map_slot (ImagerV4l2Ring *ring, guint index)
{
  struct v4l2_buffer info;
  struct v4l2_plane plane;
  int cause = call_buffer (ring, VIDIOC_QUERYBUF, index, &info, &plane);

  if (cause != 0)
    return cause;
  if (plane.length < ring->layout.min_bytes)
    return ENOBUFS;

  void *memory = mmap (
      NULL, plane.length, PROT_READ | PROT_WRITE, MAP_SHARED, ring->node->fd, plane.m.mem_offset);
  if (memory == MAP_FAILED)
    return errno;
  ring->slots[index] = (Slot){ .ring = ring, .memory = memory, .length = plane.length };
  return 0;
}

static gboolean
fill_ring (ImagerV4l2Ring *ring, GError **error)
{
  guint count = WANTED_BUFFERS;
  int cause = request_buffers (ring, &count);

  if (cause != 0 || count < 2)
    return imager_v4l2_fail (ring->node, "allocate buffers", cause ? cause : ENOMEM, error);
  ring->n_slots = count;
  for (guint i = 0; i < count; i++) {
    cause = map_slot (ring, i);
    if (cause != 0)
      return imager_v4l2_fail (ring->node, "map a buffer", cause, error);
    cause = queue_slot (ring, i);
    if (cause != 0)
      return imager_v4l2_fail (ring->node, "queue a buffer", cause, error);
  }
  return TRUE;
}

ImagerV4l2Ring *
imager_v4l2_ring_new (const ImagerV4l2Node *node, const ImagerV4l2Layout *layout, GError **error)
{
  ImagerV4l2Ring *ring = g_atomic_rc_box_new0 (ImagerV4l2Ring);

  g_mutex_init (&ring->lock);
  ring->node = node;
  ring->layout = *layout;
  if (fill_ring (ring, error))
    return ring;
  imager_v4l2_ring_close (ring);
  return NULL;
}

static ImagerCaptureBuffer *
lend_slot (ImagerV4l2Ring *ring, const struct v4l2_buffer *info, const struct v4l2_plane *plane)
{
  const ImagerV4l2Layout *layout = &ring->layout;
  Slot *slot = &ring->slots[info->index];
  gboolean whole = plane->data_offset + layout->min_bytes <= MIN (plane->bytesused, slot->length);

  g_atomic_rc_box_acquire (ring);
  ring->n_queued--;
  slot->lent = TRUE;
  slot->buffer = (ImagerCaptureBuffer){
    .data = slot->memory + (whole ? plane->data_offset : 0),
    .stride = layout->stride,
    .sample_bytes = layout->sample_bytes,
    .shift = layout->shift,
    .broken = !whole || (info->flags & V4L2_BUF_FLAG_ERROR),
    .scarce = ring->n_queued < MIN_QUEUED,
    .packing = layout->packing,
    .release = release_slot,
  };
  imager_capture_buffer_make_native (&slot->buffer, layout->min_bytes);
  return &slot->buffer;
}

gboolean
imager_v4l2_ring_take (ImagerV4l2Ring *ring, ImagerCaptureBuffer **buffer, struct v4l2_buffer *info,
    ImagerCaptureWait *wait, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&ring->lock);
  struct v4l2_plane plane;

  *buffer = NULL;
  if (ring->queue_errno)
    return imager_v4l2_fail (ring->node, "queue a buffer", ring->queue_errno, error);

  int cause = call_buffer (ring, VIDIOC_DQBUF, 0, info, &plane);
  if (cause == 0 && (info->index >= ring->n_slots || ring->slots[info->index].lent))
    cause = EPROTO;

  if (cause == 0)
    *buffer = lend_slot (ring, info, &plane);
  else if (cause != EAGAIN)
    return imager_v4l2_fail (ring->node, "deliver a frame", cause, error);
  else if (ring->n_queued > 0)
    wait->fd = ring->node->fd;
  else /* polling an empty queue may return at once */
    wait->delay_us = STARVED_POLL_US;
  return TRUE;
}
