#include "core/registers.h"

#include <string.h>

/* One half of a field constant. An absent half has no bits. */
typedef struct {
  guint address, lsb, width;
} Part;

static Part
decode_part (guint half)
{
  guint msb = (half >> 3) & 7, lsb = half & 7;

  return (Part){ (half >> 6) & (IMAGER_N_REGISTERS - 1), lsb, (half & 0x8000) ? msb - lsb + 1 : 0 };
}

static guint
get_part (Part part, const guint8 *image)
{
  return (image[part.address] >> part.lsb) & ((1U << part.width) - 1);
}

static void
put_part (Part part, guint8 *image, guint value)
{
  guint mask = ((1U << part.width) - 1) << part.lsb;

  image[part.address] = (image[part.address] & ~mask) | ((value << part.lsb) & mask);
}

guint
imager_field_get (ImagerField field, const guint8 *image)
{
  Part high = decode_part (field >> 16), low = decode_part (field);

  return get_part (high, image) << low.width | get_part (low, image);
}

void
imager_field_put (ImagerField field, guint8 *image, guint value)
{
  Part high = decode_part (field >> 16), low = decode_part (field);

  g_return_if_fail (value <= imager_field_max (field));
  put_part (high, image, value >> low.width);
  put_part (low, image, value);
}

guint
imager_field_max (ImagerField field)
{
  return (1U << (decode_part (field >> 16).width + decode_part (field).width)) - 1;
}

ImagerRegisterSet
imager_field_registers (ImagerField field)
{
  Part high = decode_part (field >> 16), low = decode_part (field);

  return (high.width ? REGISTER (high.address) : 0) | (low.width ? REGISTER (low.address) : 0);
}

guint
imager_field_top_register (ImagerField field)
{
  return decode_part (field >> 16 ? field >> 16 : field).address;
}

void
imager_field_describe (
    ImagerField field, const char *name, guint address, guint8 value, GString *text)
{
  Part high = decode_part (field >> 16), low = decode_part (field);
  gboolean is_high = high.width && high.address == address;
  Part part = is_high ? high : low;
  guint first = is_high ? low.width : 0;

  if (part.address != address)
    return;
  g_string_append_printf (text, " %s", name);
  if (high.width && part.width > 1)
    g_string_append_printf (text, "[%u:%u]", first + part.width - 1, first);
  else if (high.width)
    g_string_append_printf (text, "[%u]", first);
  g_string_append_printf (text, "=%u", (value >> part.lsb) & ((1U << part.width) - 1));
}

void
imager_shadow_reset (ImagerShadow *shadow, const ImagerRegister *map)
{
  memset (shadow, 0, sizeof *shadow);
  for (const ImagerRegister *reg = map; reg->name; reg++) {
    shadow->next[reg->address] = reg->reset_value;
    shadow->sent[reg->address] = reg->reset_value;
    shadow->staged[reg->address] = reg->reset_value;
    if (reg->writable)
      shadow->dirty |= REGISTER (reg->address);
  }
}

void
imager_shadow_stage (ImagerShadow *shadow, ImagerField field, guint value)
{
  if (!field || imager_field_get (field, shadow->staged) == value)
    return;
  imager_field_put (field, shadow->staged, value);
  imager_field_put (field, shadow->next, value);

  ImagerRegisterSet touched = imager_field_registers (field);
  for (guint address = 0; address < IMAGER_N_REGISTERS; address++) {
    if ((touched & REGISTER (address)) && shadow->next[address] != shadow->sent[address])
      shadow->dirty |= REGISTER (address);
  }
}

void
imager_shadow_mark_sent (ImagerShadow *shadow, guint8 address, guint8 value)
{
  shadow->next[address] = shadow->sent[address] = value;
  shadow->dirty &= ~REGISTER (address);
}
