/* probe, dump, read, write: these attach to the bus, and leave the chip running as it is. */
#include "imagerctl.h"

#include <stdio.h>
#include <string.h>

/* With the sadr pin low, and high. */
static const guint datasheet_addresses[] = { 0x55, 0x33 };

static const char *const write_only_chips[] = { "lm9810", "lm9820", NULL };

/* Reserved registers of the LM98519, which keep their reset values. */
static const struct {
  guint8 address, value;
} serial_signature[] = { { 0x34, 0x32 }, { 0x35, 0x54 } };

static gboolean force;

static const ImagerRegister *
find_register (const ImagerChip *chip, guint address)
{
  const ImagerRegister *reg;

  for (guint i = 0; (reg = imager_chip_get_register (chip, i)) && reg->address != address;)
    i++;
  return reg;
}

/* Decimal, or hexadecimal as 0x2b or, as the datasheets write it, 2Bh. */
static gboolean
parse_number (const char *text, guint max, guint *number)
{
  g_autofree char *digits = g_ascii_strdown (text, -1);
  gboolean prefixed = g_str_has_prefix (digits, "0x");
  gboolean suffixed = !prefixed && g_str_has_suffix (digits, "h");
  guint64 value = 0;

  if (suffixed)
    digits[strlen (digits) - 1] = '\0';

  gboolean valid = g_ascii_string_to_unsigned (
      digits + (prefixed ? 2 : 0), prefixed || suffixed ? 16 : 10, 0, max, &value, NULL);
  *number = value;
  return valid;
}

static gboolean
parse_register (const ImagerChip *chip, const char *text, guint *address, GError **error)
{
  const ImagerRegister *reg;

  for (guint i = 0; (reg = imager_chip_get_register (chip, i)); i++) {
    *address = reg->address;
    if (g_ascii_strcasecmp (text, reg->name) == 0)
      return TRUE;
  }
  return parse_number (text, IMAGER_N_REGISTERS - 1, address) ||
      usage_error (error,
          "The %s has no register \"%s\". Give an address up to 0x%02x, or a name that "
          "`imagerctl dump %s` shows.",
          imager_chip_get_title (chip), text, IMAGER_N_REGISTERS - 1, imager_chip_get_name (chip));
}

static gboolean
is_write_only (const Invocation *invocation)
{
  return g_strv_contains (write_only_chips, imager_chip_get_name (invocation->chip)) ||
      imager_device_get (invocation->device, "write-only") == 1;
}

static gboolean
attach (Invocation *invocation, GError **error)
{
  invocation_announce (invocation);
  if (is_write_only (invocation))
    fprintf (stderr,
        "imagerctl: the %s's registers are write-only. This is the driver's shadow copy, which "
        "knows only what this command wrote\n",
        imager_chip_get_title (invocation->chip));
  return imager_device_attach (invocation->device, error);
}

static gboolean
probe_address (Invocation *invocation, guint address, int *n_found, GError **error)
{
  ImagerDevice *device = invocation->device;
  g_autoptr (GError) cause = NULL;
  guint rev_address;
  guint8 rev;

  if (parse_register (invocation->chip, "REV", &rev_address, &cause) &&
      imager_device_set (device, "address", address, &cause) &&
      imager_device_attach (device, &cause) &&
      imager_device_read_register (device, rev_address, &rev, &cause)) {
    printf ("0x%02x: answers, REV 0x%02x\n", address, rev);
    ++*n_found;
  } else if (g_error_matches (cause, IMAGER_ERROR, IMAGER_ERROR_NO_ACK)) {
    printf ("0x%02x: no answer\n", address);
  } else if (g_error_matches (cause, IMAGER_ERROR, IMAGER_ERROR_BUSY)) {
    printf ("0x%02x: in use. %s\n", address, cause->message);
  } else {
    g_propagate_error (error, g_steal_pointer (&cause));
    return FALSE;
  }
  imager_device_close (device);
  return TRUE;
}

