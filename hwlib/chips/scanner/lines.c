/* Gathers lines into frames: drops the first ones, realigns the colours, and fills in a stripe
 * sensor's missing ones. Lines are counted from the start, so a lost buffer costs only the frames
 * that needed it. */
#include "chips/scanner/scanner.h"

#include <math.h>

typedef struct {
  ImagerFrame *frame;
  int n_rows; /* filled so far, over all planes */
  gboolean swapped; /* as at its first line, so that a change leaves no plane with a gap */
} Draft;

typedef struct {
  gint64 begin_ns, end_ns;
  double gain;
} Change;

static void
draft_free (gpointer draft)
{
  imager_frame_free (((Draft *) draft)->frame);
  g_free (draft);
}

void
scanner_forget_stream (Scanner *scanner)
{
  g_queue_clear_full (&scanner->frames, draft_free);
  g_queue_clear_full (&scanner->changes, g_free);
  for (int i = 0; i < 6; i++)
    scanner->black[i / 2][i % 2] = NAN;
  for (int color = 0; color < 3; color++)
    g_clear_pointer (&scanner->previous[color].codes, g_free);
}

void
scanner_note_change (ImagerContext *context, gint64 begin_ns, double gain)
{
  Scanner *scanner = context->state;
  Change *change = g_queue_peek_tail (&scanner->changes);

  /* With no frames to take them off the queue, changes run together. */
  if (scanner->changes.length < 64) {
    change = g_new (Change, 1);
    change->begin_ns = begin_ns;
    g_queue_push_tail (&scanner->changes, change);
  }
  change->end_ns = imager_now_ns (context);
  change->gain = gain;
}

static Draft *
get_draft (ImagerContext *context, guint64 number, gboolean swapped, GError **error)
{
  Scanner *scanner = context->state;
  GList *before = scanner->frames.tail;

  while (before && ((Draft *) before->data)->frame->sequence > number)
    before = before->prev;
  if (before && ((Draft *) before->data)->frame->sequence == number)
    return before->data;

  ImagerFrame *frame = imager_frame_allocate (&context->format, error);
  if (!frame)
    return NULL;

  Draft *draft = g_new0 (Draft, 1);
  draft->frame = frame;
  draft->frame->sequence = number;
  draft->swapped = swapped;
  g_queue_insert_after (&scanner->frames, before, draft);
  return draft;
}

static guint16 *
get_row (const ImagerFrame *frame, int plane, int y)
{
  return (guint16 *) (frame->pixels.planes[plane] + y * frame->pixels.strides[plane]);
}

/* The colours that come apart on the wire. */
static int
count_colors (const ScannerPlan *plan)
{
  return plan->sensor.layout == IMAGER_LINE_THREE_ROWS ||
          plan->sensor.layout == IMAGER_LINE_RGB_PIXELS
      ? 3
      : 1;
}

static void
unpack (ImagerContext *context, const ImagerCaptureBuffer *buffer, int line, int color,
    int first_pixel, int count, guint16 *out)
{
  const ScannerPlan *plan = &((Scanner *) context->state)->plan;
  int wire = line * plan->wires + color % plan->wires;
  int step = plan->sensor.layout == IMAGER_LINE_RGB_PIXELS ? 3 : 1;

  scanner_variant (context->chip)
      ->unpack (buffer, buffer->data + wire * buffer->stride, context->format.bits, color,
          plan->latency + first_pixel * step + color % step, step, count, out);
}

static void
measure_black (ImagerContext *context, const ImagerCaptureBuffer *buffer)
{
  Scanner *scanner = context->state;
  const ImagerLineSensor *sensor = &scanner->plan.sensor;
  int n_lines = scanner->plan.buffer_lines;
  guint16 codes[MAX_BLACK_PIXELS];

  if (sensor->black < 2 || scanner->plan.synthetic)
    return;
  for (int color = 0; color < count_colors (&scanner->plan); color++) {
    double sums[2] = { 0 }, counts[2] = { 0 };

    /* The later half: in the first buffer, the clamp has settled best there. */
    for (int line = n_lines / 2; line < n_lines; line++) {
      unpack (context, buffer, line, color, sensor->dummy, sensor->black, codes);
      for (int x = 0; x < sensor->black; x++) {
        sums[(sensor->dummy + x) % 2] += codes[x];
        counts[(sensor->dummy + x) % 2]++;
      }
    }
    for (int parity = 0; parity < 2; parity++)
      scanner->black[color][parity] = sums[parity] / counts[parity];
  }
}

/* Mixes the line before into `row`, and keeps what `row` was for the next. */
static void
interpolate (guint16 *restrict row, guint16 *restrict previous, float weight, int width)
{
  for (int x = 0; x < width; x++) {
    guint16 code = row[x];

    row[x] = (guint16) (code + weight * (previous[x] - code) + 0.5F);
    previous[x] = code;
  }
}

