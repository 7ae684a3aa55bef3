/* A camera's rows, from the array through the digital blocks to the receiver. */
#include "emulator/board/receiver.h"
#include "emulator/camera/sequencer.h"

#include <math.h>

static void
expose (EmuCamera *self, gint64 until_ns, gint64 exposure_ns)
{
  emu_pixels_expose (
      self->pixels, (until_ns - self->host->capture_start_ns) / 1e9, exposure_ns / 1e9);
}

static const char *
find_frame_fault (const EmuCamera *self)
{
  if (emu_receiver_get_triggers (self->host->receiver) && !(self->setup.port & IMAGER_PORT_SLAVE))
    return "the chip drives hsync and vsync against the host, since SlaveMode is clear";
  return self->timing.fault ? self->timing.fault : self->setup.fault;
}

void
emu_readout_begin (EmuCamera *self, gint64 exposure_ns)
{
  EmuReceiver *receiver = self->host->receiver;

  self->frame_fault = find_frame_fault (self);
  if (!emu_camera_drives_port (self) ||
      !emu_receiver_begin_frame (receiver, self->timing.interlaced, self->second_field))
    return;
  if (self->timing.fault)
    emu_receiver_break_frame (receiver);

  emu_pixels_begin_frame (self->pixels, &self->host->ambient, self->frame_count);
  /* A real chip's filter has settled on the frames that were not rendered. */
  if (!self->black_is_current) {
    expose (self, self->start_ns, exposure_ns);
    self->black_estimate =
        lround (emu_pixels_get_black (self->pixels, &self->setup.analog)) & self->setup.black.mask;
  }
}

void
emu_readout_row (EmuCamera *self, int row, gint64 exposed_until_ns, gint64 exposure_ns)
{
  const EmuCameraSetup *setup = &self->setup;
  EmuFramer framer = setup->framer;
  guint16 codes[EMU_COLUMNS], samples[EMU_DUMMY_PIXELS_MAX + EMU_COLUMNS];

  framer.halve_rows = self->timing.halve_rows;
  framer.interlaced = self->timing.interlaced;
  framer.second_field = self->second_field;
  if (!emu_framer_scans_row (&framer, row))
    return;

  expose (self, exposed_until_ns, exposure_ns);
  emu_pixels_read_row (self->pixels, &setup->analog, row, codes);
  emu_correct_bad_pixels (&setup->bad_pixel, codes);
  emu_compensate_black (&setup->black, &self->black_estimate, row, codes);
  if (row >= framer.rows.first && row <= framer.rows.last) {
    int width = emu_framer_pack_row (&framer, codes, samples);

    emu_receiver_put_row (self->host->receiver, samples, width, framer.bits, setup->port);
  }
}

/* Settings pass through forbidden states while they are written one by one, so a fault counts
 * only if it has stood for the whole of a captured frame, and only once. */
void
emu_readout_end (EmuCamera *self)
{
  gboolean captured = emu_receiver_is_receiving (self->host->receiver);

  if (captured) {
    if (self->frame_fault && self->frame_fault != self->reported_fault)
      emu_host_violation (self->host, "%s", self->frame_fault);
    self->reported_fault = self->frame_fault;
  }
  self->black_is_current = captured;
  emu_receiver_end_frame (self->host->receiver, self->end_ns);
}
