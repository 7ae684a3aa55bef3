#include "bus/linux-bus.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <unistd.h>

#include "bus/node.h"

#define MAX_TRIES 3
#define RETRY_PAUSE_US 500

typedef struct {
  ImagerBus bus;
  int fd;
  char *path;
  guint address;
} I2c;

static const ImagerNodeKind adapter_kind = { "bus", "i2c",
  "Load the driver with 'modprobe i2c-dev', and list the adapters with 'i2cdetect -l'." };

/* Adapter drivers do not agree on one code for this. */
static gboolean
is_no_acknowledge (int cause)
{
  return cause == ENXIO || cause == EREMOTEIO || cause == ENODEV;
}

/* Noise or lost arbitration. A time-out has taken a second already, so it is not tried again. */
static gboolean
is_transient (int cause)
{
  return is_no_acknowledge (cause) || cause == EAGAIN || cause == EIO || cause == EPROTO;
}

static gboolean
transfer (I2c *self, guint8 direction, guint8 reg, union i2c_smbus_data *data, GError **error)
{
  struct i2c_smbus_ioctl_data request = { direction, reg, I2C_SMBUS_BYTE_DATA, data };
  int cause = imager_node_call (self->fd, I2C_SMBUS, &request);

  for (int tries = 1; tries < MAX_TRIES && is_transient (cause); tries++) {
    imager_log (
        BUS, DEBUG, "%s: retrying register 0x%02x after: %s", self->path, reg, g_strerror (cause));
    g_usleep (RETRY_PAUSE_US);
    cause = imager_node_call (self->fd, I2C_SMBUS, &request);
  }
  if (cause == 0)
    return TRUE;
  if (is_no_acknowledge (cause))
    return imager_fail (error, IMAGER_ERROR_NO_ACK,
        "address: no chip acknowledges 0x%02x on %s. Check its power, mclk and reset, and that "
        "address matches its sadr pin.",
        self->address, self->path);
  return imager_fail (error, IMAGER_ERROR_IO,
      "bus: %s register 0x%02x at address 0x%02x on %s failed: %s. Check the wiring and the "
      "pull-up resistors, or lower the bus's clock.",
      direction == I2C_SMBUS_READ ? "reading" : "writing", reg, self->address, self->path,
      g_strerror (cause));
}

static gboolean
i2c_read (ImagerBus *bus, guint8 reg, guint8 *value, GError **error)
{
  union i2c_smbus_data data = { 0 };

  if (!transfer ((I2c *) bus, I2C_SMBUS_READ, reg, &data, error))
    return FALSE;
  *value = data.byte;
  return TRUE;
}

static gboolean
i2c_write (ImagerBus *bus, guint8 reg, guint8 value, GError **error)
{
  union i2c_smbus_data data = { .byte = value };

  return transfer ((I2c *) bus, I2C_SMBUS_WRITE, reg, &data, error);
}

static void
i2c_free (ImagerBus *bus)
{
  I2c *self = (I2c *) bus;

  close (self->fd);
  g_free (self->path);
  g_free (self);
}

static gboolean
claim_address (I2c *self, GError **error)
{
  unsigned long functions = 0;

  if (imager_node_call (self->fd, I2C_FUNCS, &functions) != 0)
    return imager_refuse (error,
        "bus: %s is not an I2C adapter. Give a node such as /dev/i2c-1; 'i2cdetect -l' lists them.",
        self->path);
  if ((functions & I2C_FUNC_SMBUS_BYTE_DATA) != I2C_FUNC_SMBUS_BYTE_DATA)
    return imager_refuse (error,
        "bus: %s cannot read and write SMBus byte data. Use another adapter, or i2c-gpio.",
        self->path);

  int cause = imager_node_call (self->fd, I2C_SLAVE, GUINT_TO_POINTER (self->address));
  if (cause == EBUSY)
    return imager_fail (error, IMAGER_ERROR_BUSY,
        "address: a kernel driver owns 0x%02x on %s. Unbind it under /sys/bus/i2c/drivers, or take "
        "the chip out of the device tree.",
        self->address, self->path);
  if (cause != 0)
    return imager_refuse (error, "address: %s refuses 0x%02x: %s. Give the 7-bit address.",
        self->path, self->address, g_strerror (cause));
  return TRUE;
}

ImagerBus *
imager_i2c_new (const char *path, guint address, GError **error)
{
  int fd = imager_node_open (&adapter_kind, path, O_RDWR, error);

  if (fd < 0)
    return NULL;

  I2c *self = g_new (I2c, 1);
  *self = (I2c){ { i2c_read, i2c_write, NULL, i2c_free }, fd, g_strdup (path), address };
  if (claim_address (self, error))
    return &self->bus;
  i2c_free (&self->bus);
  return NULL;
}
