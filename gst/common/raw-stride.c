/* Many layouts can have one size, so each is ranked by how often hardware produces it. Receivers
 * round strides and row counts up to a power of two, and buffers up to whole pages. */
#include "raw-stride.h"

#define MAX_STRIDE_ALIGNMENT 1024
#define MAX_ROW_ALIGNMENT 64
#define MAX_DATA_ROWS 8 /* that a sensor adds, with its registers or statistics */
#define SMALL_PAGE 4096
#define LARGEST_PAGE 65536

typedef enum {
  RANK_EXACT, /* the format's own rows and nothing else */
  RANK_COMMON, /* one of those roundings */
  RANK_COMBINED, /* several of them */
  RANK_POSSIBLE, /* the size divides evenly, for no known reason */
  RANK_NONE,
} Rank;

typedef struct {
  Rank rank;
  gsize stride, rival;
} Best;

static guint64
round_up (guint64 value, guint64 step)
{
  return (value + step - 1) / step * step;
}

/* Of equals, the first stays. */
static void
consider (Best *best, gsize stride, Rank rank)
{
  if (rank < best->rank)
    *best = (Best){ rank, stride };
  else if (rank == best->rank && stride != best->stride && !best->rival)
    best->rival = stride;
}

/* How well what follows the last row is explained. */
static Rank
rank_tail (const RawRows *rows, guint64 stride, gsize size)
{
  guint64 used = stride * rows->n_rows;
  Rank rank = RANK_NONE;

  if (size == used)
    return RANK_EXACT;
  if (size == round_up (used, SMALL_PAGE) || size == used - stride + rows->row_bytes ||
      (size > used && size % stride == 0 && size - used <= MAX_DATA_ROWS * stride))
    return RANK_COMMON;
  for (guint step = 1; step <= MAX_ROW_ALIGNMENT; step *= 2) {
    guint64 with_spare_rows = stride * round_up (rows->n_rows, step);

    if (size == with_spare_rows)
      return RANK_COMMON;
    for (guint page = SMALL_PAGE; page <= LARGEST_PAGE; page *= 4) {
      if (size == round_up (with_spare_rows, page) && (page == SMALL_PAGE || step == 1))
        rank = RANK_COMBINED;
    }
  }
  return rank;
}

RawStrideGuess
raw_stride_infer (const RawRows *rows, gsize size)
{
  /* The last is for deep Bayer with the rows of GRAY16, which are padded less. */
  const gsize plain[] = { rows->usual_stride, rows->row_bytes, round_up (rows->row_bytes, 4) };
  Best best = { RANK_NONE, rows->usual_stride };

  for (guint i = 0; i < G_N_ELEMENTS (plain); i++) {
    Rank rank = rank_tail (rows, plain[i], size);

    if (rank == RANK_EXACT)
      return (RawStrideGuess){ plain[i], TRUE };
    consider (&best, plain[i], i == 0 ? rank : MIN (rank + 1, RANK_NONE));
  }
  for (guint step = 8; step <= MAX_STRIDE_ALIGNMENT; step *= 2) {
    gsize stride = round_up (rows->row_bytes, step);

    consider (&best, stride, MIN (rank_tail (rows, stride, size) + 1, RANK_NONE));
  }

  gsize even = size % rows->n_rows == 0 ? size / rows->n_rows : 0;
  if (even > rows->row_bytes && even % 16 == 0)
    consider (&best, even, RANK_POSSIBLE);
  if (size > rows->usual_stride * rows->n_rows && size % rows->usual_stride == 0)
    consider (&best, rows->usual_stride, RANK_POSSIBLE);
  if (even > rows->row_bytes && even % rows->sample_bytes == 0)
    consider (&best, even, RANK_POSSIBLE);
  return (RawStrideGuess){ best.stride, best.rank != RANK_NONE,
    best.rank != RANK_NONE ? best.rival : 0 };
}

char *
raw_stride_describe_doubt (const RawStrideGuess *guess, const RawRows *rows, gsize size)
{
  if (!guess->fits)
    return g_strdup_printf ("stride: a buffer of %zu bytes fits no layout of %d rows of %zu bytes, "
                            "so a stride of %zu is assumed; if the picture is sheared, check the "
                            "caps, or set stride to the camera's bytes a row",
        size, rows->n_rows, rows->row_bytes, guess->stride);
  if (guess->rival)
    return g_strdup_printf ("stride: a buffer of %zu bytes fits a stride of %zu, which is assumed, "
                            "and one of %zu; set stride to the camera's bytes a row",
        size, guess->stride, guess->rival);
  return NULL;
}
