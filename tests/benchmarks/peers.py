"""The nearest that OpenCV, numpy, ffmpeg and LibRaw come to our elements, on one thread."""
import ctypes
import ctypes.util
import functools
import itertools
import re
import shutil
import subprocess
import tempfile
import weakref

import numpy as np

import frames
from harness import Contender, Element, Frame, blank_like, build_dir, timed

try:
    import cv2
    cv2.setNumThreads(1)
except ImportError:
    cv2 = None

HAS_OPENCV = cv2 is not None
HAS_FFMPEG = shutil.which("ffmpeg") is not None
NO_OPENCV = "" if HAS_OPENCV else "OpenCV is missing: install python3-opencv."
NO_FFMPEG = "" if HAS_FFMPEG else "ffmpeg is missing: install ffmpeg."
NO_LIBRAW = "LibRaw is not timed: that needs its library, and dngenc to write its input."
LIBRAW_AHD = 3


@functools.cache
def libraw() -> ctypes.CDLL | None:
    name = ctypes.util.find_library("raw_r")
    if not name:
        return None
    library = ctypes.CDLL(name)
    library.libraw_init.restype = library.libraw_dcraw_make_mem_image.restype = ctypes.c_void_p
    library.libraw_version.restype = ctypes.c_char_p
    if hasattr(library, "omp_set_num_threads"):
        library.omp_set_num_threads(1)
    return library


def versions() -> str:
    ffmpeg = "missing"
    if HAS_FFMPEG:
        ffmpeg = subprocess.check_output(["ffmpeg", "-version"], text=True).split()[2]
    raw = library.libraw_version().decode() if (library := libraw()) else "missing"
    return (f"OpenCV {cv2.__version__ if HAS_OPENCV else 'missing'}, numpy {np.__version__}, "
            f"ffmpeg {ffmpeg}, LibRaw {raw}")


