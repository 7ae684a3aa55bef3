/* The camera family: one driver, and a CameraVariant for what differs between its chips. */
#pragma once

#include "chips/camera/fields.h"
#include "core/driver.h"

#define ARRAY_COLUMNS 664
#define ARRAY_ROWS 504
#define BLACK_BORDER 8 /* pixels, on every side */
#define ADC_BITS 12
#define ROW_OPERATION_HCLKS 780
/* The port's timing table, t0. */
#define MIN_PCLK_NS 74.4
#define MAX_PCLK_NS 1000.0

extern const ImagerChip imager_lm9617, imager_lm9627, imager_kac9617;

extern const ImagerDriver camera_driver;
extern const ImagerControlEntry camera_controls[];
extern const ImagerNamedField camera_fields[];

/* In the order of the `trigger-mode` control. */
typedef enum {
  TRIGGER_OFF,
  TRIGGER_SOFTWARE,
  TRIGGER_PULSE,
  TRIGGER_LEVEL,
} CameraTrigger;

/* clang-format off */
#define TRIGGER_MODES(software) { { "off", "Continuous video" }, { "software", software }, \
  { "pulse", "A snapshot for each pulse on the snapshot pin" }, \
  { "level", "Snapshots for as long as the snapshot pin is active" } }
/* clang-format on */

typedef struct CameraVariant CameraVariant;

/* timing.c: the datasheets' frame rate formula, both ways. */

typedef struct {
  double mclk_hz;
  double rows; /* the scan window's, times the mode factor */
  guint min_divider, max_divider;
  guint min_row_delay, max_row_delay;
  guint min_frame_delay, max_frame_delay;
} CameraTimingRange;

typedef struct {
  guint divider, row_delay, frame_delay;
  double row_ns;
  double field_ns; /* a progressive frame is one field */
} CameraTiming;

/* All that the registers and the limits of Hclk allow. */
CameraTimingRange camera_timing_range (double mclk_hz, guint max_divider, double rows);
/* Keeps the dividers that give pclk a legal period. FALSE, with no change, if none does. */
gboolean camera_timing_limit_pclk (CameraTimingRange *range, gboolean halve_columns);
double camera_timing_pclk_ns (double mclk_hz, guint divider, gboolean halve_columns);
double camera_timing_min_rate_hz (const CameraTimingRange *range);
double camera_timing_max_rate_hz (const CameraTimingRange *range);
/* Gives the nearest timing. FALSE if that is more than 0.1 % off the field rate. */
gboolean camera_timing_solve (const CameraTimingRange *range, double rate_hz, CameraTiming *timing);

/* window.c and plan.c: from controls and a format to windows and timing. */

typedef struct {
  int first, count;
} CameraSpan;

typedef struct {
  CameraSpan columns, rows; /* the display window, in the array */
  gboolean halve_columns, halve_rows;
  gboolean pairs; /* sub-sampling and interlace take pixels two by two */
  int n_fields;
  int crop; /* array pixels that the driver cuts from each side of the display window */

  CameraSpan scan;
  double mode_factor;
  CameraTiming timing;
  double pclk_ns;
  double legal_rate_hz; /* the highest with a legal pclk; 0 if clock-divider rules that out */
  guint max_itime;

  CameraTrigger trigger;
  gboolean shutter;
} CameraPlan;

void camera_get_limits (
    const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits);
gboolean camera_plan_window (
    const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error);
gboolean camera_plan (
    const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error);

/* timeline.c: which frame each register write reaches. */

typedef struct {
  guint8 image[IMAGER_N_REGISTERS]; /* the registers that the last frame was taken with */
  GArray *writes; /* those that have not reached a frame yet */
} CameraTimeline;

typedef struct {
  gint64 latch_safe_ns, latch_ns; /* UPDATE set by the first was seen; after the second, not */
  gint64 exposure_ns; /* when the first row may have begun to integrate */
  gint64 readout_ns, end_ns;
} CameraFrameTimes;

void camera_timeline_reset (CameraTimeline *timeline, const guint8 *image);
void camera_timeline_clear (CameraTimeline *timeline);
void camera_timeline_record (CameraTimeline *timeline, const CameraVariant *variant, guint8 address,
    guint8 value, gint64 begin_ns, gint64 end_ns);
/* The longest exposure among that of `image` and those on their way. */
double camera_timeline_longest_exposure_us (const CameraTimeline *timeline, const CameraPlan *plan);
/* Brings `image` up to a frame. Returns TRUE if a write may have reached only part of it. */
gboolean camera_timeline_advance (CameraTimeline *timeline, const CameraFrameTimes *times);

