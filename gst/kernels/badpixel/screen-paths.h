/* The builds of screen-vector.c, and the reference that takes the runs too short for them. */
#pragma once

#include "screen.h"

int raw_screen_c_8 (guint16 *columns, const RawScreenRow *row, int first, int end);
int raw_screen_c_16 (guint16 *columns, const RawScreenRow *row, int first, int end);
int raw_screen_c_32 (guint16 *columns, const RawScreenRow *row, int first, int end);

int raw_screen_neon_8 (guint16 *columns, const RawScreenRow *row, int first, int end);
int raw_screen_neon_16 (guint16 *columns, const RawScreenRow *row, int first, int end);
int raw_screen_avx2_8 (guint16 *columns, const RawScreenRow *row, int first, int end);
int raw_screen_avx2_16 (guint16 *columns, const RawScreenRow *row, int first, int end);
int raw_screen_avx512_8 (guint16 *columns, const RawScreenRow *row, int first, int end);
int raw_screen_avx512_16 (guint16 *columns, const RawScreenRow *row, int first, int end);
