"""Addresses and values are from the datasheets' register maps."""
from pathlib import Path

from devices import traced, unprivileged
from pipeline import Source


def check_window_and_rate(registers, fps):
    # Rows 8 to 495 and columns 8 to 655: DROWS, DROWE, DCOLS, DCOLE, and their low bits in DWLSB.
    assert registers[0x0e:0x13] == [4, 247, 2, 163, 0x32], registers
    scan_rows = 2 * (registers[0x0c] - registers[0x0b] + 1)
    row_clocks = 780 + (registers[0x15] << 8 | registers[0x16])
    frame_rows = scan_rows + (registers[0x17] << 8 | registers[0x18])
    rate = 48e6 / (registers[0x05] & 0x1f) / row_clocks / frame_rows
    assert abs(rate / fps - 1) < 0.001, rate


def test_kac9617_registers(i2c, vivid):
    Source("gain=2 breakpoint1-level=100 breakpoint1-slope=0x123 chip-black-level=false",
           "video/x-raw,format=GRAY8,framerate=15/1", "kac9617src").pull()
    registers = i2c.dump()
    check_window_and_rate(registers, 15)
    assert registers[0x19] == round((2 - 1) / 0.07032)
    assert registers[0x1d:0x20] == [0x01, 0x23, 100] and registers[0x22] == 100
    assert registers[0x02] == 0x15  # compensation off, BPmode, GainMode
    assert registers[0x06] >> 6 == 2  # 8 bits
    assert registers[0x30] == registers[0x32] == 0x40  # the breakpoints' unlock


def test_lm9617_registers_and_power_down(i2c, vivid):
    source = Source("gain=5.6", "video/x-raw,framerate=25/1")
    source.pull()
    registers = i2c.dump()
    check_window_and_rate(registers, 25)
    assert registers[0x19] == 63 and not registers[0x02] & 0x40
    source.stop()
    assert i2c.dump()[0x02] & 0x40


def test_changes_while_playing(i2c, vivid):
    source = Source()
    source.pull()
    source.element.set_property("gain", 1 + 4.6 * 20 / 63)
    for _ in range(12):
        source.pull()
    assert i2c.dump()[0x19] == 20
    i2c.poke(0x01, 0xa7)
    assert source.element.emit("read-register", 0x01) == 0xa7


def test_no_acknowledge_after_three_tries(i2c, vivid):
    with traced("smbus/smbus_result") as record:
        Source("address=0x33").expect_error("OPEN_READ_WRITE", "address:", "0x33", "sadr")
        # The first transfer, and the one that tries to power the chip down.
        assert record().count("a=033") in (3, 6), record()


def test_address_owned_by_a_driver(i2c, vivid):
    adapter = Path("/sys/bus/i2c/devices/i2c-0")
    (adapter / "new_device").write_text("dummy 0x55")
    Source().expect_error("BUSY", "address:", "kernel driver", "Unbind")
    (adapter / "delete_device").write_text("0x55")
    assert not any(i2c.dump())


def test_bad_nodes(i2c, vivid):
    Source("bus=/dev/i2c-9").expect_error("NOT_FOUND", "bus:", "/dev/i2c-9", "modprobe i2c-dev")
    Source("bus=/dev/video0").expect_error("SETTINGS", "bus:", "not an I2C adapter")
    with unprivileged():
        Source().expect_error("NOT_AUTHORIZED", "bus:", "group")
