/* Register fields, and a shadow of the chip's registers. */
#pragma once

#include <imager/chip.h>

#include "core/board.h"

/* A field's place is part of its constant: bits of one register, or of two joined by SPLIT. */
typedef guint32 ImagerField;

#define BITS(reg, msb, lsb) ((ImagerField) (0x8000U | (reg) << 6 | (msb) << 3 | (lsb)))
#define BIT(reg, bit) BITS (reg, bit, bit)
#define BYTE(reg) BITS (reg, 7, 0)
#define SPLIT(high, low) ((high) << 16 | (low))

/* A set of registers: bit n stands for address n. */
typedef guint64 ImagerRegisterSet;

#define REGISTER(address) (G_GUINT64_CONSTANT (1) << (address))
#define REGISTERS(first, last) ((REGISTER (last) - REGISTER (first)) | REGISTER (last))
#define ALL_REGISTERS G_MAXUINT64

guint imager_field_get (ImagerField field, const guint8 *image);
void imager_field_put (ImagerField field, guint8 *image, guint value);
guint imager_field_max (ImagerField field);
ImagerRegisterSet imager_field_registers (ImagerField field);
guint imager_field_top_register (ImagerField field);
/* Appends the field's bits in this register, if any: " VidGain=14", or " Itime[11:8]=1". */
void imager_field_describe (
    ImagerField field, const char *name, guint address, guint8 value, GString *text);

/* The shadow. Fields are staged in it, and a flush writes the registers that changed. */
typedef struct {
  guint8 next[IMAGER_N_REGISTERS]; /* what the chip holds after a flush */
  guint8 sent[IMAGER_N_REGISTERS]; /* what it was last sent */
  /* What the driver last staged. Staging the same again leaves a user's raw write alone. */
  guint8 staged[IMAGER_N_REGISTERS];
  ImagerRegisterSet dirty;
} ImagerShadow;

/* Goes back to the reset values, with every writable register still to be written. */
void imager_shadow_reset (ImagerShadow *shadow, const ImagerRegister *map);
void imager_shadow_stage (ImagerShadow *shadow, ImagerField field, guint value);
/* Takes note of a register that has been written. */
void imager_shadow_mark_sent (ImagerShadow *shadow, guint8 address, guint8 value);
