"""The frames that are timed, and the settings of the filters that take them."""
import functools
import os
import re
import subprocess
from pathlib import Path

import numpy as np

from harness import ROOT, Frame

DATA = Path(os.environ.get("TEST_SHARED_DIR", ROOT.parent / "shared")) / "data"
PICTURE = DATA / "rose_rggb14.pgm"
PHOTOGRAPH = DATA / "scenes/coffee.png"
TOP_CODE = 4095
PIXELS_A_DEFECT = 2000

LEVELS = (150, 151, 149, 152)
KNEES = ((0, 0), (1024, 1024), (2560, 13312), (4095, 65535))
HDR_KNEES = ((0, 0), (1024, 1024), (2048, 17408), (3072, 148480), (4095, 2**19 - 1))
SHADE_STOPS = 6


def linearize_line(points: tuple[tuple[int, int], ...]) -> str:
    return 'rawlinearize breakpoints="' + ",".join(f"{code}:{value}" for code, value in points) + '"'


def curve_table(points: tuple[tuple[int, int], ...]) -> Frame:
    codes, values = np.array(points).T
    curve = np.interp(np.arange(TOP_CODE + 1), codes, values * (65535 / values[-1]))
    return np.asarray(curve.round(), np.uint16)


def filter_lines(mono: bool = False) -> dict[str, str]:
    levels = f"level={LEVELS[0]}" if mono else 'levels="<' + ",".join(f"{n}.0" for n in LEVELS) + '>"'
    black, linear = f"rawblacklevel {levels}", linearize_line(KNEES)
    return {"rawblacklevel": black, "rawlinearize": linear, "rawbadpixel": "rawbadpixel",
            "the three in a row": f"{black} ! rawbadpixel ! {linear}"}


def describe_picture() -> str:
    if PICTURE.exists():
        return f"`{PICTURE.name}`, cut to 12 bits"
    return "the emulated LM9627's default scene, since the shared data folder is absent"


def read_pgm(file: Path) -> Frame:
    """Samples of 9 to 16 bits, shifted to 12."""
    data = file.read_bytes()
    head = re.match(rb"P5\s+(\d+)\s+(\d+)\s+(\d+)\s", data)
    if not head or int(head[3]) < 256:
        raise RuntimeError(f"{file} is not a PGM file of two bytes a sample")
    codes = np.frombuffer(data, ">u2", offset=head.end()).reshape(int(head[2]), int(head[1]))
    return codes << (16 - int(head[3]).bit_length()) >> 4


@functools.cache
def picture() -> Frame:
    """12-bit RGGB."""
    if PICTURE.exists():
        return read_pgm(PICTURE)
    line = ("gst-launch-1.0 -q lm9627src num-buffers=1 is-live=false emulator-defects=0"
            " ! video/x-bayer,format=grbg12le,width=648,height=488 ! fdsink")
    data = subprocess.run(line.split(), check=True, capture_output=True).stdout
    return np.frombuffer(data, "<u2").reshape(488, 648)[:, 1:-1]


def with_defects(flawless: Frame) -> Frame:
    """Seven in ten are bright, by 5 to 100 % of full scale. The others keep under 30 % of their light."""
    frame, random = flawless.copy(), np.random.default_rng(1)
    places = random.choice(frame.size, frame.size // PIXELS_A_DEFECT, replace=False)
    clean = frame.flat[places]
    bright = np.minimum(clean + TOP_CODE * random.uniform(0.05, 1, places.size), TOP_CODE)
    dark = clean * random.uniform(0, 0.3, places.size)
    frame.flat[places] = np.where(random.random(places.size) < 0.7, bright, dark)
    return frame


def tiled(tile: Frame, width: int, height: int) -> Frame:
    """Mirroring about the edge pixel keeps the Bayer order."""
    tile = tile[:height, :width].astype(np.uint16)
    return np.pad(tile, ((0, height - tile.shape[0]), (0, width - tile.shape[1])), "reflect")


def make(width: int, height: int, mono: bool = False) -> Frame:
    """Mono is one of the greens."""
    return with_defects(tiled(picture()[0::2, 1::2] if mono else picture(), width, height))


def cameras() -> dict[str, tuple[Frame, int]]:
    """Each camera's picture as 12-bit RGGB, and its black level."""
    if not PICTURE.exists():
        return {"emulator": (picture(), int(picture().min()))}
    return {"rose": (picture(), 150),
            "chart": (read_pgm(DATA / "mipi_chart_bggr10.pgm")[1:-1, 1:-1], 256),
            "Canon": (read_pgm(DATA / "canon550d_ob_rggb14.pgm")[52:, 152:], 512)}


def companded(frame: Frame, black: int) -> Frame:
    """The scene with its left half in deep shade, as a sensor with the response HDR_KNEES would give it."""
    codes, values = np.array(HDR_KNEES).T
    shade = np.exp2(np.interp(np.linspace(0, 1, frame.shape[1]), (0.5, 0.75), (-SHADE_STOPS, 0)))
    gain = np.interp(TOP_CODE - black, codes, values) / (TOP_CODE - black)
    light = (frame.astype(float) - black) * shade * gain
    return np.asarray(np.rint(black + np.interp(light, values, codes)), np.uint16)


def sharp_photograph() -> Frame:
    """A finished photograph as a mosaic: it has finer detail than a lens gives a sensor."""
    scene = np.frombuffer(subprocess.run(
        ["gst-launch-1.0", "-q", "filesrc", f"location={PHOTOGRAPH}", "!", "pngdec", "!", "videoconvert", "!",
         "video/x-raw,format=RGB,width=600,height=400", "!", "fdsink"],
        check=True, capture_output=True).stdout, np.uint8)
    y, x = np.indices((400, 600))
    return np.asarray(scene.reshape(400, 600, 3)[y, x, y % 2 + x % 2] * (TOP_CODE / 255), np.uint16)


def hard_pictures(width: int, height: int) -> dict[str, Frame]:
    """From few suspects for rawbadpixel to many."""
    random, camera = np.random.default_rng(3), make(width, height)
    noise = random.integers(0, TOP_CODE + 1, camera.shape).astype(np.uint16)
    pictures = {"A camera's frame": camera}
    if PHOTOGRAPH.exists():
        pictures["A sharp photograph"] = with_defects(tiled(sharp_photograph(), width, height))
    return pictures | {
        "High gain, sigma 200": np.clip(random.normal(camera, 200), 0, TOP_CODE).astype(np.uint16),
        "Pure noise": noise,
        "Half camera, half noise": np.where(np.arange(width) < width // 2, camera, noise),
    }


def caps(frame: Frame, mono: bool = False) -> str:
    bayer = "video/x-bayer,format=" + ("rggb" if frame.itemsize == 1 else "rggb12le")
    kind = "video/x-raw,format=GRAY16_LE,bpp=12" if mono else bayer
    return f"{kind},width={frame.shape[1]},height={frame.shape[0]},framerate=30/1"
