/* Pixel transport: the receiver on the chip's data port. It never blocks; the device waits. */
#pragma once

#include <imager/format.h>

/* How the data port differs from a free-running clock with active-high level syncs. A real
 * receiver is set up for these by its own means; the emulated one takes them from here. */
typedef enum {
  IMAGER_PORT_PCLK_DATA_READY = 1 << 0,
  IMAGER_PORT_PCLK_INVERTED = 1 << 1,
  IMAGER_PORT_HSYNC_PULSE = 1 << 2,
  IMAGER_PORT_HSYNC_INVERTED = 1 << 3,
  IMAGER_PORT_VSYNC_PULSE = 1 << 4,
  IMAGER_PORT_VSYNC_INVERTED = 1 << 5,
  IMAGER_PORT_VSYNC_FIELD = 1 << 6, /* vsync tells the two fields apart */
  IMAGER_PORT_SLAVE = 1 << 7, /* the receiver triggers each row and frame */
} ImagerPortFlags;

/* Which colour each pixel of a line sensor has, and on which of the chip's inputs it comes. */
typedef enum {
  IMAGER_LINE_THREE_ROWS, /* a red, a green and a blue row, each on its own input */
  IMAGER_LINE_RGB_PIXELS, /* red, green and blue of each pixel in turn, on one input */
  IMAGER_LINE_ONE_ROW, /* monochrome */
  IMAGER_LINE_BAYER, /* lines of G R G R and B G B G in turn */
  IMAGER_LINE_GREEN_STRIPE, /* lines of R G B G and B G R G in turn */
} ImagerLineLayout;

/* The line sensor in front of a scanner chip. A real board is built for it; the emulated one takes
 * it from here. A line has the dummy pixels, then the black ones, then the active ones. */
typedef struct {
  ImagerLineLayout layout;
  int dummy, black, active; /* pixels */
  int input; /* of a sensor with one output: 0, 1 or 2 for the chip's red, green or blue input */
  double distance; /* lines by which green sees the page after red, and blue after green */
  int lead_in; /* lines before the page's top reaches the first row */
  gboolean two_outputs; /* even pixels come on a colour's input 1, odd ones on its input 2 */
  gboolean has_reference; /* a CCD: each pixel has a reference level for double sampling */
  gboolean positive; /* the signal rises with light */
  gboolean blkclp; /* the board raises BLKCLP at the first black pixel */
} ImagerLineSensor;

/* What the driver has told the chip to send. */
typedef struct {
  int width; /* samples a row, dummy pixels included */
  int height; /* rows a buffer */
  int bits;
  ImagerColor color; /* mono or Bayer: it picks the V4L2 format */
  gint64 period_ns; /* between buffers */
  gint64 row_ns; /* between the rows that the chip scans */
  gboolean interlaced; /* each buffer is one field */
  ImagerPortFlags port;
  ImagerLineSensor sensor; /* scanners only; `row_ns` is then between lines on the wire */

  /* For a V4L2 camera, whose sensor the kernel drives. */
  gboolean exact; /* no other colour or depth will do, but a packed format will */
  void (*prepare) (gpointer data); /* called once the format is set, before the stream starts */
  gpointer prepare_data;
} ImagerCaptureFormat;

typedef struct ImagerCaptureBuffer ImagerCaptureBuffer;

struct ImagerCaptureBuffer {
  guint8 *data; /* native-endian samples, which the holder may overwrite */
  gsize stride;
  int sample_bytes; /* 1 or 2 */
  int shift; /* a sample is the code shifted left by this */
  guint64 sequence; /* from 0 at each start; a gap means lost buffers */
  gint64 end_ns; /* when the last row arrived, by the board's clock */
  gboolean second_field; /* the first field of a frame has an even `sequence`, the second an odd */
  gboolean broken; /* the receiver saw an error, or another size than it was told */
  gboolean scarce; /* the receiver is short of buffers: copy this one, do not keep it */
  guint packing; /* an UnpackPacking; with any but 0 the rows are bytes; only with `exact` */
  /* From any thread, and also after the capture has been stopped or freed. */
  void (*release) (ImagerCaptureBuffer *buffer);
};

/* What to wait for before trying again. */
typedef struct {
  int fd; /* to poll for input, or -1 */
  gint64 delay_us; /* real time, or -1 for as long as it takes */
} ImagerCaptureWait;

typedef struct ImagerCapture ImagerCapture;

struct ImagerCapture {
  /* The first buffer is a frame that the chip begins after this call. */
  gboolean (*start) (ImagerCapture *capture, const ImagerCaptureFormat *format, GError **error);
  /* TRUE with a buffer, or TRUE with NULL and `wait` (which comes as { -1, -1 }) filled in. */
  gboolean (*try_next) (ImagerCapture *capture, ImagerCaptureBuffer **buffer,
      ImagerCaptureWait *wait, GError **error);
  void (*stop) (ImagerCapture *capture);
  void (*free) (ImagerCapture *capture);
};
