/* The registers that only the KAC-9617 has. */
#pragma once

#include "chips/camera/camera.h"

/* clang-format off */
enum {
  SWLSB = 0x0d,
  BGAIN = 0x1a,
  GGAIN, RGAIN, BP1SLOPEH, BP1SLOPEL, BP1LEVA, BP2SLOPEH, BP2SLOPEL, BP1LEVB,
  BP2LEV = 0x25,
  OCR = 0x2b,
};
/* clang-format on */

#define BP_MODE BIT (MCFG0, 2)
#define GAIN_MODE BIT (MCFG0, 0)
#define BLUE_GAIN BITS (BGAIN, 6, 0)
#define GREEN_GAIN BITS (GGAIN, 6, 0)
#define RED_GAIN BITS (RGAIN, 6, 0)
#define BP1_SLOPE SPLIT (BITS (BP1SLOPEH, 5, 0), BYTE (BP1SLOPEL))
#define BP2_SLOPE SPLIT (BITS (BP2SLOPEH, 5, 0), BYTE (BP2SLOPEL))
#define BL_CLIP BITS (BLCOEFF, 5, 3)
#define BL_ALPHA BITS (BLCOEFF, 2, 0)
#define PWDN_CGA BITS (PCR, 2, 1)
#define PUMP_CLK_GEN BITS (VCLKGEN, 7, 6)
#define HCLK_GEN BITS (VCLKGEN, 4, 0)
#define SNAP_ENABLE BIT (SNAPMODE, 0)
#define SW_MODE BIT (SWLSB, 7)
#define SW_END_ROW_LSB BIT (SWLSB, 1)
#define SW_START_ROW_LSB BIT (SWLSB, 0)
#define OFF_SIGN BIT (OCR, 7)
#define OFF_MAG BITS (OCR, 6, 1)

/* kac9617-response.c */

gboolean kac_check_response (const ImagerSettings *settings, GError **error);
/* Gives a frame its curve. Its gain and black level have to be known. */
void kac_describe_response (
    const ImagerSettings *settings, const guint8 *image, ImagerFrame *frame);
