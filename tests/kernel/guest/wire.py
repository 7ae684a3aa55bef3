"""A logic analyser on the kernel's trace, which decodes the scanner chips' serial words."""
import contextlib
import re
from pathlib import Path

from devices import traced

EVENT = re.compile(r"gpio_value: (\d+) set (\d)|gpio_direction: (\d+) +in |"
                   r"spi: mode (\d+) hz (\d+) bits (\d+) word (\d+)")


@contextlib.contextmanager
def probe(**chips):
    """Takes each GPIO chip's label and its lines' names. Gives a function that lists the events:
    (pin, level), where None is released, and ("spi", word)."""
    names = {}
    for path in Path("/sys/class/gpio").glob("gpiochip*"):
        lines = chips.get((path / "label").read_text().strip(), [])
        names.update(enumerate(lines, int((path / "base").read_text())))

    def decode(driven, level, released, mode, hz, bits, word):
        if word:
            assert (mode, bits) == ("0", "16") and int(hz) <= 1e6, (mode, hz, bits)
            return "spi", int(word)
        return names[int(driven or released)], int(level) if driven else None

    with traced("gpio") as record:
        yield lambda: [decode(*found) for found in EVENT.findall(record())]


def lm98x0_words(events):
    """The 9-bit words, as strings. Holds the host to section 1.1 and the NewLine rule."""
    pins, words, bits, held = {}, [], "", 0
    for name, level in events:
        if name == "spi":
            assert pins["newline"] == 1 and level < 512
            words.append(f"{level:09b}")
        elif name == "newline" and not level:
            assert all(pins.get(pin) is None for pin in ("sclk", "latch", "sdi")), pins
        elif name != "newline" and level is not None:
            assert pins.get("newline") == 1, f"{name} is driven against the chip's output"
        if name in ("sdi", "latch") and level is not None:
            assert not pins.get("sclk"), f"{name} changes while sclk is high"
        if (name, level) == ("sclk", 1):
            assert pins["latch"] is not None
            held += pins["latch"]
            bits += "" if pins["latch"] else str(pins["sdi"])
        elif (name, level) == ("latch", 1):
            words.append(bits)
            bits, held = "", 0
        elif name == "latch" and pins.get("latch"):
            assert held == 3, held
        pins[name] = level
    assert pins["newline"] == 0
    return words


def lm98519_words(events):
    """The 15-bit words of sections 7.5.10 and 7.5.11, as numbers."""
    pins, words, bits = {}, [], ""
    for name, level in events:
        if name == "spi":
            assert level < 0x8000
            words.append(level)
        elif (name, level) == ("sclk", 1):
            assert pins["senb"] == 0
            bits += str(pins["sdi"])
        elif (name, level) == ("senb", 1) and pins.get("senb") == 0:
            assert len(bits) == 15, bits
            words.append(int(bits, 2))
            bits = ""
        elif name == "sdi" and level is not None:
            assert not pins.get("sclk"), "sdi changes while sclk is high"
        pins[name] = level
    return words
