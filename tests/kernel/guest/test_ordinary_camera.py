"""The filters behind stock v4l2src."""
import array
import re
import unittest
from pathlib import Path

from devices import run
from pipeline import Gst

PLUGINS = ("/usr/lib/x86_64-linux-gnu/gstreamer-1.0/libgstvideo4linux2.so",
           "/project/build/gst/filters/libgstrawfilters.so")
WIDTH, HEIGHT = 328, 184
N_FRAMES = 6  # more than v4l2src has buffers, so that some are used again
BARS = [(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)]
PATTERNS = {191: 0, 255: 1}  # vivid's 75 % and 100 % bars, by the 8-bit code of a lit colour
# What five_filters() makes of each code: its linear value as a share of the curve's white, in 8 bits.
DEVELOPED = {code: linear / 48000 * 255
             for code, linear in [(0, 0), (191, 24000), (255, 48000)]}


def launch(line, *environment):
    """In a process of its own: a stopped v4l2src can keep a descriptor, and so the module, in use."""
    return run("env", "G_DEBUG=fatal-warnings", *environment, "gst-launch-1.0", "-v",
               f"--gst-plugin-load={','.join(PLUGINS)}", *line.split())


def correct(vivid, caps, level):
    launch(f"v4l2src device={vivid.path} num-buffers=1 ! {caps},width=648,height=488"
           f" ! rawblacklevel level={level} ! rawbadpixel ! filesink location=/tmp/corrected")
    return Path("/tmp/corrected").read_bytes()


def check(vivid, fourcc, caps, kind, level):
    raw = array.array(kind, vivid.grab(fourcc, 648 * array.array(kind).itemsize))
    got = array.array(kind, correct(vivid, caps, level))
    assert list(got[::7]) == [max(code - level, 0) for code in raw[::7]], fourcc


def test_grey(vivid):
    """As in examples/record.sh. v4l2-ctl gives the uncorrected frame."""
    check(vivid, "GREY", "video/x-raw,format=GRAY8", "B", 16)
    check(vivid, "Y16 ", "video/x-raw,format=GRAY16_LE", "H", 1000)


def five_filters(bits):
    black = 16 << (bits - 8)
    # vivid widens a code by repeating its bits.
    knee, top = (((code * 0x101) >> (16 - bits)) - black for code in (191, 255))
    Path("/tmp/white.pgm").write_bytes(
        b"P5 %d 2 65535\n" % WIDTH + (32000).to_bytes(2, "big") * WIDTH * 2)
    return (f"rawblacklevel level={black} ! rawbadpixel"
            f" ! rawlinearize breakpoints=0:0,{knee}:24000,{top}:48000 scale=none"
            " ! rawshading white-file=/tmp/white.pgm file-black-level=0 target=40000"
            " ! rawdevelop auto-white-balance=false auto-exposure=false tone-mapping=off"
            " transfer=linear")


def check_picture(pictures, lit):
    """Every row of every frame, but for the pixels that the demosaic mixes with the next bar."""
    assert len(pictures) == N_FRAMES * HEIGHT * WIDTH * 3, len(pictures)
    bar_width = WIDTH // len(BARS)
    for bar, colour in enumerate(BARS):
        for x in range(bar * bar_width + 8, (bar + 1) * bar_width - 8):
            for channel, is_lit in enumerate(colour):
                expected = DEVELOPED[lit * is_lit]
                column = set(pictures[x * 3 + channel::WIDTH * 3])
                assert all(abs(value - expected) <= 1 for value in column), \
                    f"Column {x} has {sorted(column)} in {'RGB'[channel]}, not {expected:.0f}"


def check_bars(vivid, order, bits=8, padded=False, io_mode="mmap", lit=191):
    if bits > 8 and Gst.version() < (1, 24):
        raise unittest.SkipTest("v4l2src has deep Bayer from GStreamer 1.24")
    vivid.set(f"test_pattern={PATTERNS[lit]},show_square=0")
    name = order if bits == 8 else f"{order}{bits}le"
    log = launch(
        f"v4l2src device={vivid.path} io-mode={io_mode} num-buffers={N_FRAMES}"
        f" ! video/x-bayer,format={name},width={WIDTH},height={HEIGHT} ! identity silent=false"
        f" ! {five_filters(bits)} ! video/x-raw,format=RGB ! filesink location=/tmp/pictures",
        "GST_DEBUG=fdmemory:DEBUG",
        "LD_PRELOAD=" + ("/project/build/tests/backends/libpad-rows.so" if padded else ""))

    stride = WIDTH * (1 if bits == 8 else 2)
    stride += -stride % 64 if padded else 0
    sizes = re.findall(r"identity0:sink\) \((\d+) bytes", log)
    assert set(sizes) == {str(stride * HEIGHT)}, f"The camera sent buffers of {sizes} bytes"
    assert bool(re.search(r"fd \d+: mapped", log)) == (io_mode == "dmabuf"), log
    assert "WARNING" not in log, log
    check_picture(Path("/tmp/pictures").read_bytes(), lit)


def test_bars(vivid):
    for order, lit in ("grbg", 191), ("rggb", 255), ("gbrg", 191), ("bggr", 255):
        check_bars(vivid, order, lit=lit)


def test_bars_padded(vivid):
    check_bars(vivid, "grbg", padded=True)


def test_bars_dmabuf(vivid):
    check_bars(vivid, "grbg", io_mode="dmabuf")
    check_bars(vivid, "bggr", padded=True, io_mode="dmabuf")


def test_bars_12_bits(vivid):
    check_bars(vivid, "grbg", bits=12)
    check_bars(vivid, "rggb", bits=12, padded=True, lit=255)
    check_bars(vivid, "gbrg", bits=12, padded=True, io_mode="dmabuf")
