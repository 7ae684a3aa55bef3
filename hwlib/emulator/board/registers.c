#include "emulator/board/registers.h"

#include <string.h>

void
emu_registers_reset (EmuRegisters *self, const EmuRegister *map)
{
  *self = (EmuRegisters){ .map = map };
  for (int reg = 0; reg < EMU_REGISTER_COUNT; reg++)
    self->written[reg] = map[reg].reset;
  emu_registers_latch (self);
}

void
emu_registers_write (EmuRegisters *self, EmuHost *host, guint8 reg, guint8 value)
{
  const EmuRegister *info = &self->map[reg];

  if (!info->name) {
    emu_host_violation (host, "write to %02Xh, where there is no register", reg);
    return;
  }
  if (info->status == 0xff)
    emu_host_violation (host, "write to %s, which is read-only", info->name);
  else if (value & ~(info->writable | info->status))
    emu_host_violation (host, "%02Xh sets reserved bits of %s", value, info->name);

  self->written[reg] = (self->written[reg] & ~info->writable) | (value & info->writable);
  self->active[reg] = (self->active[reg] & info->latched) | (self->written[reg] & ~info->latched);
}

void
emu_registers_latch (EmuRegisters *self)
{
  memcpy (self->active, self->written, sizeof self->active);
}
