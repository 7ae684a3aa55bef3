"""Times elements and their peers on one frame, all from the same cache state."""
import ctypes
import functools
import mmap
import os
import time
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count, takewhile
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt

Frame = npt.NDArray[Any]
# Works on the frame, which it may overwrite, and returns the nanoseconds that this took.
Contender = Callable[[Frame], int]
Key = TypeVar("Key")

ROOT = Path(__file__).resolve().parents[2]
PATH_VARIABLE = "RAW_FILTERS_PATH"
ROUNDS = 5


def build_dir() -> Path:
    return Path(os.environ["TEST_BUILD_DIR"])


@functools.cache
def probe() -> ctypes.CDLL:
    """The functions of probe.h."""
    library = ctypes.CDLL(str(build_dir() / "tests/benchmarks/libprobe.so"))
    pointer, size, text, long = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_char_p, ctypes.c_int64
    signatures: dict[str, list[Any]] = {
        "new": [pointer, text, text],
        "free": [None, pointer],
        "push": [long, pointer, pointer, size],
        "control": [None, pointer, text, ctypes.c_double],
        "read_output": [size, pointer, pointer, size],
        "get_output_allocation": [size, pointer],
        "get_statistic": [ctypes.c_double, pointer, text],
        "get_allocations": [long, pointer],
        "time_memcpy": [long, pointer, pointer, size],
        "time_table": [long, pointer, size, pointer],
        "get_path": [text],
        "list_path": [text, size],
    }
    for name, types in signatures.items():
        function = getattr(library, "probe_" + name)
        function.restype, *function.argtypes = types
    return library


@contextmanager
def under_path(path: str) -> Iterator[None]:
    before = os.environ.get(PATH_VARIABLE)
    os.environ[PATH_VARIABLE] = path
    try:
        yield
    finally:
        if before is None:
            del os.environ[PATH_VARIABLE]
        else:
            os.environ[PATH_VARIABLE] = before


def default_path() -> str:
    return str(probe().probe_get_path().decode())


def paths() -> list[str]:
    """The instruction paths that this machine runs, the default first."""
    names = list(map(bytes.decode, takewhile(bool, map(probe().probe_list_path, count()))))
    return sorted(reversed(names), key=lambda name: name != default_path())


def blank_like(frame: Frame) -> Frame:
    """Page-aligned, as a capture device's buffers are, and in pages of the ordinary size."""
    memory = mmap.mmap(-1, frame.nbytes, flags=mmap.MAP_PRIVATE)
    return np.frombuffer(memory, frame.dtype).reshape(frame.shape)


class Element:
    """A launch line between two bare pads, as a contender."""

    def __init__(self, line: str, caps: str, path: str | None = None) -> None:
        self.path = path or default_path()
        with under_path(self.path):
            self.handle = probe().probe_new(line.encode(), caps.encode())
        if not self.handle:
            raise RuntimeError(f"cannot build '{line}'")
        weakref.finalize(self, probe().probe_free, self.handle)

    def __call__(self, frame: Frame) -> int:
        with under_path(self.path):
            time_ns: int = probe().probe_push(self.handle, frame.ctypes.data, frame.nbytes)
        if time_ns < 0:
            raise RuntimeError("the element gave no frame")
        return time_ns

    def process(self, frame: Frame) -> Frame:
        """The bytes that come out for this frame."""
        work = frame.copy()
        self(work)
        output = np.empty(probe().probe_read_output(self.handle, work.ctypes.data, 0), np.uint8)
        probe().probe_read_output(self.handle, output.ctypes.data, output.size)
        return output


def memcpy(frame: Frame) -> Contender:
    dest = blank_like(frame)
    return lambda work: int(probe().probe_time_memcpy(dest.ctypes.data, work.ctypes.data, work.nbytes))


def scalar_table(table: Frame) -> Contender:
    return lambda work: int(probe().probe_time_table(work.ctypes.data, work.size, table.ctypes.data))


def timed(*steps: Callable[[Frame], object]) -> Contender:
    def run(work: Frame) -> int:
        start_ns = time.perf_counter_ns()
        for step in steps:
            step(work)
        return time.perf_counter_ns() - start_ns
    return run


def race(frame: Frame, contenders: Mapping[Key, Contender], seconds_each: float = 0.3,
         pick: Callable[[list[float]], float] = min) -> dict[Key, float]:
    """What `pick` makes of each one's milliseconds. They take turns, so that a busy spell hits them alike."""
    work = blank_like(frame)
    times_ms: dict[Key, list[float]] = {key: [] for key in contenders}
    for _ in range(ROUNDS):
        for key, contender in contenders.items():
            end, runs = time.monotonic() + seconds_each / ROUNDS, 0
            while runs < 2 or time.monotonic() < end:
                np.copyto(work, frame)
                times_ms[key].append(contender(work) / 1e6)
                runs += 1
    return {key: pick(times) for key, times in times_ms.items()}