/* `color` is the sensor's row, whichever data pins and plane it takes. */
static gboolean
place_row (ImagerContext *context, const ImagerCaptureBuffer *buffer, int line, int color,
    gboolean swapped, GError **error)
{
  Scanner *scanner = context->state;
  const ScannerPlan *plan = &scanner->plan;
  int width = context->format.width, height = context->format.height;
  int output = swapped ? 2 - color : color;
  gint64 number = (gint64) buffer->sequence * plan->buffer_lines + line;
  gint64 y = number - plan->discard - plan->delays[color];
  gboolean between = plan->overshoots[color] > 0;
  guint16 **previous = &scanner->previous[color].codes;
  gboolean follows = *previous && scanner->previous[color].next_line == number;

  scanner->previous[color].next_line = number + 1;
  if (between && (y < 0 || !follows)) {
    *previous = g_renew (guint16, *previous, width);
    unpack (context, buffer, line, output, plan->first_pixel, width, *previous);
  } else if (y >= 0) {
    Draft *draft = get_draft (context, y / height, swapped, error);

    if (!draft)
      return FALSE;

    int plane = plan->sensor.layout == IMAGER_LINE_GREEN_STRIPE ? 1
        : draft->swapped                                        ? 2 - color
                                                                : color;
    guint16 *row = get_row (draft->frame, plane, (int) (y % height));

    unpack (context, buffer, line, output, plan->first_pixel, width, row);
    if (between)
      interpolate (row, *previous, (float) plan->overshoots[color], width);
    draft->n_rows++;
  }
  return TRUE;
}

static gboolean
place_lines (ImagerContext *context, const ImagerCaptureBuffer *buffer, GError **error)
{
  const Scanner *scanner = context->state;
  const ScannerPlan *plan = &scanner->plan;

  for (int line = 0; line < plan->buffer_lines; line++) {
    gint64 time_ns = buffer->end_ns - llround ((plan->buffer_lines - line) * plan->line_ns);
    gboolean earlier = scanner->swapped_ns && time_ns < scanner->swapped_ns;

    for (int color = 0; color < count_colors (plan); color++) {
      if (!place_row (context, buffer, line, color, scanner->swapped != earlier, error))
        return FALSE;
    }
  }
  return TRUE;
}

static void
fill_between (guint16 *row, int first, int width)
{
  for (int x = first; x < width; x += 2)
    row[x] = (row[x > 0 ? x - 1 : 1] + row[x + 1 < width ? x + 1 : x - 1] + 1) / 2;
}

/* The samples are in the green plane: R G B G above B G R G. Red and blue come from their own
 * column in the pair of lines, so each output column has one gain, which shading can correct. */
static void
fill_green_stripe (const ImagerFrame *frame, int first_pixel)
{
  int width = frame->format.width, first_green = 1 - first_pixel % 2;

  for (int y = 0; y < frame->format.height; y += 2) {
    const guint16 *pair[] = { get_row (frame, 1, y), get_row (frame, 1, y + 1) };

    for (int line = y; line < y + 2; line++) {
      guint16 *red = get_row (frame, 0, line), *blue = get_row (frame, 2, line);

      for (int x = 1 - first_green; x < width; x += 2) {
        red[x] = pair[(first_pixel + x) / 2 % 2][x];
        blue[x] = pair[1 - (first_pixel + x) / 2 % 2][x];
      }
      fill_between (red, first_green, width);
      fill_between (blue, first_green, width);
    }
    fill_between (get_row (frame, 1, y), 1 - first_green, width);
    fill_between (get_row (frame, 1, y + 1), 1 - first_green, width);
  }
}

static void
describe (Scanner *scanner, ImagerFrame *frame, gint64 end_ns)
{
  int n_channels = 2 * count_colors (&scanner->plan);
  const Change *change;

  while ((change = g_queue_peek_head (&scanner->changes)) && change->end_ns <= frame->time_ns) {
    scanner->gain = change->gain;
    g_free (g_queue_pop_head (&scanner->changes));
  }
  frame->settling = change && change->begin_ns < end_ns;
  frame->gain = scanner->gain;
  frame->exposure_us = scanner->plan.line_ns / scanner->plan.wires / NS_PER_US;
  frame->black_level = 0;
  for (int i = 0; i < n_channels; i++)
    frame->black_level += scanner->black[i / 2][i % 2] / n_channels;
}

/* A buffer is no higher than a frame, so it completes at most one. */
static ImagerFrame *
take_finished (ImagerContext *context, const ImagerCaptureBuffer *buffer)
{
  Scanner *scanner = context->state;
  const ScannerPlan *plan = &scanner->plan;
  gint64 n_lines = (gint64) (buffer->sequence + 1) * plan->buffer_lines;
  int height = context->format.height, span = height + MAX (plan->delays[0], plan->delays[2]);
  Draft *draft;

  while ((draft = g_queue_peek_head (&scanner->frames))) {
    gint64 age = n_lines - plan->discard - (gint64) draft->frame->sequence * height;
    ImagerFrame *frame = NULL;

    if (age < span)
      break;
    if (draft->n_rows == height * count_colors (plan))
      frame = g_steal_pointer (&draft->frame);
    draft_free (g_queue_pop_head (&scanner->frames));
    if (!frame)
      continue;

    if (plan->sensor.layout == IMAGER_LINE_GREEN_STRIPE)
      fill_green_stripe (frame, plan->first_pixel);
    frame->time_ns = buffer->end_ns - llround (age * plan->line_ns);
    describe (scanner, frame, frame->time_ns + llround (span * plan->line_ns));
    return frame;
  }
  return NULL;
}

ImagerFrame *
scanner_decode (ImagerContext *context, ImagerCaptureBuffer *buffer, GError **error)
{
  ImagerFrame *frame = NULL;

  if (!buffer->broken && !imager_settings_get_int (context->settings, CTL_POWER_DOWN)) {
    measure_black (context, buffer);
    if (place_lines (context, buffer, error))
      frame = take_finished (context, buffer);
  }
  buffer->release (buffer);
  return frame;
}
