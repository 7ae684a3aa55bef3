"""The filters' times, as multiples of a memcpy."""
import os
import tempfile
from pathlib import Path

import numpy as np

import frames
import peers
from harness import Contender, Element, Frame, build_dir, memcpy, paths, race, scalar_table
from markdown import ABSENT, figure, paragraphs, table, verdict

FULL_HD, ULTRA_HD = (1920, 1080), (3840, 2160)
TARGETS = {"rawblacklevel": 1.5, "rawlinearize": 2.5, "rawbadpixel": 7, "the three in a row": 8}
ANY_PICTURE_TARGET = 30
THREADS_TARGET = 1.6
SCALING_TARGET = 1.5
DNG_TARGET_FPS = 100
MEMCPY = ("memcpy", "")


def on_each_path(lines: dict[str, str], frame: Frame) -> dict[tuple[str, str], Contender]:
    elements: dict[tuple[str, str], Contender] = {
        (name, path): Element(line, frames.caps(frame), path)
        for name, line in lines.items() for path in paths()}
    return {MEMCPY: memcpy(frame), **elements}


def unit_line(frame: Frame, copy_ms: float) -> str:
    return f"{frame.shape[1]}x{frame.shape[0]}, in multiples of a memcpy of {copy_ms:.3f} ms."


def beside_peers() -> str:
    frame, mono = frames.make(*FULL_HD), frames.make(*FULL_HD, mono=True)
    contenders = on_each_path(frames.filter_lines(), frame)
    for peer, filters in ("OpenCV", peers.opencv_filters(frame)), ("numpy", peers.numpy_filters(frame)):
        contenders |= {(name, peer): contender for name, contender in filters.items()}
    ms = race(frame, contenders)
    ms |= race(mono, {(name, "mono"): Element(line, frames.caps(mono, mono=True))
                      for name, line in frames.filter_lines(mono=True).items()})
    ms |= {(name, "ffmpeg, mono"): time_ms for name, time_ms in peers.ffmpeg_times_ms(mono).items()}

    ratios = {key: time_ms / ms[MEMCPY] for key, time_ms in ms.items()}
    columns = [*paths(), "OpenCV", "numpy", "mono", "ffmpeg, mono"]
    rows = [[name, figure(ms[name, columns[0]]), verdict(target, ratios[name, columns[0]] <= target),
             *(figure(ratios.get((name, column))) for column in columns)] for name, target in TARGETS.items()]
    return paragraphs(unit_line(frame, ms[MEMCPY]), table(["Filter", "ms", "Target", *columns], rows),
                      peers.NO_OPENCV, peers.NO_FFMPEG)


def curve() -> str:
    """The knees lie unevenly, and the slope grows at each."""
    codes = np.round(frames.TOP_CODE * np.linspace(0, 1, 34) ** 0.9)
    values = np.r_[0, np.cumsum(np.diff(codes) * 1.2 ** np.arange(33))]
    points = tuple((int(code), int(value)) for code, value in zip(codes, values))
    frame, name = frames.make(*FULL_HD), "rawlinearize, 34 points"
    contenders = on_each_path({name: frames.linearize_line(points)}, frame)
    ms = race(frame, contenders | {(name, "scalar table"): scalar_table(frames.curve_table(points))})
    columns = [*paths(), "scalar table"]
    row = [name, verdict("the table's", ms[name, columns[0]] <= ms[name, columns[-1]]),
           *(figure(ms[name, column] / ms[MEMCPY]) for column in columns)]
    return paragraphs(unit_line(frame, ms[MEMCPY]), table(["Filter", "Target", *columns], [row]))


def bad_pixel_pictures() -> str:
    rows: list[list[str]] = []
    for name, frame in frames.hard_pictures(*FULL_HD).items():
        ms = race(frame, on_each_path({name: "rawbadpixel"}, frame))
        ratios = [ms[name, path] / ms[MEMCPY] for path in paths()]
        target = ANY_PICTURE_TARGET if rows else TARGETS["rawbadpixel"]
        rows.append([name, figure(ms[name, paths()[0]]), verdict(target, ratios[0] <= target),
                     *map(figure, ratios)])
    return paragraphs(unit_line(frame, ms[MEMCPY]), table(["Picture", "ms", "Target", *paths()], rows))


def single_filters() -> dict[str, str]:
    lines = {name: line for name, line in frames.filter_lines().items() if "!" not in line}
    return lines | {"rawdevelop": "rawdevelop"}


def threads() -> str:
    frame, rows, load = frames.make(*ULTRA_HD), [], os.getloadavg()[0]
    for name, line in single_filters().items():
        ms = race(frame, {n: Element(f"{line} n-threads={n}", frames.caps(frame)) for n in (1, 2)}, 0.8)
        gain = ms[1] / ms[2]
        rows.append([name, figure(ms[1]), figure(ms[2]), figure(gain),
                     verdict(THREADS_TARGET, gain >= THREADS_TARGET) if name == "rawbadpixel" else ABSENT])
    return paragraphs(table(["3840x2160", "1 thread, ms", "2 threads, ms", "Speed-up", "Target"], rows),
                      f"This needs two idle cores. The load average was {load:.1f}, the benchmark included.")


