#include "tiff-tags.h"

#include <math.h>
#include <string.h>

#define ENTRY_BYTES 12
#define PHOTOMETRIC_CFA 32803
#define PHOTOMETRIC_LINEAR_RAW 34892

/* TIFF 6.0, section 2. */
enum {
  TYPE_SBYTE = 6,
  TYPE_RATIONAL = 5,
  TYPE_SSHORT = 8,
  TYPE_SLONG = 9,
  TYPE_SRATIONAL = 10,
  TYPE_FLOAT = 11,
  TYPE_DOUBLE = 12,
};

static guint
get_type_bytes (guint type)
{
  static const guint8 sizes[] = { 0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4 };

  return type < G_N_ELEMENTS (sizes) ? sizes[type] : 0;
}

static guint64
read_uint (const guint8 *bytes, guint size, gboolean big_endian)
{
  guint64 value = 0;

  for (guint i = 0; i < size; i++)
    value = value << 8 | bytes[big_endian ? i : size - 1 - i];
  return value;
}

static const guint8 *
peek_bytes (const TiffTags *tags, guint64 offset, guint64 size)
{
  if (tags->peek)
    return size <= 4 * TIFF_TAGS_MAX_BLOCKS ? tags->peek (tags->source, offset, size) : NULL;
  return offset + size <= tags->size ? (const guint8 *) tags->source + offset : NULL;
}

static guint64
get_value_bytes (const TiffTags *tags, const guint8 *entry)
{
  return get_type_bytes (read_uint (entry + 2, 2, tags->big_endian)) *
      read_uint (entry + 4, 4, tags->big_endian);
}

static TiffValues
find_values (const TiffTags *tags, const TiffDirectory *directory, guint tag)
{
  const gboolean big = tags->big_endian;

  for (guint i = 0; i < directory->n_entries; i++) {
    const guint8 *entry = directory->entries + i * ENTRY_BYTES;
    if (read_uint (entry, 2, big) != tag)
      continue;

    guint64 size = get_value_bytes (tags, entry);
    const guint8 *bytes =
        size <= 4 ? entry + 8 : peek_bytes (tags, read_uint (entry + 8, 4, big), size);
    if (size && bytes)
      return (TiffValues){ bytes, read_uint (entry + 2, 2, big), read_uint (entry + 4, 4, big), big,
        entry };
  }
  return (TiffValues){ 0 };
}

static guint32
find_uint (const TiffTags *tags, const TiffDirectory *directory, guint tag, guint32 fallback)
{
  TiffValues values = find_values (tags, directory, tag);

  return values.count ? tiff_values_get_uint (&values, 0) : fallback;
}

static void
include_blocks (TiffTags *tags, const TiffDirectory *directory, guint offsets_tag, guint sizes_tag)
{
  TiffValues offsets = find_values (tags, directory, offsets_tag);
  TiffValues sizes = find_values (tags, directory, sizes_tag);

  if (offsets.count > TIFF_TAGS_MAX_BLOCKS - tags->n_blocks) {
    tags->is_past_limits = TRUE;
    return;
  }
  tags->n_blocks += offsets.count;
  for (guint32 i = 0; i < offsets.count; i++) {
    guint64 end = (guint64) tiff_values_get_uint (&offsets, i) + tiff_values_get_uint (&sizes, i);
    tags->end = MAX (tags->end, end);
  }
}

static void
include_values (TiffTags *tags, const TiffDirectory *directory)
{
  for (guint i = 0; i < directory->n_entries; i++) {
    const guint8 *entry = directory->entries + i * ENTRY_BYTES;
    guint64 size = get_value_bytes (tags, entry);

    if (size > 4)
      tags->tags_end = MAX (tags->tags_end, read_uint (entry + 8, 4, tags->big_endian) + size);
  }
}

static gboolean
is_raw_picture (const TiffTags *tags, const TiffDirectory *directory)
{
  guint32 photometric = find_uint (tags, directory, TAG_PHOTOMETRIC, 0);

  return (photometric == PHOTOMETRIC_CFA || photometric == PHOTOMETRIC_LINEAR_RAW) &&
      find_uint (tags, directory, TAG_SUBFILE_TYPE, 0) == 0;
}

static gboolean
read_directory (TiffTags *tags, guint64 offset, TiffDirectory *directory)
{
  const guint8 *head = peek_bytes (tags, offset, 2);
  guint n_entries = head ? read_uint (head, 2, tags->big_endian) : 0;

  if (n_entries > TIFF_TAGS_MAX_ENTRIES || ++tags->n_directories > TIFF_TAGS_MAX_DIRECTORIES) {
    tags->is_past_limits = TRUE;
    return FALSE;
  }

  /* The offset of the next directory follows the entries. */
  guint size = n_entries * ENTRY_BYTES + 4;
  tags->tags_end = MAX (tags->tags_end, offset + 2 + size);
  *directory = (TiffDirectory){ peek_bytes (tags, offset + 2, size), n_entries };
  return directory->entries != NULL;
}