/* A serial port has no acknowledge, so only known values show that a chip is there. */
static gboolean
probe_serial (Invocation *invocation, GError **error)
{
  const char *title = imager_chip_get_title (invocation->chip);
  guint8 value;

  if (is_write_only (invocation))
    return usage_error (
        error, "probe: the %s is write-only, and cannot answer. Try `imagerctl capture`.", title);
  if (!attach (invocation, error))
    return FALSE;
  for (guint i = 0; i < G_N_ELEMENTS (serial_signature); i++) {
    if (!imager_device_read_register (
            invocation->device, serial_signature[i].address, &value, error))
      return FALSE;
    if (value != serial_signature[i].value) {
      g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_NO_ACK,
          "No %s answers: register 0x%02x reads 0x%02x, not 0x%02x. Check the supply, the reset "
          "pin, and the four serial lines.",
          title, serial_signature[i].address, value, serial_signature[i].value);
      return FALSE;
    }
  }
  printf ("The %s answers\n", title);
  return TRUE;
}

static gboolean
probe (Invocation *invocation, GError **error)
{
  gboolean given = invocation_has_set (invocation, "address");
  int n_found = 0;

  if (invocation_is_scanner (invocation))
    return probe_serial (invocation, error);
  invocation_announce (invocation);
  for (guint i = 0; i < (given ? 1 : G_N_ELEMENTS (datasheet_addresses)); i++) {
    guint address =
        given ? imager_device_get (invocation->device, "address") : datasheet_addresses[i];

    if (!probe_address (invocation, address, &n_found, error))
      return FALSE;
  }
  if (n_found == 0)
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_NO_ACK,
        "No chip answers. Check the bus number, the supply, mclk, and the reset and pdwn pins.");
  return n_found > 0;
}

gboolean
read_registers (ImagerDevice *device, guint8 values[IMAGER_N_REGISTERS], GError **error)
{
  const ImagerRegister *reg;

  for (guint i = 0; (reg = imager_chip_get_register (imager_device_get_chip (device), i)); i++) {
    if (!imager_device_read_register (device, reg->address, &values[reg->address], error))
      return FALSE;
  }
  return TRUE;
}

static int
get_name_width (const ImagerChip *chip)
{
  const ImagerRegister *reg;
  int width = 10;

  for (guint i = 0; (reg = imager_chip_get_register (chip, i)); i++)
    width = MAX (width, (int) strlen (reg->name));
  return width;
}

static gboolean
dump (Invocation *invocation, GError **error)
{
  const ImagerChip *chip = invocation->chip;
  guint8 values[IMAGER_N_REGISTERS] = { 0 };
  const ImagerRegister *reg;

  if (!attach (invocation, error) || !read_registers (invocation->device, values, error))
    return FALSE;
  for (guint i = 0; (reg = imager_chip_get_register (chip, i)); i++) {
    g_autoptr (GString) line = g_string_new (NULL);
    guint8 value = values[reg->address];
    const char *field;
    guint first;

    g_string_printf (line, "0x%02x %-*s 0x%02x%c", reg->address, get_name_width (chip), reg->name,
        value, (value ^ reg->reset_value) & reg->writable ? '*' : ' ');
    for (guint f = 0; (field = imager_chip_get_field (chip, f, &first)); f++) {
      if (first == reg->address)
        g_string_append_printf (line, " %s=%u", field, imager_chip_decode_field (chip, f, values));
    }
    puts (g_strchomp (line->str));
  }
  return TRUE;
}

static gboolean
print_register (Invocation *invocation, guint address, GError **error)
{
  const ImagerRegister *reg = find_register (invocation->chip, address);
  guint8 value;

  if (!imager_device_read_register (invocation->device, address, &value, error))
    return FALSE;
  printf ("0x%02x %-10s 0x%02x\n", address, reg ? reg->name : "-", value);
  return TRUE;
}

static gboolean
read_some (Invocation *invocation, GError **error)
{
  GPtrArray *words = invocation->operands;
  g_autofree guint *addresses = g_new0 (guint, words->len + 1);

  if (words->len == 0)
    return usage_error (error, "Name a register, by its name or its address.");
  for (guint i = 0; i < words->len; i++) {
    if (!parse_register (invocation->chip, words->pdata[i], &addresses[i], error))
      return FALSE;
  }
  if (!attach (invocation, error))
    return FALSE;
  for (guint i = 0; i < words->len; i++) {
    if (!print_register (invocation, addresses[i], error))
      return FALSE;
  }
  return TRUE;
}

