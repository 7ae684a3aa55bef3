/* The camera family: one driver, and a CameraVariant for what differs between its chips. */
#pragma once

#include "chips/camera/fields.h"
#include "core/driver.h"

#define ARRAY_COLUMNS 664
#define ARRAY_ROWS 504
#define BLACK_BORDER 8 /* pixels, on every side */
#define ADC_BITS 12
#define ROW_OPERATION_HCLKS 780

extern const ImagerChip imager_kac9617;

extern const ImagerDriver camera_driver;
extern const ImagerControlEntry camera_controls[];

/* timing.c: the datasheets' frame rate formula, both ways. */

typedef struct {
  guint divider, row_delay, frame_delay;
  double row_ns;
  double field_ns; /* a progressive frame is one field */
} CameraTiming;

/* `rows` is the scan window's, times the mode factor. */
double camera_timing_max_rate_hz (double mclk_hz, double rows);
/* FALSE if no setting comes within 0.1 % of the field rate. */
gboolean camera_timing_solve (
    double mclk_hz, guint max_divider, double rows, double rate_hz, CameraTiming *timing);

/* plan.c: from controls and a format to windows and timing. */

typedef struct {
  int first, count;
} CameraSpan;

typedef struct {
  CameraSpan columns, rows; /* the display window, in the array */
  CameraSpan scan;
  CameraTiming timing;
  guint max_itime;
} CameraPlan;

void camera_get_limits (
    const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits);
gboolean camera_plan (
    const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error);

/* timeline.c: which frame each register write reaches. */

typedef struct {
  guint8 image[IMAGER_N_REGISTERS]; /* the registers that the last frame was taken with */
  GArray *writes; /* those that have not reached a frame yet */
} CameraTimeline;

typedef struct {
  gint64 start_ns; /* of the blanking that leads the frame */
  gint64 readout_ns;
  gint64 end_ns;
  gint64 row_ns;
} CameraFrameTimes;

typedef struct CameraVariant CameraVariant;

void camera_timeline_reset (CameraTimeline *timeline, const guint8 *image);
void camera_timeline_clear (CameraTimeline *timeline);
void camera_timeline_record (CameraTimeline *timeline, const CameraVariant *variant, guint8 address,
    guint8 value, gint64 begin_ns, gint64 end_ns);
/* Brings `image` up to a frame. Returns TRUE if a write may have reached only part of it. */
gboolean camera_timeline_advance (CameraTimeline *timeline, const CameraFrameTimes *times);

/* The driver. */

typedef struct {
  CameraPlan plan;
  CameraTimeline timeline;
  gint64 last_end_ns; /* of the latest buffer */
  gint64 latch_request_ns; /* when UPDATE was last set */
  gboolean latch_leads; /* the other registers of that change are still to be written */
} Camera;

struct CameraVariant {
  gboolean bayer;
  ImagerField hclk_gen;
  double gain_step; /* the video gain is 1 + gain_step x code */
  int min_end_column;
  ImagerRegisterSet latched; /* the registers that wait for UPDATE, if the chip has it */

  gboolean (*check) (const ImagerSettings *settings, GError **error);
  /* After each reset. */
  gboolean (*initialise) (ImagerContext *context, GError **error);
  /* Stages the chip's own fields. */
  void (*stage) (ImagerContext *context);
  /* Adds what the chip's own registers say of a frame. */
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

/* decode.c */

ImagerFrame *camera_decode (ImagerContext *context, ImagerCaptureBuffer *buffer);
double camera_exposure_us (const CameraPlan *plan, guint itime);
/* Output codes for each ADC code. */
double camera_output_scale (const ImagerFormat *format, const guint8 *image);
