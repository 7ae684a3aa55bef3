"""Prints the benchmark's tables, in Markdown. docs/performance.md gives the method."""
import argparse
import os
import platform
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import chain
import demosaic
import frames
import memory
import peers
import ramp
import speed
from harness import ROOT, build_dir, paths
from markdown import paragraphs, table

PAGE = ROOT / "docs/performance.md"


def output_of(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True).strip()


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    gstreamer = output_of("gst-launch-1.0", "--version").splitlines()[1]
    return table(["Machine", ""], [
        ["Processor", f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores"],
        ["Paths", ", ".join(paths())],
        ["System", f"{gstreamer}, {' '.join(platform.libc_ver())}"],
        ["Peers", peers.versions()],
        ["Picture", frames.describe_picture()]])


def defects() -> str:
    """The script's status is 1 for a missed target, which is no failure here, and for an exception."""
    if not peers.HAS_OPENCV:
        return peers.NO_OPENCV
    command = [sys.executable, "-B", str(ROOT / "tests/benchmarks/defects.py"), str(frames.DATA.parent)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode < 0 or result.returncode == 2 or "Traceback" in result.stderr:
        raise SystemExit(f"defects.py failed: {result.stderr}")
    missed = "MISSED: the target, in one table or more." if result.returncode == 1 else ""
    return paragraphs(result.stdout.strip(), missed)


def summarise_defects(text: str) -> str:
    """The page gets a row for each group of frames; the rows of single frames are only printed."""
    rows = [[group, *leads]
            for group, lines in re.findall(r"^([\w, -]+) frames$(.*?)(?=^[\w, -]+ frames$|\Z)",
                                           text, re.M | re.S)
            for leads in re.findall(r"^(\w+): mean lead (\S+) dB, least (\S+) dB", lines, re.M)]
    if not rows:
        return text
    return paragraphs(table(["Frames", "Kind", "Mean lead, dB", "Least lead, dB"], rows),
                      *re.findall(r"^MISSED.*", text, re.M))


TABLES: dict[str, Callable[[], str]] = {
    "machine": machine,
    "chain": chain.report,
    "speed-1080p": speed.beside_peers,
    "curve": speed.curve,
    "threads": speed.threads,
    "scaling": speed.scaling,
    "memory": memory.report,
    "defects": defects,
    "bad-pixel-speed": speed.bad_pixel_pictures,
    "shading": speed.shading,
    "dngenc": speed.dngenc,
    "unpack": speed.unpack,
    "ramp": ramp.report,
    "demosaic-quality": demosaic.quality,
    "demosaic-speed": demosaic.speed,
    "emulator": lambda: output_of(build_dir() / "tests/benchmarks/benchmark-emulator"),
}


def write_into_page(name: str, text: str) -> None:
    start, end = f"<!-- {name} -->\n", "<!-- end -->\n"
    before, found, rest = PAGE.read_text().partition(start)
    if not found or end not in rest:
        raise SystemExit(f"{PAGE} has no place for this table: add the lines\n{start}{end}")
    draft = PAGE.with_suffix(".part")
    draft.write_text(f"{before}{start}\n{text}\n\n{rest[rest.index(end):]}")
    draft.replace(PAGE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"{', '.join(TABLES)} (default: all)")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--write", action="store_true", help="also put the tables into docs/performance.md")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"no table '{min(unknown)}'. The tables: {', '.join(TABLES)}")
    build = options.build.resolve()
    if not (build / "tests/benchmarks/libprobe.so").exists():
        parser.error(f"--build: {build} holds no benchmark. Run ./bootstrap benchmark")
    os.environ.update(TEST_BUILD_DIR=str(build), GST_REGISTRY=str(build / "tests/benchmarks/registry.bin"),
                      GST_PLUGIN_PATH=f"{build}/gst/source:{build}/gst/filters:{build}/gst/files",
                      TEST_SHARED_DIR=str(frames.DATA.parent.resolve()))
    for name in options.tables or TABLES:
        text = TABLES[name]()
        print(f"\n{text}\n", flush=True)
        if options.write:
            write_into_page(name, summarise_defects(text) if name == "defects" else text)


if __name__ == "__main__":
    main()
