/* A bank of 8-bit registers, some of which wait for a latch. */
#pragma once

#include "emulator/board/model.h"

/* A map is indexed by address. A row without a name is no register. */
typedef struct {
  const char *name;
  guint8 reset;
  guint8 writable;
  guint8 status; /* read-only bits that a write may carry; all other bits are reserved */
  guint8 latched; /* bits that wait for the latch */
} EmuRegister;

#define EMU_REGISTER_COUNT 256

/* What the snapshot logic and the bus both see. The names are those of the LM parts. */
typedef struct {
  gboolean software_trigger; /* FTriggerNow, until the logic has seen it */
  gboolean enabled; /* FTriggerEn */
  gboolean trigger_flag, read_flag; /* SsTrigFlag, SsRdFlag */
  gboolean sync; /* FtSync */
  gboolean reading; /* FtBusy */
} EmuSnapshotBits;

typedef struct {
  const EmuRegister *map;
  guint8 written[EMU_REGISTER_COUNT]; /* what a read gives */
  guint8 active[EMU_REGISTER_COUNT]; /* what the chip acts on */
  int unlock_step; /* how much of the chip's unlock sequence has been written */
  gboolean unlocked;
  EmuSnapshotBits snapshot;
} EmuRegisters;

void emu_registers_reset (EmuRegisters *self, const EmuRegister *map);
/* Reports what the map forbids, and stores the rest. */
void emu_registers_write (EmuRegisters *self, EmuHost *host, guint8 reg, guint8 value);
void emu_registers_latch (EmuRegisters *self);
