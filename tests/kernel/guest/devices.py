"""The kernel's simulated devices. Each context manager here can be a parameter of a case."""
import contextlib
import functools
import os
import re
import subprocess
from pathlib import Path

OWN_MODULES = Path("/project/build/kernel/modules")
TRACING = Path("/sys/kernel/tracing")


def run(*command):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, f"{command}: {done.stdout}"
    return done.stdout


def run_backend_test(path):
    """Runs a test of backends.c, for what no source element shows."""
    assert f"ok 1 {path}" in run("/project/build/tests/backends/kernel-backends", "-p", path)


def insert(name, *options):
    """Loads one of the modules that run.sh has built, or else one of Debian's."""
    file = OWN_MODULES / f"{name}.ko"
    if file.exists():
        for needed in re.findall(r"[^,\s]+", run("modinfo", "-F", "depends", file)):
            load(needed)
        run("insmod", file, *options)
    else:
        run("modprobe", "-d", "/kernel", name, *options)


load = functools.cache(insert)  # for a module that stays


@contextlib.contextmanager
def loaded(name, *options):
    insert(name, *options)
    try:
        yield
    finally:
        run("/busybox", "rmmod", name)  # fails if a descriptor or a mapping has leaked


@contextlib.contextmanager
def traced(event):
    """Gives a function that returns the kernel's record of the event so far."""
    (TRACING / "trace").write_text("")
    (TRACING / "events" / event / "enable").write_text("1")
    try:
        yield (TRACING / "trace").read_text
    finally:
        (TRACING / "events" / event / "enable").write_text("0")


@contextlib.contextmanager
def unprivileged():
    os.seteuid(65534)
    try:
        yield
    finally:
        os.seteuid(0)


class I2c:
    path = "/dev/i2c-0"

    def dump(self):
        """The registers at 0x55, as i2cdump sees them."""
        rows = run("i2cdump", "-y", "-r", "0x00-0x3f", "0", "0x55", "b").splitlines()[1:]
        return [int(cell, 16) for row in rows for cell in row.split()[1:17]]

    def poke(self, register, value):
        run("i2cset", "-y", "0", "0x55", str(register), str(value))


@contextlib.contextmanager
def i2c():
    """An SMBus-only adapter, with plain memory at 0x55."""
    load("i2c-dev")
    with loaded("i2c-stub", "chip_addr=0x55", "functionality=0x180000"):
        yield I2c()


class Gpio:
    def line(self, chip, line):
        return Path(f"/sys/bus/gpio/devices/gpiochip{chip}/sim_gpio{line}")

    def level(self, chip, line):
        return int((self.line(chip, line) / "value").read_text())

    def pull(self, chip, line, level):
        (self.line(chip, line) / "pull").write_text("pull-up" if level else "pull-down")

    @contextlib.contextmanager
    def watch(self):
        """Gives a function that lists the levels which a line has been driven to, or read at."""
        def levels(chip, line, action="set"):
            label = f"sim{chip}\n"
            base = next(int((path / "base").read_text())
                        for path in Path("/sys/class/gpio").glob("gpiochip*")
                        if (path / "label").read_text() == label)
            return [int(level) for level in
                    re.findall(rf"gpio_value: {base + line} {action} (\d)", record())]

        with traced("gpio/gpio_value") as record:
            yield levels


@contextlib.contextmanager
def gpio():
    """gpiochip0 and gpiochip1, with 8 lines each, all pulled down."""
    load("gpio-sim")
    if not os.path.ismount("/sys/kernel/config"):
        run("/busybox", "mount", "-t", "configfs", "config", "/sys/kernel/config")
    board = Path("/sys/kernel/config/gpio-sim/board")
    banks = [board / "sim0", board / "sim1"]
    for bank in banks:
        bank.mkdir(parents=True)
        (bank / "num_lines").write_text("8")
        (bank / "label").write_text(bank.name)
    (board / "live").write_text("1")
    try:
        yield Gpio()
    finally:
        (board / "live").write_text("0")
        for folder in banks + [board]:
            folder.rmdir()


class Vivid:
    path = "/dev/video0"

    def ctl(self, *arguments):
        return run("v4l2-ctl", "-d", self.path, *arguments)

    def set(self, controls):
        self.ctl("-c", controls)

    def grab(self, fourcc, stride, width=648, height=488):
        """One frame as v4l2-ctl captures it, padding included. The format stays set."""
        self.ctl(f"--set-fmt-video=width={width},height={height},pixelformat={fourcc},"
                 f"bytesperline={stride},field=none",
                 "--stream-mmap", "--stream-count=1", "--stream-to=/tmp/frame")
        frame = Path("/tmp/frame").read_bytes()
        assert len(frame) == stride * height and len(set(frame)) > 12, len(frame)
        return frame


@contextlib.contextmanager
def vivid(multiplanar=1):
    """A receiver with a still picture of any size. Input 0 is HDMI, input 1 S-Video."""
    with loaded("vivid", "n_devs=1", "node_types=0x1", "num_inputs=2", "input_types=0xb",
                "ccs_cap_mode=4", f"multiplanar={multiplanar}"):
        Vivid().set("osd_text_mode=2,test_pattern=20,show_square=1")  # a square on a grey ramp
        yield Vivid()


def vivid_multiplanar():
    return vivid(multiplanar=2)


class Afe:
    path = "/dev/spidev0.0"

    def pins(self):
        chip = next(Path("/sys/bus/platform/devices/serial-afe").glob("gpiochip*")).name
        return f"senb={chip}:0,sclk={chip}:1,sdi={chip}:2,sdo={chip}:3"

    def set(self, fault):
        Path("/sys/module/serial_afe/parameters", fault).write_text("1")


@contextlib.contextmanager
def afe():
    """modules/serial-afe.c. List it after gpio, whose chips have to be the first."""
    load("spidev")
    with loaded("serial-afe"):
        yield Afe()