/* The driver. */

typedef struct {
  gboolean in_flight; /* we gave a trigger, and its frame has not come */
  gint64 trigger_ns;
  gboolean holding; /* the snapshot pin is held active */

  /* From SNAPMODE1, on the chips that have it. */
  guint8 flags; /* the ones that clear when read, as any read returned them */
  gboolean active; /* a sequence is under way */
  gint64 polled_ns;
  gint64 done_after_ns, done_by_ns; /* a readout ended between these */
  gboolean claimed; /* and its frame has been found */
} CameraSnapshot;

typedef struct {
  CameraPlan plan;
  CameraTimeline timeline;
  CameraSnapshot snapshot;
  gboolean asleep;
  gint64 woken_ns; /* when it last began to scan after sleep, or as a slave; else 0 */

  gint64 last_end_ns; /* of the latest buffer */
  guint64 next_sequence;
  gboolean mid_frame; /* the latest buffer was a first field */
  ImagerFrame *weaving; /* a frame that has its first field */
  guint64 n_snapshots;

  gint64 latch_request_ns; /* when UPDATE was last set */
  gboolean latch_leads; /* the other registers of that change are still to be written */

  double auto_light; /* exposure x gain as auto-exposure wants it, or 0 */
  double asked_us; /* the `exposure` control, as last staged */
  gboolean asked_before; /* and it was the same the time before */
} Camera;

struct CameraVariant {
  gboolean bayer;
  ImagerField hclk_gen;
  double gain_step; /* the video gain is 1 + gain_step x code */
  ImagerField gain_off; /* while set, the video gain is 1 */
  int min_end_column;
  gboolean mode_b; /* a scan window can have an odd number of rows; for interlace it has to */
  ImagerRegisterSet latched; /* the registers that wait for UPDATE, if the chip has it */
  ImagerField snap_enable;
  gboolean has_snapmode1; /* software triggers and irq; video runs between snapshots */

  gboolean (*check) (const ImagerSettings *settings, GError **error);
  double (*max_itime) (const CameraPlan *plan);
  /* After each reset. May be NULL. */
  gboolean (*initialise) (ImagerContext *context, GError **error);
  /* Stages the chip's own fields, after the shared ones. */
  void (*stage) (ImagerContext *context);
  /* Adds what the chip's own registers say of a frame. May be NULL. */
  void (*describe) (ImagerContext *context, const guint8 *image, ImagerFrame *frame);
};

static inline const CameraVariant *
camera_variant (const ImagerChip *chip)
{
  return chip->variant;
}

/* power.c */

gboolean camera_power_up (ImagerContext *context, GError **error);
void camera_power_down (ImagerContext *context);
/* Puts `slave-mode` and `tri-state` in force, and writes nothing else. */
gboolean camera_release_port (ImagerContext *context, GError **error);
gboolean camera_set_asleep (ImagerContext *context, gboolean asleep, GError **error);

/* decode.c */

ImagerFrame *camera_decode (ImagerContext *context, ImagerCaptureBuffer *buffer, GError **error);
/* Drops what is kept from buffer to buffer. */
void camera_forget_stream (Camera *camera);
/* A buffer may come when its display window ends, while the chip still scans the rows below. */
gboolean camera_wait_for_scan_end (ImagerContext *context, GError **error);

/* exposure.c */

double camera_exposure_us (const CameraPlan *plan, guint itime);
double camera_video_gain (const CameraVariant *variant, const guint8 *image);
void camera_stage_exposure (ImagerContext *context);
/* The factor on the light that auto-exposure asks for: 1 within its dead band. */
double camera_meter (const ImagerSettings *settings, const ImagerFrame *frame);

/* lm9627-color.c */

void lm9627_describe_color (ImagerContext *context, const guint8 *image, ImagerFrame *frame);

/* snapshot.c */

/* Before the registers are written, and after. */
gboolean camera_snapshot_disarm (ImagerContext *context, GError **error);
gboolean camera_snapshot_arm (ImagerContext *context, GError **error);
gboolean camera_snapshot_check (
    ImagerContext *context, const ImagerSettings *settings, GError **error);
gboolean camera_snapshot_poll (ImagerContext *context, ImagerStatus *status, GError **error);
/* Whether the latest buffer, which came `gap_ns` later than video would have, is a snapshot. */
gboolean camera_snapshot_accept (ImagerContext *context, gint64 gap_ns, GError **error);
/* The longest that a sequence takes, with the exposures that are in force or on their way. */
gint64 camera_snapshot_duration_ns (ImagerContext *context);
