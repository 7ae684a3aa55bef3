/* The driver for any camera whose sensor has a kernel driver. */
#pragma once

#include "capture/v4l2.h"
#include "core/driver.h"

#define V4L2_CAMERA_MAX_SIZE 65535 /* pixels, each way */

/* controls.c */

typedef struct {
  int fd;
  struct v4l2_query_ext_ctrl info; /* the id is 0 if the camera has no such control */
} V4l2Control;

/* With its range as it is now. The sensor's control goes before the video node's. */
V4l2Control v4l2_control_find (const V4l2Nodes *nodes, guint32 id);
/* `fallback` if the control is absent, or cannot be read. */
gint64 v4l2_control_get (const V4l2Control *control, gint64 fallback);
gint64 v4l2_control_read (const V4l2Nodes *nodes, guint32 id, gint64 fallback);
/* Sets the nearest value in range. Returns 0, or the errno. */
int v4l2_control_set (const V4l2Control *control, gint64 value);

/* The "name=value" items of the control `controls`, whose text may be NULL. */
char **v4l2_controls_split (const char *text, GError **error);
/* Sets the items that `earlier` does not have. Returns what went wrong, in sentences, or NULL.
 * While `opening`, no button is pressed, and only then may a control change the formats. */
char *v4l2_controls_apply (
    const V4l2Nodes *nodes, const char *text, const char *earlier, gboolean opening);

/* rate.c. These hold for the format that the camera has now. */

/* Adds `mode` to `modes`, once for each rate or range of rates that the camera lists for it.
 * FALSE if it lists none. `code` is a bus code for a sensor's node, and else a fourcc. */
gboolean v4l2_rate_list (const V4l2Nodes *nodes, guint32 code, ImagerMode mode, GArray *modes);
/* Gives `mode` the rates that the sensor's vertical blanking allows, if it states its timing. */
void v4l2_rate_find_range (const V4l2Nodes *nodes, ImagerMode *mode);
void v4l2_rate_set (const V4l2Nodes *nodes, const ImagerFormat *format);
/* Both are 0 where the camera does not say. */
double v4l2_rate_get_hz (const V4l2Nodes *nodes, const ImagerFormat *format);
double v4l2_rate_get_line_us (const V4l2Nodes *nodes, int width);

/* modes.c */

/* A sensor tells the rates of a size only once it has that size, which `may_set_up` allows. */
GArray *v4l2_modes_list (const V4l2Nodes *nodes, gboolean may_set_up, GError **error);

/* resolve.c */

void v4l2_camera_get_limits (
    const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits);
gboolean v4l2_camera_resolve (const ImagerSettings *settings, ImagerFormat *format, GError **error);

/* list.c */

/* The control `device`, or else the first camera. */
char *v4l2_camera_choose_path (const ImagerSettings *settings);
/* Opens the node for as long as it takes to ask. */
GArray *v4l2_camera_peek_modes (const ImagerSettings *settings);

/* exposure.c and auto-exposure.c */

/* Exposure and gain, from a time on. */
typedef struct {
  gint64 since_ns;
  gint64 exposure, gain; /* codes; -1 where absent, or chosen by the camera itself */
  double exposure_us; /* or NAN */
} V4l2Light;

typedef struct {
  gboolean running;
  double stops_per_code; /* what a step of gain is thought to do */
  gint64 gain_step; /* the one whose effect is yet to be seen, or 0 */
  double stops_before; /* that were missing before it */
} V4l2AutoExposure;

/* What a control was before we took it over. */
typedef struct {
  gboolean taken;
  gint64 value;
} V4l2Loan;

#define V4L2_N_BORROWED 4

typedef struct {
  V4l2Nodes nodes;
  char *controls; /* the text that the camera has been given */
  double period_us; /* as the camera states it, or else as measured */
  gboolean states_period;
  gint64 last_end_ns; /* of the latest buffer, or 0 */
  guint64 last_sequence;

  V4l2Control exposure, gain;
  double unit_us; /* of the exposure's code; 0 if unknown */
  double given_us; /* the control `exposure` as last acted on; NAN to act again */
  GArray *lights; /* V4l2Lights: that of the latest frame, then those on their way */
  V4l2Loan borrowed[V4L2_N_BORROWED];
  V4l2AutoExposure automatic;
} V4l2Camera;

/* After anything that may have changed the timing, or the controls' ranges. */
void v4l2_exposure_query (ImagerContext *context);
/* Brings `exposure` and `auto-exposure` to the camera. */
void v4l2_exposure_update (ImagerContext *context);
/* Gives the frame its exposure, and says whether it is settling. */
void v4l2_exposure_describe (V4l2Camera *camera, ImagerFrame *frame);
/* The longest exposure that keeps the frame rate, as a code. */
gint64 v4l2_exposure_get_max (const V4l2Camera *camera);

void v4l2_auto_exposure_step (ImagerContext *context, const ImagerFrame *frame);
