/* Hides byte order and misaligned rows from the kernels. */
#pragma once

#include "common/raw-frame.h"

typedef struct {
  guint8 *data;
  gsize size;
} RawStaging;

void raw_staging_clear (RawStaging *staging);

/* Whether the buffer's samples lie on multiples of their size. */
gboolean raw_staging_is_aligned (
    const RawFormat *format, const RawLayout *layout, GstBuffer *buffer);

/* Points the planes of `frame` at native, aligned samples. If they need a copy for that, it goes
 * into the planes of `room`, or where that is NULL into the staging memory. FALSE if there is
 * no memory for that. */
gboolean raw_staging_import (RawStaging *staging, RawFrame *frame, const RawFrame *room);

/* In place of an import: says in each plane of `frame` which byte order it has. */
void raw_staging_mark (RawFrame *frame);

/* Turns native samples into the frame's byte order. */
void raw_staging_export (const RawFrame *frame);
