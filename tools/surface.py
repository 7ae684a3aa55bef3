"""Holds the build to tests/public-surface.txt: one line for each thing that a program may rely on.

With --write, records what the build has added. A line that the build no longer honours is a break,
and is never dropped or rewritten by this tool.
"""
import re
import subprocess
import sys
from collections.abc import Iterator

import plugins
from plugins import BUILD, ROOT, Element, number

RECORD = ROOT / "tests/public-surface.txt"
HEADER = "# What programs may rely on. tools/surface.py checks each build against it, and adds to it.\n"
ACCESS = ["read-only", "ready", "playing", "controllable"]
# Choices of release 3279dd6 that are gone, each with the reason why no working program misses it.
WITHDRAWN = {("kac9617src.trigger-mode", "software=1"): "the chip has none, so every start with it failed"}


def run(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], text=True)


def list_element(element: Element) -> Iterator[str]:
    yield f"element {element.name}"
    if element.has_presets:
        yield f"interface {element.name} GstPreset"
    for pad, caps in element.caps.items():
        for media, formats in plugins.list_formats(caps).items():
            yield f"caps {element.name}.{pad} {media} {' '.join(formats)}".strip()
        for side in ("width", "height"):
            ranges = re.findall(rf"{side}=\(int\)\[ (\d+), (\d+) \]", caps.to_string())
            if ranges:
                lows, highs = zip(*((int(low), int(high)) for low, high in ranges))
                yield f"range {element.name}.{pad}.{side} {max(lows)} {min(highs)}"
    for prop in element.properties:
        name = f"{element.name}.{prop.name}"
        yield f"property {name} {prop.type} {prop.access} {prop.default}".strip()
        if prop.limits:
            yield f"range {name} {number(prop.limits[0])} {number(prop.limits[1])}"
        if prop.choices:
            yield f"choices {name} " + " ".join(f"{nick}={code}" for nick, code in prop.choices.items())
    for name, signature in element.signals.items():
        yield f"signal {element.name}.{name} {signature}"


def list_header(text: str) -> Iterator[str]:
    text = " ".join(re.sub(r"/\*.*?\*/|^#.*?$", " ", text, flags=re.S | re.M).split()).replace("( ", "(")
    for declaration in re.findall(r"IMAGER_API ([^;]+);", text):
        yield f"function {declaration}"
    for kind, body, name in re.findall(r"typedef (enum|struct) \{(.*?)\} (\w+);", text):
        members = [member.strip() for member in body.split("," if kind == "enum" else ";")]
        for position, member in enumerate(members):
            if member and "reserved" not in member:
                yield f"{kind} {name} {position} {member}"


def list_library() -> Iterator[str]:
    for line in run("nm", "-D", "--defined-only", BUILD / "hwlib/libimager.so").splitlines():
        if line.split()[1] != "A":
            yield f"symbol {line.split()[2]}"
    for header in sorted((ROOT / "hwlib/include/imager").glob("*.h")):
        yield from list_header(header.read_text())
    for preset in sorted((ROOT / "hwlib/presets").glob("*.prs")):
        yield f"presets {preset.stem} " + " ".join(re.findall(r"^\[([^_].*)\]", preset.read_text(), re.M))


def list_tool() -> Iterator[str]:
    tool = BUILD / "hwlib/tools/imagerctl"
    for command in re.findall(r"^  ([a-z]+)  ", run(tool, "--help"), re.M):
        flags = re.findall(r"^  (?:(-\w), )?(--[\w-]+)", run(tool, command, "--help"), re.M)
        yield f"command imagerctl {command} " + " ".join(flag for pair in flags for flag in pair if flag)


def list_all() -> list[str]:
    lines = [line for element in plugins.load() for line in list_element(element)]
    lines += [f"device-provider {name}" for name in plugins.list_device_providers()]
    lines += [f"meta ImagerFrameMeta {name} {kind}" for name, kind in plugins.read_frame_meta().items()]
    return lines + list(list_library()) + list(list_tool())


def honours(line: str, promise: str) -> bool:
    """Ranges may widen, lists may grow, and a property may become changeable at more times."""
    new, old = line.split(), promise.split()
    if new[:2] != old[:2]:
        return False
    if old[0] == "range":
        return float(new[2]) <= float(old[2]) and float(new[3]) >= float(old[3])
    if old[0] in ("caps", "command"):
        return new[2] == old[2] and set(new) >= set(old)
    if old[0] in ("choices", "presets"):
        return all(word in new or (old[1], word) in WITHDRAWN for word in old)
    if old[0] == "property":
        return (new[2], new[4:]) == (old[2], old[4:]) and ACCESS.index(new[3]) >= ACCESS.index(old[3])
    return new == old


def find_breaks(lines: list[str], promises: list[str]) -> list[str]:
    return [promise for promise in sorted(set(promises) - set(lines))
            if not any(honours(line, promise) for line in lines)]


def main() -> int:
    lines, promises = list_all(), RECORD.read_text().splitlines()[1:]
    breaks, additions = find_breaks(lines, promises), sorted(set(lines) - set(promises))
    if breaks:
        print("The build breaks:", *breaks, sep="\n  ")
        return 1
    if "--write" in sys.argv:
        RECORD.write_text(HEADER + "".join(line + "\n" for line in lines))
    elif additions:
        print("Not recorded yet; run /usr/bin/python3 tools/surface.py --write:", *additions, sep="\n  ")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