typedef struct {
  guint address, value;
} Write;

static gboolean
parse_write (const ImagerChip *chip, char **words, Write *write, GError **error)
{
  if (!parse_register (chip, words[0], &write->address, error))
    return FALSE;
  if (!parse_number (words[1], G_MAXUINT8, &write->value))
    return usage_error (
        error, "%s: cannot be \"%s\". Give 0 to 255, or 0x00 to 0xff.", words[0], words[1]);
  if (force)
    return TRUE;

  const ImagerRegister *reg = find_register (chip, write->address);
  if (!reg || !reg->writable)
    return usage_error (error, "%s: is %s. --force writes it all the same.", words[0],
        reg ? "read-only" : "not a documented register");

  guint forbidden = (write->value ^ reg->reset_value) & ~reg->writable;
  return !forbidden ||
      usage_error (error, "%s: the bits 0x%02x are reserved or read-only. --force writes them.",
          reg->name, forbidden);
}

static gboolean
write_some (Invocation *invocation, GError **error)
{
  guint n_writes = invocation->operands->len / 2;
  g_autofree Write *writes = g_new0 (Write, n_writes + 1);

  if (n_writes == 0 || invocation->operands->len % 2)
    return usage_error (error, "Give a register and then its value, as in `VGAIN 0x10`.");
  /* All are checked first, so that a slip does not leave half a sequence in the chip. */
  for (guint i = 0; i < n_writes; i++) {
    if (!parse_write (
            invocation->chip, (char **) invocation->operands->pdata + 2 * i, &writes[i], error))
      return FALSE;
  }
  if (!attach (invocation, error))
    return FALSE;
  for (guint i = 0; i < n_writes; i++) {
    if (!imager_device_write_register (
            invocation->device, writes[i].address, writes[i].value, error))
      return FALSE;
  }
  /* Only now, since a sequence may not bear reads between its steps. */
  for (guint i = 0; i < n_writes; i++) {
    if (find_register (invocation->chip, writes[i].address) &&
        !print_register (invocation, writes[i].address, error))
      return FALSE;
  }
  return TRUE;
}

const Command probe_command = {
  .name = "probe",
  .synopsis = "[CHIP] bus=DEVICE [address=N]",
  .summary = "See whether a chip answers on a bus",
  .details = "Reads REV at the given address, or else at 0x55 and 0x33, and at no other.\n"
             "REV does not tell the cameras apart. For an LM98519, name the chip.\n",
  .flags = TAKES_CHIP | CHIP_IS_OPTIONAL | TAKES_CONTROLS,
  .run = probe,
};

const Command dump_command = {
  .name = "dump",
  .synopsis = "CHIP [bus=DEVICE] [address=N]",
  .summary = "Show all registers, decoded by field",
  .details = "A * marks a register that differs from its reset value. The chip is not reset.\n",
  .flags = TAKES_CHIP | TAKES_CONTROLS,
  .run = dump,
};

const Command read_command = {
  .name = "read",
  .synopsis = "CHIP REGISTER... [bus=DEVICE] [address=N]",
  .summary = "Read registers",
  .details = "A REGISTER is a name (VGAIN) or an address (25, 0x19, 19h). The chip is not reset.\n",
  .flags = TAKES_CHIP | TAKES_OPERANDS | TAKES_CONTROLS,
  .run = read_some,
};

const Command write_command = {
  .name = "write",
  .synopsis = "CHIP REGISTER VALUE [REGISTER VALUE...] [bus=DEVICE] [address=N]",
  .summary = "Write registers, and read them back",
  .details = "The chip is not reset. The KAC-9617 holds some values back until `UPDATE 1`.\n",
  .flags = TAKES_CHIP | TAKES_OPERANDS | TAKES_CONTROLS,
  .options = (const GOptionEntry[]){ { "force", 'f', 0, G_OPTION_ARG_NONE, &force,
                                         "Allow reserved bits and addresses", NULL },
      { 0 } },
  .run = write_some,
};