def nanoseconds_a_pixel(width: int, height: int) -> dict[str, float]:
    frame = frames.make(width, height)
    lines = frames.filter_lines() | single_filters()
    elements = {name: Element(line, frames.caps(frame)) for name, line in lines.items()}
    ms = race(frame, {"memcpy": memcpy(frame), **elements}, 0.6)
    return {name: time_ms * 1e6 / frame.size for name, time_ms in ms.items()}


def scaling() -> str:
    tiny, small, large = (nanoseconds_a_pixel(*size) for size in ((648, 488), (2448, 1632), (7728, 5184)))
    rows = []
    for name in small:
        slowing = large[name] / small[name]
        own = slowing / (large["memcpy"] / small["memcpy"])
        rows.append([name, *map(figure, (tiny[name], small[name], large[name], slowing, own)),
                     ABSENT if name == "memcpy" else verdict(SCALING_TARGET, own <= SCALING_TARGET)])
    return table(["ns a pixel", "0.3 MP", "4 MP", "40 MP", "Slowing", "Over memcpy's", "Target"], rows)


def shading_line(folder: Path, width: int, rows: int) -> str:
    """With references of that many rows: a fixed pattern, and a white that falls off to the sides."""
    random = np.random.default_rng(2)
    dark = random.normal(150, 4, (rows, width))
    white = dark + random.normal(3500, 35, (rows, width)) * (1 - 0.3 * np.linspace(-1, 1, width) ** 2)
    line = "rawshading"
    for name, codes in ("dark", dark), ("white", white):
        file = folder / f"{name}-{width}x{rows}.pgm"
        file.write_bytes(f"P5 {width} {rows} {frames.TOP_CODE}\n".encode() + codes.astype(">u2").tobytes())
        line += f' {name}-file="{file}"'
    return line


def shading() -> str:
    frame = frames.make(*FULL_HD)
    with tempfile.TemporaryDirectory() as folder:
        lines = {f"rawshading, by {mode}": shading_line(Path(folder), FULL_HD[0], rows)
                 for mode, rows in (("column", 2), ("pixel", FULL_HD[1]))}
        ms = race(frame, on_each_path(lines, frame))
    rows = [[name, figure(ms[name, paths()[0]]), *(figure(ms[name, path] / ms[MEMCPY]) for path in paths())]
            for name in lines]
    return paragraphs(unit_line(frame, ms[MEMCPY]), table(["Filter", "ms", *paths()], rows))


def dngenc() -> str:
    if not (build_dir() / "gst/files/libgstrawfiles.so").exists():
        return "This needs dngenc, which is built with libtiff."
    frame, mono = frames.make(*FULL_HD), frames.make(*FULL_HD, mono=True)
    ms = race(frame, {"memcpy": memcpy(frame), "Bayer": Element("dngenc", frames.caps(frame))})
    ms |= race(mono, {"mono": Element("dngenc", frames.caps(mono, mono=True))})
    rows = [[name, figure(ms[name]), figure(ms[name] / ms["memcpy"]), f"{1000 / ms[name]:.0f}",
             verdict(DNG_TARGET_FPS, 1000 / ms[name] > DNG_TARGET_FPS)] for name in ("Bayer", "mono")]
    return paragraphs(unit_line(frame, ms["memcpy"]),
                      table(["dngenc", "ms", "Multiple", "Frames a second", "Target"], rows))


def unpack_row(packing: str, depth: int, stored_bits: int) -> list[str]:
    width, height = FULL_HD
    random, size = np.random.default_rng(3), width * height * stored_bits // 8
    stored = random.integers(0, 256, size, np.uint8)
    output = np.zeros((height, width), np.uint16 if depth > 8 else np.uint8)
    output.view(np.uint8).reshape(-1)[:size] = stored
    line = f"rawframeparse width={width} height={height} order=rggb bit-depth={depth} packing={packing}"

    def on_path(path: str) -> Contender:
        element = Element(line, "application/octet-stream", path)
        return lambda work: element(work.view(np.uint8).reshape(-1)[:size])

    best, target = paths()[0], 10 if packing == "pisp-comp1" else 4
    ms = race(output, {"memcpy": memcpy(output), "best": on_path(best), "c": on_path("c")}, 0.15)
    ratio = ms["best"] / ms["memcpy"]
    return [f"{packing}, {depth} bits", figure(ms["best"]), verdict(target, ratio <= target),
            figure(ratio), figure(ms["c"] / ms["memcpy"])]


def unpack() -> str:
    kinds = [("none", 8, 8), ("none", 16, 16), ("big-endian", 16, 16), ("high-aligned", 12, 16),
             *((packing, depth, depth) for packing in ("mipi", "genicam") for depth in (10, 12, 14)),
             ("gige", 10, 12), ("gige", 12, 12), ("pisp-comp1", 16, 8)]
    return table(["1920x1080", "ms", "Target", paths()[0], "c"], [unpack_row(*kind) for kind in kinds])