def level_rows(width: int) -> Frame:
    return np.tile(np.array(frames.LEVELS, np.uint16).reshape(2, 2), width // 2)


def numpy_filters(frame: Frame) -> dict[str, Contender]:
    levels, table = level_rows(frame.shape[1]).ravel(), frames.curve_table(frames.KNEES)
    out = blank_like(frame)
    extremes: list[np.ufunc] = [np.maximum, np.minimum]
    limit = blank_like(frame[2:-2, 2:-2])

    def subtract(work: Frame) -> None:
        pairs = work.reshape(-1, levels.size)
        np.subtract(np.maximum(pairs, levels, out=pairs), levels, out=pairs)

    def clamp(work: Frame) -> None:
        centre, sides = work[2:-2, 2:-2], (work[:-4, 2:-2], work[4:, 2:-2], work[2:-2, :-4], work[2:-2, 4:])
        for widen, bound in itertools.permutations(extremes):
            widen(sides[0], sides[1], out=limit)
            widen(widen(limit, sides[2], out=limit), sides[3], out=limit)
            bound(centre, limit, out=centre)

    def take(work: Frame) -> None:
        np.take(table, work, out=out, mode="clip")

    return {"rawblacklevel": timed(subtract), "rawlinearize": timed(take), "rawbadpixel": timed(clamp),
            "the three in a row": timed(subtract, clamp, take)}


def opencv_filters(frame: Frame) -> dict[str, Contender]:
    if not HAS_OPENCV:
        return {}
    levels = np.tile(level_rows(frame.shape[1]), (frame.shape[0] // 2, 1))
    table, out = frames.curve_table(frames.KNEES), blank_like(frame)

    def subtract(work: Frame) -> None:
        cv2.subtract(work, levels, work)

    def median(work: Frame) -> None:
        cv2.medianBlur(work, 3, out)

    return {"rawblacklevel": timed(subtract), "rawbadpixel": timed(median),
            "the three in a row":
                timed(subtract, median, lambda work: np.take(table, out, out=work, mode="clip"))}


def opencv_bilinear(mosaic: Frame, out: Frame | None = None) -> Frame:
    # OpenCV names an order by the second row, so its BG is RGGB.
    return np.asarray(cv2.cvtColor(mosaic, cv2.COLOR_BayerBG2RGB, out))


def opencv_to_i420(frame: Frame) -> Contender:
    """Cutting to 8 bits comes first, which is the quickest order."""
    height, width = frame.shape
    mosaic, rgb, i420 = (blank_like(np.empty(shape, np.uint8))
                         for shape in ((height, width), (height, width, 3), (height * 3 // 2, width)))
    return timed(lambda work: cv2.convertScaleAbs(work, mosaic, 255 / frames.TOP_CODE),
                 lambda _: opencv_bilinear(mosaic, rgb),
                 lambda _: cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_I420, i420))


def libraw_ahd(frame: Frame, black: int) -> Contender | None:
    """From the unpacked samples of a DNG to 8-bit RGB. LibRaw works on its own copy of the frame."""
    found = libraw()
    if not found or not (build_dir() / "gst/files/libgstrawfiles.so").exists():
        return None
    library: ctypes.CDLL = found
    dng = Element(f"rawblacklevel level={black} ! dngenc", frames.caps(frame)).process(frame)
    handle = ctypes.c_void_p(library.libraw_init(0))
    if (library.libraw_open_buffer(handle, ctypes.c_void_p(dng.ctypes.data), ctypes.c_size_t(dng.size))
            or library.libraw_unpack(handle)):
        raise RuntimeError("LibRaw cannot read dngenc's file")
    library.libraw_set_demosaic(handle, LIBRAW_AHD)

    def develop(_: Frame) -> None:
        if library.libraw_dcraw_process(handle):
            raise RuntimeError("LibRaw cannot develop dngenc's file")
        library.libraw_dcraw_clear_mem(ctypes.c_void_p(library.libraw_dcraw_make_mem_image(handle, None)))

    # LibRaw keeps a pointer into the file.
    weakref.finalize(develop, lambda _: library.libraw_close(handle), dng)
    return timed(develop)


def read_rgb(path: str) -> Frame:
    return np.asarray(cv2.imread(path)[..., ::-1])


def time_ffmpeg(mono: Frame, filters: str, count: int) -> float:
    """Least milliseconds between two of its `bench` filters, for a frame that `copy` has just written."""
    with tempfile.NamedTemporaryFile() as file:
        mono.tofile(file.name)
        log = subprocess.run(
            ["ffmpeg", "-nostdin", "-nostats", "-noauto_conversion_filters", "-filter_threads", "1",
             "-threads", "1", "-f", "rawvideo", "-pixel_format", "gray12le",
             "-video_size", f"{mono.shape[1]}x{mono.shape[0]}", "-i", file.name,
             "-vf", f"loop={count - 1}:1,copy,bench=start,{filters},bench=stop", "-f", "null", "-"],
            check=True, capture_output=True, text=True).stderr
    return 1e3 * min(map(float, re.findall(r" t:([\d.]+)", log)))


def ffmpeg_times_ms(mono: Frame) -> dict[str, float]:
    if not HAS_FFMPEG:
        return {}
    segments = "+".join(f"clip(val-{x0},0,{x1 - x0})*{(y1 - y0) / (x1 - x0) / 16}"
                        for (x0, y0), (x1, y1) in zip(frames.KNEES, frames.KNEES[1:]))
    black, curve = f"lut=c0='max(val-{frames.LEVELS[0]},0)'", f"lut=c0='{segments}'"
    return {"rawblacklevel": time_ffmpeg(mono, black, 100), "rawlinearize": time_ffmpeg(mono, curve, 100),
            "rawbadpixel": time_ffmpeg(mono, "median=radius=1", 3),
            "the three in a row": time_ffmpeg(mono, f"{black},median=radius=1,{curve}", 3)}
