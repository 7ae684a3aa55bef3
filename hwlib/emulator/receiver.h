/* The receiver on the emulated chip's data port. To the host it is an ImagerCapture. */
#pragma once

#include "emulator/model.h"

EmuReceiver *emu_receiver_new (EmuHost *host, EmuModel *model, gboolean live);
gint64 emu_receiver_get_epoch_ns (EmuReceiver *self);

/* FALSE if nobody will see this frame, so that the model need not make its pixels. */
gboolean emu_receiver_begin_frame (EmuReceiver *self, int width, int height, int bits);
/* FALSE once the frame has been given up, by either side. */
gboolean emu_receiver_is_receiving (EmuReceiver *self);
/* The next row, of the width that the frame began with. */
void emu_receiver_put_row (EmuReceiver *self, const guint16 *samples);
void emu_receiver_end_frame (EmuReceiver *self, gint64 end_ns);
/* The frame under way, if there is one, is lost. */
void emu_receiver_abort_frame (EmuReceiver *self);