/* Only the main chain is followed: writers leave junk in the other directories' links. */
static void
scan_directories (TiffTags *tags, guint64 offset, gboolean follow_chain)
{
  static const guint links[] = { TAG_SUB_DIRECTORIES, TAG_EXIF_DIRECTORY, TAG_GPS_DIRECTORY };
  TiffDirectory directory;

  while (offset && read_directory (tags, offset, &directory)) {
    if (!tags->first.entries)
      tags->first = directory;
    if (!tags->raw.entries && is_raw_picture (tags, &directory))
      tags->raw = directory;
    include_values (tags, &directory);
    include_blocks (tags, &directory, TAG_STRIP_OFFSETS, TAG_STRIP_BYTE_COUNTS);
    include_blocks (tags, &directory, TAG_TILE_OFFSETS, TAG_TILE_BYTE_COUNTS);

    for (guint i = 0; i < G_N_ELEMENTS (links); i++) {
      TiffValues children = find_values (tags, &directory, links[i]);
      for (guint32 j = 0; j < MIN (children.count, TIFF_TAGS_MAX_DIRECTORIES); j++)
        scan_directories (tags, tiff_values_get_uint (&children, j), FALSE);
    }
    if (!follow_chain)
      break;
    offset = read_uint (directory.entries + directory.n_entries * ENTRY_BYTES, 4, tags->big_endian);
  }
}

static gboolean
scan (TiffTags *tags)
{
  const guint8 *header = peek_bytes (tags, 0, 8);

  if (!header || (memcmp (header, "II*\0", 4) != 0 && memcmp (header, "MM\0*", 4) != 0))
    return FALSE;
  tags->big_endian = header[0] == 'M';
  tags->tags_end = 8;
  scan_directories (tags, read_uint (header + 4, 4, tags->big_endian), TRUE);
  tags->end = MAX (tags->end, tags->tags_end);
  tags->is_dng = find_values (tags, &tags->first, TAG_DNG_VERSION).count > 0;
  return TRUE;
}

gboolean
tiff_tags_scan (TiffTags *tags, const guint8 *bytes, gsize size)
{
  *tags = (TiffTags){ .source = bytes, .size = size };
  return scan (tags);
}

gboolean
tiff_tags_scan_source (TiffTags *tags, TiffPeekFunc peek, gconstpointer source)
{
  *tags = (TiffTags){ .peek = peek, .source = source };
  return scan (tags);
}

TiffValues
tiff_tags_get (const TiffTags *tags, guint tag)
{
  return find_values (tags, &tags->raw, tag);
}

TiffValues
tiff_tags_get_shared (const TiffTags *tags, guint tag)
{
  TiffValues values = tiff_tags_get (tags, tag);

  return values.count ? values : find_values (tags, &tags->first, tag);
}

guint32
tiff_tags_get_uint (const TiffTags *tags, guint tag, guint32 fallback)
{
  return find_uint (tags, &tags->raw, tag, fallback);
}

static double
read_number (const guint8 *bytes, guint type, gboolean big)
{
  union {
    guint64 u64;
    guint32 u32;
    double f64;
    float f32;
  } bits;

  switch (type) {
    case TYPE_SBYTE:
      return (gint8) bytes[0];
    case TYPE_SSHORT:
      return (gint16) read_uint (bytes, 2, big);
    case TYPE_SLONG:
      return (gint32) read_uint (bytes, 4, big);
    case TYPE_RATIONAL:
      return (double) read_uint (bytes, 4, big) / read_uint (bytes + 4, 4, big);
    case TYPE_SRATIONAL:
      return (double) (gint32) read_uint (bytes, 4, big) / (gint32) read_uint (bytes + 4, 4, big);
    case TYPE_FLOAT:
      bits.u32 = read_uint (bytes, 4, big);
      return bits.f32;
    case TYPE_DOUBLE:
      bits.u64 = read_uint (bytes, 8, big);
      return bits.f64;
    default:
      return read_uint (bytes, get_type_bytes (type), big);
  }
}

double
tiff_values_get (const TiffValues *values, guint32 index)
{
  if (index >= values->count)
    return 0;

  double number = read_number (values->bytes + (gsize) index * get_type_bytes (values->type),
      values->type, values->big_endian);
  return isfinite (number) ? number : 0;
}

guint32
tiff_values_get_uint (const TiffValues *values, guint32 index)
{
  double number = tiff_values_get (values, index);

  return number >= 0 && number <= G_MAXUINT32 ? (guint32) number : 0;
}

gboolean
tiff_values_get_fraction (const TiffValues *values, int *numerator, int *denominator)
{
  if (!values->count || (values->type != TYPE_RATIONAL && values->type != TYPE_SRATIONAL))
    return FALSE;

  gint32 n = read_uint (values->bytes, 4, values->big_endian);
  gint32 d = read_uint (values->bytes + 4, 4, values->big_endian);
  if (n <= 0 || d <= 0)
    return FALSE;
  *numerator = n;
  *denominator = d;
  return TRUE;
}
