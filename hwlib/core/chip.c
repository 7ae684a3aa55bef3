#include "core/driver.h"

const ImagerChip *
imager_chip_get (guint index)
{
  const ImagerChip *const *chip = imager_chips;

  for (; *chip && index > 0; index--)
    chip++;
  return *chip;
}

const ImagerChip *
imager_chip_find (const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  g_return_val_if_fail (name, NULL);
  for (const ImagerChip *const *chip = imager_chips; *chip; chip++) {
    if (!g_ascii_strcasecmp (name, (*chip)->name) || !g_ascii_strcasecmp (name, (*chip)->title))
      return *chip;
    g_string_append_printf (names, "%s%s", names->len ? ", " : "", (*chip)->name);
  }
  g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_NOT_FOUND,
      "There is no chip \"%s\". Give one of %s.", name, names->str);
  return NULL;
}

const char *
imager_chip_get_name (const ImagerChip *chip)
{
  return chip->name;
}

const char *
imager_chip_get_title (const ImagerChip *chip)
{
  return chip->title;
}

const char *
imager_chip_get_description (const ImagerChip *chip)
{
  return chip->description;
}

void
imager_chip_get_limits (const ImagerChip *chip, ImagerLimits *limits)
{
  chip->driver->get_limits (chip, NULL, limits);
}

/* The chip's tables as one list. It is made on first use, and never freed. */
typedef struct {
  ImagerControlEntry entries[N_CONTROL_IDS];
  guint length;
  int positions[N_CONTROL_IDS]; /* by id: the index + 1 */
} ControlIndex;

static void
list_choices (ImagerControl *control, const ImagerChoice *choices)
{
  guint count = (guint) control->maximum + 1;
  const char **texts = g_new0 (const char *, 2 * count + 1);

  for (guint i = 0; i < count; i++) {
    texts[i] = choices[i].name;
    texts[count + 1 + i] = choices[i].description;
  }
  control->choices = texts;
  control->choice_descriptions = texts + count + 1;
}

static void
index_table (ControlIndex *index, const ImagerControlEntry *table)
{
  for (; table && table->info.description; table++) {
    ImagerControlEntry *entry = &index->entries[index->length];

    *entry = *table;
    entry->info.name = imager_control_name (table->id);
    if (table->choices)
      list_choices (&entry->info, table->choices);
    index->positions[table->id] = (int) ++index->length;
  }
}

static const ControlIndex *
get_index (const ImagerChip *chip)
{
  static GMutex lock;
  static GHashTable *indices;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  if (!indices)
    indices = g_hash_table_new (NULL, NULL);

  ControlIndex *index = g_hash_table_lookup (indices, chip);
  if (!index) {
    index = g_new0 (ControlIndex, 1);
    if (!chip->driver->make_board)
      index_table (index, imager_common_controls);
    for (guint i = 0; i < G_N_ELEMENTS (chip->controls); i++)
      index_table (index, chip->controls[i]);
    g_hash_table_insert (indices, (gpointer) chip, index);
  }
  return index;
}

const ImagerControlEntry *
imager_chip_get_entry (const ImagerChip *chip, guint index)
{
  const ControlIndex *list = get_index (chip);

  return index < list->length ? &list->entries[index] : NULL;
}

int
imager_chip_find_entry (const ImagerChip *chip, const char *name)
{
  const ControlIndex *list = get_index (chip);

  for (guint i = 0; i < list->length; i++) {
    if (g_str_equal (list->entries[i].info.name, name))
      return (int) i;
  }
  return -1;
}

int
imager_chip_find_id (const ImagerChip *chip, ImagerControlId id)
{
  return get_index (chip)->positions[id] - 1;
}

const ImagerControl *
imager_chip_get_control (const ImagerChip *chip, guint index)
{
  const ImagerControlEntry *entry = imager_chip_get_entry (chip, index);

  return entry ? &entry->info : NULL;
}

const ImagerControl *
imager_chip_find_control (const ImagerChip *chip, const char *name)
{
  return imager_chip_get_control (chip, imager_chip_find_entry (chip, name));
}

const ImagerRegister *
imager_chip_get_register (const ImagerChip *chip, guint index)
{
  const ImagerRegister *reg = chip->registers;

  for (; reg->name && index > 0; index--)
    reg++;
  return reg->name ? reg : NULL;
}

static const ImagerNamedField *
get_named_field (const ImagerChip *chip, guint index)
{
  for (guint i = 0; i < G_N_ELEMENTS (chip->fields); i++) {
    for (const ImagerNamedField *named = chip->fields[i]; named && named->name; named++) {
      if (index-- == 0)
        return named;
    }
  }
  return NULL;
}

const char *
imager_chip_get_field (const ImagerChip *chip, guint index, guint *first)
{
  const ImagerNamedField *named = get_named_field (chip, index);

  if (named && first)
    *first = imager_field_top_register (named->field);
  return named ? named->name : NULL;
}

guint
imager_chip_decode_field (
    const ImagerChip *chip, guint index, const guint8 registers[IMAGER_N_REGISTERS])
{
  const ImagerNamedField *named = get_named_field (chip, index);

  return named ? imager_field_get (named->field, registers) : 0;
}
