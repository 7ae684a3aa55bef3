/* The receiver on the emulated chip's data port. To the host it is an ImagerCapture. */
#pragma once

#include "emulator/board/model.h"

EmuReceiver *emu_receiver_new (EmuHost *host);
/* NULL while the capture is stopped. */
const ImagerCaptureFormat *emu_receiver_get_format (EmuReceiver *self);
/* The format by which the receiver triggers frames and rows, or NULL while it does not. */
const ImagerCaptureFormat *emu_receiver_get_triggers (EmuReceiver *self);

/* FALSE if nobody will see this frame or field, so that the model need not make its pixels. */
gboolean emu_receiver_begin_frame (EmuReceiver *self, gboolean interlaced, gboolean second_field);
/* FALSE once the frame has been given up, by either side. */
gboolean emu_receiver_is_receiving (EmuReceiver *self);
/* A row that is unlike the capture's format breaks the frame. */
void emu_receiver_put_row (
    EmuReceiver *self, const guint16 *samples, int width, int bits, ImagerPortFlags port);
void emu_receiver_end_frame (EmuReceiver *self, gint64 end_ns);

/* The frame under way, if there is one, will come marked as broken; */
void emu_receiver_break_frame (EmuReceiver *self);
/* is lost, which leaves a gap in the sequence; */
void emu_receiver_abort_frame (EmuReceiver *self);
/* or counts as never begun. */
void emu_receiver_withdraw_frame (EmuReceiver *self);
