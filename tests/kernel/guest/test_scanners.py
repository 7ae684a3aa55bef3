"""The scanner front ends on spidev and on pins, with lines from a byte stream."""
import itertools
import os
import struct
from pathlib import Path

import wire
from devices import unprivileged
from pipeline import Source, get_bytes, wait_for

WIDTH, HEIGHT, DUMMY, BLACK, DISCARD, N_LINES = 32, 4, 20, 8, 2, 400
LINE = (f"device=lines.raw is-live=false dummy-pixels={DUMMY} black-pixels={BLACK} "
        f"discard-lines={DISCARD}")
LM98X0_LINES = ["newline", "sclk", "latch", "sdi"]
LM98X0_PINS = ",".join(f"{name}=gpiochip0:{n}" for n, name in enumerate(LM98X0_LINES))


def code(color, x, y, bits):
    return (1237 * color + 101 * x + 419 * y + 7) % (1 << bits)


def wire_line(color, y, bits, latency):
    return [0x155] * (latency + DUMMY + BLACK) + [code(color, x, y, bits) for x in range(WIDTH)]


def open_source(chip, bits, properties):
    caps = f"video/x-raw,format=GBR_{bits}LE,width={WIDTH},height={HEIGHT}"
    return Source(f"{LINE} {properties}", caps, chip + "src")


def check_frames(source, bits):
    for first in DISCARD, DISCARD + HEIGHT:
        codes = [code(color, x, first + y, bits)
                 for color in (1, 2, 0) for y in range(HEIGHT) for x in range(WIDTH)]
        assert get_bytes(source.pull()) == struct.pack(f"<{len(codes)}H", *codes)


def check_lm98x0(chip, bits, board):
    """The LM9810's ten bits lie at the top of the twelve that two halves hold."""
    Path("lines.raw").write_bytes(bytes(
        half for y in range(N_LINES) for color in range(3) for value in wire_line(color, y, bits, 8)
        for half in divmod(value << (12 - bits), 64)))
    with wire.probe(sim0=LM98X0_LINES) as events:
        source = open_source(chip, bits, board + " sampling=cis gain-red=2 gain-green=9 gain-blue=1"
                             " offset-red=19.5 offset-green=-9.75 offset-blue=302")
        check_frames(source, bits)
        words = wire.lm98x0_words(events())
        # Tables 1 and 2: three bits of address, and six of data.
        assert sorted(words[-8:-1]) == ["001000010", "010100001", "011011111", "100010000",
                                        "101111111", "110000001", "111000000"], words
        assert words[-1] == "000100000", words

        source.element.set_property("gain-blue", 6)
        for _ in range(4):
            source.pull()
        later = wire.lm98x0_words(events())[len(words):]
        assert later == ["110110000"], later


def test_lm9810_on_pins(gpio):
    check_lm98x0("lm9810", 10, f"bus=gpio pins={LM98X0_PINS}")


def test_lm9820_on_pins(gpio):
    check_lm98x0("lm9820", 12, f"bus=gpio pins={LM98X0_PINS}")


def test_lm9810_on_spidev(gpio, afe):
    check_lm98x0("lm9810", 10, f"bus={afe.path} pins=newline=gpiochip0:0")


def test_lm9820_on_spidev(gpio, afe):
    check_lm98x0("lm9820", 12, f"bus={afe.path} pins=newline=gpiochip0:0")


def write_lm98519_lines():
    codes = [value for y in range(N_LINES)
             for word in zip(*(wire_line(color, y, 10, 11) for color in range(3)))
             for value in word]
    Path("lines.raw").write_bytes(struct.pack(f"<{len(codes)}H", *codes))


def check_lm98519(board):
    write_lm98519_lines()
    with wire.probe(sim0=["reset"], afe=["senb", "sclk", "sdi", "sdo"]) as events:
        source = open_source("lm98519", 10, board + " black-loop=off gain-red=1.5 gain-blue=2.05")
        check_frames(source, 10)
        assert [level for name, level in events() if name == "reset"][-2:] == [0, 1]
        words = wire.lm98519_words(events())

        # Gain is 283 / (283 - code), and the gains of R1, R2, G1 and B1 are at 08h, 0Ch, 10h, 18h.
        registers = dict(divmod(word, 256) for word in words)
        assert [registers[n] for n in (0x08, 0x0c, 0x10, 0x18)] == [94, 94, 0, 145], registers
        assert registers[0x00] == 0x28, registers

        # Protection (01h bit 4) ends before the input bias (00h bits 7:6) comes and goes.
        state, steps = {0: 0x28, 1: 0x10}, []
        for address, value in (divmod(word, 256) for word in words):
            state[address] = value
            steps.append((bool(state[1] & 0x10), bool(state[0] & 0xc0)))
        assert [step for step, _ in itertools.groupby(steps)] == [
            (True, False), (False, False), (False, True), (False, False)]

        source.element.emit("write-register", 0x3c, 0xc5)
        assert source.element.emit("read-register", 0x3c) == 0xc5
        later = wire.lm98519_words(events())[len(words):]
        assert later == [0b0_111100_11000101] + [0b1_111100_00000000] * 2, later


def test_lm98519_on_spidev(gpio, afe):
    check_lm98519(f"bus={afe.path} pins=reset=gpiochip0:0")


def test_lm98519_on_pins(gpio, afe):
    check_lm98519(f"bus=gpio pins=reset=gpiochip0:0,{afe.pins()}")


def test_lm98519_write_only(gpio, afe):
    write_lm98519_lines()
    without_sdo = ",".join(pin for pin in afe.pins().split(",") if not pin.startswith("sdo"))
    check_frames(open_source("lm98519", 10, f"bus=gpio pins={without_sdo} write-only=true"), 10)


def test_faults(gpio, afe):
    def expect(chip, board, *error):
        open_source(chip, 10, board).expect_error(*error)

    write_lm98519_lines()
    os.chmod("lines.raw", 0o644)
    expect("lm9810", "bus=gpio", "SETTINGS", "pins:")
    expect("lm9810", "bus=gpio pins=sclk=gpiochip0:0", "SETTINGS", "pins:", "newline")
    expect("lm98519", "bus=/dev/spidev7.0", "NOT_FOUND", "bus:", "modprobe spidev")
    with unprivileged():
        expect("lm98519", f"bus={afe.path}", "NOT_AUTHORIZED", "bus:", "spi")
    for fault, text in ("absent", "does not answer"), ("broken", "Input/output error"):
        afe.set(fault)
        source = open_source("lm98519", 10, f"bus={afe.path}")
        wait_for(source.errors)
        assert text in source.errors()[0].message, source.errors()[0].message
        source.stop()
