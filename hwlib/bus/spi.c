#include "bus/linux-bus.h"

#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <unistd.h>

#include "bus/node.h"

/* Slow enough for every chip here, and for loose wires. */
#define MAX_CLOCK_HZ 500000

typedef struct {
  ImagerBus bus;
  int fd;
  char *path;
  guint32 clock_hz;
} Spi;

static const ImagerNodeKind spidev_kind = { "bus", "spi",
  "Load the driver with 'modprobe spidev' and bind it to the chip select in the device tree, or "
  "set bus=gpio to use pins." };

/* Few controllers can send other words than bytes, so zeros lead a word that does not fill them. */
static gboolean
spi_shift (ImagerBus *bus, guint32 out, guint bits, guint32 *in, GError **error)
{
  g_return_val_if_fail (bits >= 1 && bits <= 32, FALSE);

  Spi *self = (Spi *) bus;
  const guint32 mask = G_MAXUINT32 >> (32 - bits);
  const guint n_bytes = (bits + 7) / 8, unused = sizeof (guint32) - n_bytes;
  guint32 sent = GUINT32_TO_BE (out & mask), received = 0;
  struct spi_ioc_transfer transfer = { .tx_buf = (guintptr) &sent + unused,
    .rx_buf = in ? (guintptr) &received + unused : 0,
    .len = n_bytes,
    .speed_hz = self->clock_hz,
    .bits_per_word = 8 };
  int cause = imager_node_call (self->fd, SPI_IOC_MESSAGE (1), &transfer);

  if (cause != 0)
    return imager_fail (error, IMAGER_ERROR_IO,
        "bus: sending 0x%04x on %s failed: %s. Check that the controller is still there and can "
        "%s at %u Hz; dmesg may say more.",
        out & mask, self->path, g_strerror (cause), in ? "send and receive at once" : "send",
        self->clock_hz);
  if (in)
    *in = GUINT32_FROM_BE (received) & mask;
  return TRUE;
}

static void
spi_free (ImagerBus *bus)
{
  Spi *self = (Spi *) bus;

  close (self->fd);
  g_free (self->path);
  g_free (self);
}

/* The chip select's polarity and a lower clock limit are the board's, so they stay. */
static gboolean
set_up (Spi *self, GError **error)
{
  guint32 mode = 0, limit_hz = 0;

  if (imager_node_call (self->fd, SPI_IOC_RD_MODE32, &mode) != 0 ||
      imager_node_call (self->fd, SPI_IOC_RD_MAX_SPEED_HZ, &limit_hz) != 0)
    return imager_refuse (error,
        "bus: %s is not an SPI device. Give a node such as /dev/spidev0.0, or gpio to use pins.",
        self->path);
  self->clock_hz = limit_hz ? MIN (limit_hz, MAX_CLOCK_HZ) : MAX_CLOCK_HZ;

  mode &= ~(guint32) (SPI_CPHA | SPI_CPOL | SPI_LSB_FIRST | SPI_LOOP);
  int cause = imager_node_call (self->fd, SPI_IOC_WR_MODE32, &mode);
  return cause == 0 ||
      imager_refuse (error, "bus: %s refuses SPI mode 0: %s. Use another controller, or bus=gpio.",
          self->path, g_strerror (cause));
}

ImagerBus *
imager_spi_new (const char *path, GError **error)
{
  int fd = imager_node_open (&spidev_kind, path, O_RDWR, error);

  if (fd < 0)
    return NULL;

  Spi *self = g_new (Spi, 1);
  *self = (Spi){ { .shift = spi_shift, .free = spi_free }, fd, g_strdup (path) };
  if (set_up (self, error))
    return &self->bus;
  spi_free (&self->bus);
  return NULL;
}
