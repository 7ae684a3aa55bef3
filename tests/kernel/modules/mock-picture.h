/* The pixel formats of mock-receiver.c, and the pictures that it stores in them. */
#pragma once

#include <linux/module.h>
#include <media/v4l2-ctrls.h>

struct pixel_format {
  u32 fourcc, code;
  int bits; /* on the bus */
  bool grey, packed;
  int shift;
};

#define ORDER(order, bits, suffix, packed) \
  { \
    V4L2_PIX_FMT_S##order##bits##suffix, MEDIA_BUS_FMT_S##order##bits##_1X##bits, bits, 0, packed \
  }
#define BAYER(bits, suffix, packed) \
  ORDER (BGGR, bits, suffix, packed), ORDER (GBRG, bits, suffix, packed), \
      ORDER (GRBG, bits, suffix, packed), ORDER (RGGB, bits, suffix, packed)

static const struct pixel_format usual_formats[] = {
  { V4L2_PIX_FMT_GREY, MEDIA_BUS_FMT_Y8_1X8, 8, true },
  { V4L2_PIX_FMT_Y10, MEDIA_BUS_FMT_Y10_1X10, 10, true },
  { V4L2_PIX_FMT_Y12, MEDIA_BUS_FMT_Y12_1X12, 12, true },
  BAYER (8, , false),
  BAYER (10, , false),
  BAYER (12, , false),
  BAYER (14, , false),
  BAYER (10, P, true),
  BAYER (12, P, true),
  BAYER (14, P, true),
  {},
};

static const struct pixel_format isi_formats[] = {
  { V4L2_PIX_FMT_Y16, MEDIA_BUS_FMT_Y10_1X10, 10, true, false, 6 },
  {},
};

/* MIPI CSI-2: the top bytes of a group of samples, and then their low bits, the first's lowest. */
static void
store_sample (u8 *row, const struct pixel_format *format, int x, u32 sample)
{
  int n_low = format->bits - 8, group = n_low == 4 ? 2 : 4, place = x % group, i;

  if (format->packed) {
    row += x / group * (group * format->bits / 8);
    row[place] = sample >> n_low;
    for (i = 0; i < n_low; i++)
      row[group + (place * n_low + i) / 8] |= (sample >> i & 1) << (place * n_low + i) % 8;
  } else if (n_low) {
    ((__le16 *) row)[x] = cpu_to_le16 (sample << format->shift);
  } else {
    row[x] = sample;
  }
}

static int
read_control (struct v4l2_ctrl_handler *controls, u32 id)
{
  struct v4l2_ctrl *control = v4l2_ctrl_find (controls, id);

  return control ? v4l2_ctrl_g_ctrl (control) : 0;
}

static uint light = 100;
module_param (light, uint, 0644);
MODULE_PARM_DESC (light, "On the colour bars, in percent");

/* In full light, a lit bar is at half of full scale with 10 ms and gain code 0. The gain is an
 * IMX219's. */
static u32
get_lit_code (struct v4l2_ctrl_handler *controls, int bits)
{
  u64 exposure_us = 50 * read_control (controls, V4L2_CID_EXPOSURE) +
      100 * read_control (controls, V4L2_CID_EXPOSURE_ABSOLUTE);
  u64 code = div_u64 (exposure_us * light * 256 << bits,
      2000000 * (256 - read_control (controls, V4L2_CID_ANALOGUE_GAIN)));

  return min_t (u64, code, (1 << bits) - 1);
}

/* White, yellow, cyan, green, magenta, red, blue and black, under an RGGB mosaic. */
static bool
is_lit (int x, int y, int width)
{
  static const u8 bars_with[] = { 0x33, 0x0f, 0x55 }; /* red, green, blue */

  return bars_with[x % 2 + y % 2] >> (8 * x / width) & 1;
}

/* A sensor with controls sees colour bars. Any other sends 5x + 3(y mod 2), wrapping round. */
static void
draw (u8 *memory, const struct v4l2_pix_format *picture, const struct pixel_format *format,
    struct v4l2_ctrl_handler *controls)
{
  u32 stride = picture->bytesperline, lit = controls ? get_lit_code (controls, format->bits) : 0;
  int x, y, flip = read_control (controls, V4L2_CID_VFLIP);

  for (y = 0; y < picture->height; y++, memory += stride) {
    if (y >= 2) {
      memcpy (memory, memory - 2 * stride, stride);
      continue;
    }
    memset (memory, 0, stride);
    for (x = 0; x < picture->width; x++)
      store_sample (memory, format, x,
          controls ? lit * is_lit (x, y + flip, picture->width)
                   : (5 * x + 3 * y) % (1 << format->bits));
  }
}
