"""The heap that filters and chains use beyond their buffers, counted with heap.c preloaded."""
import ctypes
import gc
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import chain
import frames
import speed
from harness import Element, Frame, build_dir, probe
from markdown import table, verdict

SIZES = ((1920, 1080), (1920, 4320), (7680, 1080), (7680, 4320))
# The heap rounds a large block, such as a frame, up to whole pages.
SLACK_KIB = 8
LINEAR_SAMPLE_BYTES = 4


def measure(line: str, frame: Frame) -> tuple[float, int]:
    """The peak in KiB from making the element through its fourth frame, and that frame's allocations."""
    heap, work = ctypes.CDLL(None), frame.copy()
    heap.heap_get_growth.restype = ctypes.c_int64
    gc.collect()  # or an earlier element, freed meanwhile, would count against this one
    heap.heap_mark()
    element = Element(line, frames.caps(frame))
    for _ in range(4):
        work[:] = frame
        element(work)
    growth = heap.heap_get_growth() - probe().probe_get_output_allocation(element.handle)
    if "rawlinearize" in line and "rawdevelop" in line:
        growth -= frame.size * LINEAR_SAMPLE_BYTES  # the buffer between the two
    return growth / 1024, probe().probe_get_allocations(element.handle)


def row(name: str, cases: list[tuple[str, Frame]]) -> list[str]:
    """There is a launch line and a frame for each of SIZES."""
    # The first instance also pays for loading the plugin and registering its types.
    measure(*cases[0])
    kib, allocations = zip(*(measure(*case) for case in cases))
    flat = max(kib[1] - kib[0], kib[3] - kib[2]) < SLACK_KIB
    return [name, *(f"{size:.0f}" for size in kib), verdict("by width only", flat), str(max(allocations))]


def count(folder: Path) -> str:
    pictures = [frames.make(*size) for size in SIZES]
    rows = [row(name, [(line, picture) for picture in pictures])
            for name, line in speed.single_filters().items()]
    rows.append(row("rawshading, by column",
                    [(speed.shading_line(folder, picture.shape[1], 2), picture) for picture in pictures]))
    for kind in chain.TARGETS:
        chains = [chain.make(kind, next(iter(frames.cameras())), *size) for size in SIZES]
        rows.append(row(f"{kind} chain, to NV12", [(each.line("NV12"), each.frame) for each in chains]))
    return table(["KiB", *(f"{w}x{h}" for w, h in SIZES), "Target", "Allocations a frame"], rows)


def report() -> str:
    counter = build_dir() / "tests/benchmarks/libheap.so"
    if not counter.exists():
        return "Memory is not measured: the counter needs glibc."
    environment = os.environ | {"LD_PRELOAD": f"./{counter.name}", "G_SLICE": "always-malloc",
                                "GST_REGISTRY_FORK": "no"}
    return subprocess.check_output([sys.executable, "-B", __file__], env=environment, cwd=counter.parent,
                                   text=True).strip()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(count(Path(scratch)))
