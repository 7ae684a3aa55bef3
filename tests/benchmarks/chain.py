"""Whole chains from a raw frame to a picture, beside what a user would otherwise run."""
import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from statistics import median

import numpy as np

import frames
import peers
from harness import Contender, Element, Frame, Key, blank_like, memcpy, paths, probe, race
from markdown import ABSENT, figure, paragraphs, table, verdict
from speed import FULL_HD

TARGETS = {"plain": {"avx512": 40, "avx2": 75}, "HDR": {"avx512": 75, "avx2": 130}}
THREADS_TARGET = 1.8
OUTPUTS = ("NV12", "BGRx")
MATRIX = "<1.6,-0.4,-0.2,-0.3,1.5,-0.2,0.0,-0.5,1.5>"
LEAST_LIFT_STOPS = 1


@dataclass
class Chain:
    """One of the chains of TARGETS, with a camera's frame for it."""
    kind: str
    camera: str
    black: int
    frame: Frame

    def line(self, output: str, properties: str = "") -> str:
        """Every element gets the properties."""
        elements = [f"rawblacklevel level={self.black}", "rawbadpixel", f'rawdevelop color-matrix="{MATRIX}"']
        if self.kind == "HDR":
            elements[2:] = frames.linearize_line(frames.HDR_KNEES), f"{elements[2]} tone-mapping=local"
        return "".join(f"{element} {properties} ! " for element in elements) + to_format(output)

    def element(self, output: str, properties: str = "", path: str | None = None) -> Element:
        return Element(self.line(output, properties), frames.caps(self.frame), path)


def to_format(output: str) -> str:
    return f"capsfilter caps=video/x-raw,format={output}"


def make(kind: str, camera: str, width: int, height: int) -> Chain:
    picture, black = frames.cameras()[camera]
    frame = frames.tiled(picture, width, height)
    return Chain(kind, camera, black,
                 frames.with_defects(frames.companded(frame, black) if kind == "HDR" else frame))


def medians_ms(frame: Frame, contenders: Mapping[Key, Contender]) -> dict[Key, float]:
    return race(frame, contenders, 0.4, median)


def lift_stops(chain: Chain) -> float:
    """Local tone mapping does no work on a frame that needs none, which would flatter the HDR chain."""
    element = chain.element(OUTPUTS[0], "post-messages=true")
    element.process(chain.frame)
    stops = float(probe().probe_get_statistic(element.handle, b"shadow-lift-stops"))
    if chain.kind == "HDR" and not stops >= LEAST_LIFT_STOPS:
        raise RuntimeError(f"local tone mapping lifts the {chain.camera} frame by only {stops:.1f} stops")
    return stops


def path_rows(chain: Chain) -> list[list[str]]:
    contenders: dict[tuple[str, str], Contender] = {
        (output, path): chain.element(output, path=path) for output in OUTPUTS for path in paths()}
    ms = medians_ms(chain.frame, contenders | {("memcpy", ""): memcpy(chain.frame)})
    lift, rows = lift_stops(chain), []
    for output in OUTPUTS:
        ratios = {path: ms[output, path] / ms["memcpy", ""] for path in paths()}
        verdicts = [verdict(target, ratios[path] <= target)
                    for path, target in TARGETS[chain.kind].items() if path in ratios]
        rows.append([f"{chain.kind}, {chain.camera}", f"{lift:.1f}", output, figure(ms["memcpy", ""]),
                     figure(ms[output, paths()[0]]), *map(figure, ratios.values()),
                     ", ".join(verdicts) or ABSENT])
    return rows


def peer_ratios(chain: Chain) -> dict[str, float]:
    frame, narrow = chain.frame, (chain.frame >> 4).astype(np.uint8)
    contenders = {"memcpy": memcpy(frame)}
    contenders["The plain chain, to NV12"] = chain.element("NV12")
    if peers.HAS_OPENCV:
        contenders["OpenCV, to I420"] = peers.opencv_to_i420(frame)
    if ahd := peers.libraw_ahd(frame, chain.black):
        contenders["LibRaw's AHD, to RGB"] = ahd
    ms = medians_ms(frame, contenders)
    stock = Element(f"bayer2rgb ! videoconvert ! {to_format('NV12')}", frames.caps(narrow))
    ms |= medians_ms(narrow, {"`bayer2rgb ! videoconvert`, to NV12": stock})
    return {name: time_ms / ms["memcpy"] for name, time_ms in ms.items() if name != "memcpy"}


def beside_peers(chains: list[Chain]) -> str:
    columns = [peer_ratios(chain) for chain in chains]
    rows = [[name, *(figure(column[name]) for column in columns)] for name in columns[0]]
    return paragraphs(table(["In memcpys", *(chain.camera for chain in chains)], rows), peers.NO_OPENCV,
                      "" if any("LibRaw" in name for name in columns[0]) else peers.NO_LIBRAW)


def side_by_side(chain: Chain, thread: ThreadPoolExecutor) -> Contender:
    """Two chains at once, each with a frame of its own."""
    first, second = chain.element("NV12"), chain.element("NV12")
    other = blank_like(chain.frame)

    def run(work: Frame) -> int:
        np.copyto(other, work)
        pushed = thread.submit(probe().probe_push, second.handle, other.ctypes.data, other.nbytes)
        return max(first(work), int(pushed.result()))
    return run


def thread_row(chain: Chain) -> list[str]:
    contenders: dict[str, Contender] = {n: chain.element("NV12", f"n-threads={n}") for n in "12"}
    with ThreadPoolExecutor(1) as thread:
        ms = medians_ms(chain.frame, contenders | {"both": side_by_side(chain, thread)})
    gain = ms["1"] / ms["2"]
    return [f"{chain.kind}, {chain.camera}", figure(ms["1"]), figure(ms["2"]), figure(gain),
            verdict(THREADS_TARGET, gain >= THREADS_TARGET), figure(2 * ms["1"] / ms["both"])]


def report() -> str:
    chains = [make(kind, camera, *FULL_HD) for kind in TARGETS for camera in frames.cameras()]
    judged = [path for path in TARGETS["plain"] if path in paths()]
    head = ["Chain", "Lift, stops", "To", "memcpy, ms", "ms", *paths(), ", ".join(["Target", *judged])]
    return paragraphs(
        table(head, [row for chain in chains for row in path_rows(chain)]),
        beside_peers([chain for chain in chains if chain.kind == "plain"]),
        table(["To NV12", "1 thread, ms", "2 threads, ms", "Speed-up", "Target", "Two chains"],
              [thread_row(chain) for chain in chains]),
        f"Two threads need two idle cores. The load average was {os.getloadavg()[0]:.1f}, "
        "the benchmark included.")
