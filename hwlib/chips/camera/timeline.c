/* Which frame each register write reaches, worked out from when it was on the bus. So the answer
 * stays right when frames are dropped, or read long after they were taken. */
#include "chips/camera/camera.h"

#include <math.h>
#include <string.h>

/* If no frames come, the oldest writes are taken as having arrived. */
#define MAX_WRITES 1024
#define NOT_LATCHED G_MAXINT64

typedef enum {
  ACTS_AT_ONCE, /* on the rows not yet read */
  ACTS_ON_EXPOSURE, /* on the rows not yet reset */
  ACTS_AT_LATCH, /* on the next frame to start; the times are those of setting UPDATE */
} Action;

typedef struct {
  guint8 address, value;
  Action action;
  gint64 begin_ns, end_ns;
} Write;

void
camera_timeline_reset (CameraTimeline *timeline, const guint8 *image)
{
  camera_timeline_clear (timeline);
  memcpy (timeline->image, image, sizeof timeline->image);
  timeline->writes = g_array_new (FALSE, FALSE, sizeof (Write));
}

void
camera_timeline_clear (CameraTimeline *timeline)
{
  g_clear_pointer (&timeline->writes, g_array_unref);
}

static void
commit_write (CameraTimeline *timeline, guint index)
{
  const Write *write = &g_array_index (timeline->writes, Write, index);

  timeline->image[write->address] = write->value;
  g_array_remove_index (timeline->writes, index);
}

static void
request_latch (CameraTimeline *timeline, gint64 begin_ns, gint64 end_ns)
{
  for (guint i = 0; i < timeline->writes->len; i++) {
    Write *write = &g_array_index (timeline->writes, Write, i);

    if (write->end_ns == NOT_LATCHED) {
      write->begin_ns = begin_ns;
      write->end_ns = end_ns;
    }
  }
}

void
camera_timeline_record (CameraTimeline *timeline, const CameraVariant *variant, guint8 address,
    guint8 value, gint64 begin_ns, gint64 end_ns)
{
  Write write = { address, value, ACTS_AT_ONCE, begin_ns, end_ns };

  if (!timeline->writes)
    return;
  if (variant->latched && address == UPDATE) {
    if (value & UPDATE_SETTINGS)
      request_latch (timeline, begin_ns, end_ns);
    return;
  }
  if (variant->latched & REGISTER (address))
    write = (Write){ address, value, ACTS_AT_LATCH, NOT_LATCHED, NOT_LATCHED };
  else if (imager_field_registers (ITIME) & REGISTER (address))
    write.action = ACTS_ON_EXPOSURE;
  if (timeline->writes->len == MAX_WRITES)
    commit_write (timeline, 0);
  g_array_append_val (timeline->writes, write);
}

double
camera_timeline_longest_exposure_us (const CameraTimeline *timeline, const CameraPlan *plan)
{
  double longest_us = camera_exposure_us (plan, imager_field_get (ITIME, timeline->image));
  guint8 image[IMAGER_N_REGISTERS];

  memcpy (image, timeline->image, sizeof image);
  for (guint i = 0; i < timeline->writes->len; i++) {
    const Write *write = &g_array_index (timeline->writes, Write, i);
    gboolean half = i + 1 < timeline->writes->len && write[1].address == ITIMEL;

    image[write->address] = write->value;
    if (write->address == ITIMEL || (write->address == ITIMEH && !half))
      longest_us = fmax (longest_us, camera_exposure_us (plan, imager_field_get (ITIME, image)));
  }
  return longest_us;
}

gboolean
camera_timeline_advance (CameraTimeline *timeline, const CameraFrameTimes *times)
{
  /* A write over by `whole_ns` reaches every row; one begun after `none_ns` reaches none. */
  const struct {
    gint64 whole_ns, none_ns;
  } bounds[] = {
    [ACTS_AT_ONCE] = { times->readout_ns, times->end_ns },
    [ACTS_ON_EXPOSURE] = { times->exposure_ns, times->end_ns },
    [ACTS_AT_LATCH] = { times->latch_safe_ns, times->latch_ns },
  };
  gboolean settling = FALSE;

  for (guint i = 0; i < timeline->writes->len;) {
    const Write *write = &g_array_index (timeline->writes, Write, i);

    if (write->end_ns <= bounds[write->action].whole_ns) {
      commit_write (timeline, i);
      continue;
    }
    settling |= write->begin_ns < bounds[write->action].none_ns;
    i++;
  }
  return settling;
}
