// SPDX-License-Identifier: MIT
/* An SPI controller and a GPIO chip, with one file of 64 registers behind both, which answers as
 * an LM98519's serial port does. SPI transfers go to the trace, in order with GPIO events. */
#ifdef __KERNEL__ /* clang-tidy has no kernel headers */
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>

#define WORD_BITS 15
#define READ_COMMAND 0x4000

enum {
  SENB,
  SCLK,
  SDI,
  SDO,
  N_LINES
};

static bool absent, broken;
module_param (absent, bool, 0644); /* SDO stays low */
module_param (broken, bool, 0644); /* transfers fail */

static struct platform_device *board;
static u8 registers[64], answer;
static u32 word, n_bits;
static bool levels[N_LINES] = { [SENB] = true };

static void
end_cycle (void)
{
  u8 *reg = &registers[(word >> 8) & 0x3f];

  answer = 0;
  if (n_bits >= WORD_BITS && (word & READ_COMMAND))
    answer = absent ? 0 : *reg;
  else if (n_bits >= WORD_BITS)
    *reg = word;
  word = n_bits = 0;
}

static int
transfer_one (
    struct spi_controller *controller, struct spi_device *spi, struct spi_transfer *transfer)
{
  const u8 *sent = transfer->tx_buf;
  u8 *received = transfer->rx_buf;
  unsigned int i;

  if (broken || !sent)
    return -EIO;
  for (i = 0; i < transfer->len; i++, n_bits += 8) {
    word = word << 8 | sent[i];
    if (received)
      received[i] = i == transfer->len - 1 ? answer : 0xff;
  }
  trace_printk (
      "spi: mode %u hz %u bits %u word %u\n", spi->mode, transfer->speed_hz, n_bits, word);
  end_cycle ();
  return 0;
}

/* SDO changes on SCLK's rising edge, and is gone after the falling one. */
static void
set_line (struct gpio_chip *chip, unsigned int line, int level)
{
  bool rises = level && !levels[line];

  levels[line] = level;
  if (line == SCLK)
    levels[SDO] = level && levels[SDO];
  if (line == SENB && rises)
    end_cycle ();
  if (line == SCLK && rises && !levels[SENB]) {
    word = word << 1 | levels[SDI];
    n_bits++;
    levels[SDO] = n_bits <= WORD_BITS && ((answer >> (WORD_BITS - n_bits)) & 1);
  }
}

static int
get_line (struct gpio_chip *chip, unsigned int line)
{
  return levels[line];
}

static int
drive_line (struct gpio_chip *chip, unsigned int line, int level)
{
  set_line (chip, line, level);
  return line == SDO ? -EIO : 0;
}

static int
release_line (struct gpio_chip *chip, unsigned int line)
{
  return 0;
}

static struct gpio_chip pins = { .label = "afe",
  .owner = THIS_MODULE,
  .base = -1,
  .ngpio = N_LINES,
  .get = get_line,
  .set = set_line,
  .direction_input = release_line,
  .direction_output = drive_line };

/* The device starts in a wrong mode and at a high clock, which the back end has to change. */
static int
probe (struct platform_device *device)
{
  struct spi_board_info info = {
    .modalias = "dh2228fv", .max_speed_hz = 50000000, .mode = SPI_MODE_3 | SPI_LSB_FIRST
  };
  struct spi_controller *controller = devm_spi_alloc_host (&device->dev, 0);
  int error;

  if (!controller)
    return -ENOMEM;
  controller->bus_num = 0;
  controller->num_chipselect = 1;
  controller->mode_bits = info.mode;
  controller->bits_per_word_mask = SPI_BPW_MASK (8);
  controller->transfer_one = transfer_one;
  error = devm_spi_register_controller (&device->dev, controller);
  if (error)
    return error;
  pins.parent = &device->dev;
  return spi_new_device (controller, &info) ? devm_gpiochip_add_data (&device->dev, &pins, NULL)
                                            : -ENODEV;
}

static struct platform_driver driver = { .driver.name = "serial-afe" };

static int __init
load (void)
{
  board = platform_create_bundle (&driver, probe, NULL, 0, NULL, 0);
  return PTR_ERR_OR_ZERO (board);
}

static void __exit
unload (void)
{
  platform_device_unregister (board);
  platform_driver_unregister (&driver);
}

module_init (load);
module_exit (unload);
MODULE_LICENSE ("Dual MIT/GPL");
#endif
