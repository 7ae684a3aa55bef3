/* The registers that the LM9617, LM9627 and KAC-9617 have in common. */
#pragma once

#include "emulator/assumed.h"
#include "emulator/camera/camera.h"

enum {
  REV = 0x01,
  MCFG0 = 0x02,
  MCFG1 = 0x03,
  PCR = 0x04,
  VCLKGEN = 0x05,
  VMODE0 = 0x06,
  VMODE1 = 0x07,
  VMODE2 = 0x08,
  SNAPMODE = 0x09,
  SROWS = 0x0b,
  SROWE = 0x0c,
  DROWS = 0x0e,
  DROWE = 0x0f,
  DCOLS = 0x10,
  DCOLE = 0x11,
  DWLSB = 0x12,
  ITIMEH = 0x13,
  ITIMEL = 0x14,
  RDELAYH = 0x15,
  RDELAYL = 0x16,
  FDELAYH = 0x17,
  FDELAYL = 0x18,
  VGAIN = 0x19,
  BLCOEFF = 0x26,
  BPTH0H = 0x27,
  BPTH0L = 0x28,
  BPTH1H = 0x29,
  BPTH1L = 0x2a,
};

#define MCFG0_POWER_UP_BUSY 0x80

/* A row of a register map: reset value, writable bits. */
#define REGISTER(name, ...) [name] = { #name, __VA_ARGS__ }

#define MONO_SITE \
  { \
    EMU_MONO_RED, 1 - EMU_MONO_RED - EMU_MONO_BLUE, EMU_MONO_BLUE \
  }

static inline int
bits (guint8 value, int high, int low)
{
  return (value >> low) & ((2 << (high - low)) - 1);
}

static inline gboolean
bit (guint8 value, int index)
{
  return bits (value, index, index);
}

/* A high register and the low one after it. */
static inline int
pair (const guint8 *r, int high_reg)
{
  return r[high_reg] << 8 | r[high_reg + 1];
}

void emu_family_write (EmuRegisters *registers, EmuHost *host, guint8 reg, guint8 value);
/* Fills in what is the same on all three chips. */
void emu_family_decode (const guint8 *r, EmuCameraSetup *setup);
/* The first rule that all three chips have and the setup breaks, or NULL. */
const char *emu_family_find_fault (const EmuCameraSetup *setup, double mclk_hz);
