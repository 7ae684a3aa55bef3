"""What a frame costs when a controller has just changed a property, for each controllable one."""
import tempfile
from pathlib import Path
from typing import Any

import frames
import speed
from harness import Contender, Element, Frame, probe, race
from markdown import figure, table, verdict

TARGET = 2
MARGIN_COLUMNS = 16


def filter_lines(folder: Path) -> dict[str, str]:
    """Each filter in its costly forms, with values from which every property can move."""
    width, height = speed.FULL_HD
    by_column, by_pixel = (speed.shading_line(folder, width, rows) for rows in (2, height))
    _, dark, white = by_pixel.split(" ", 2)
    black = f"rawblacklevel black-left={MARGIN_COLUMNS} level=150 white-level=4000"
    return {"rawblacklevel": black,
            "rawblacklevel, dark frame": f"{black} {dark.replace('dark-file', 'dark-frame')}",
            "rawbadpixel": "rawbadpixel hot-threshold=140 cold-threshold=10",
            "rawlinearize": frames.linearize_line(frames.KNEES),
            "rawshading, by column": by_column,
            "rawshading, by pixel": by_pixel,
            "rawshading, white alone": f"rawshading black-level=150 {white}",
            "rawdevelop": "rawdevelop white-level=4000"}


def controllable_values(line: str) -> dict[str, list[Any]]:
    """Every value of a switch or an enum, and two of a number."""
    import gi
    gi.require_version("Gst", "1.0")
    from gi.repository import Gst
    Gst.init(None)
    element = Gst.parse_launch(line)
    values: dict[str, list[Any]] = {}
    for spec in element.list_properties():
        if not spec.flags & Gst.PARAM_CONTROLLABLE:
            continue
        now = element.get_property(spec.name)
        if hasattr(spec, "maximum"):
            other = now * 0.8 if now > 0 else min(spec.maximum / 4, 100)
            values[spec.name] = [max(now, 0), type(now)(other)]
        else:
            values[spec.name] = sorted(getattr(now, "__enum_values__", (0, 1)))
    return values


def changing(element: Element, name: str, before: float, after: float) -> Contender:
    def run(work: Frame) -> int:
        frame = work.copy()
        probe().probe_control(element.handle, name.encode(), before)
        element(work)
        work[:] = frame
        probe().probe_control(element.handle, name.encode(), after)
        return element(work)
    return run


def worst_change(line: str, name: str, values: list[Any], frame: Frame) -> tuple[float, float, float]:
    """The ratio, and the milliseconds of a changed and of a steady frame, each at its slowest value."""
    caps = frames.caps(frame)
    controlled = Element(line, caps)
    contenders: dict[tuple[str, Any], Contender] = {}
    for index, value in enumerate(values):
        contenders["changed", value] = changing(controlled, name, values[index - 1], value)
        contenders["steady", value] = Element(f"{line} {name}={value}", caps)
    ms = race(frame, contenders, 0.02)
    steady_ms = max(ms["steady", value] for value in values)
    changed_ms = max(ms["changed", value] for value in values)
    return changed_ms / steady_ms, changed_ms, steady_ms


def report() -> str:
    frame, rows = frames.make(*speed.FULL_HD), []
    frame[:, :MARGIN_COLUMNS] = 150 + frame[:, :MARGIN_COLUMNS] % 8
    with tempfile.TemporaryDirectory() as folder:
        for title, line in filter_lines(Path(folder)).items():
            results = {name: worst_change(line, name, values, frame)
                       for name, values in controllable_values(line).items()}
            worst = max(results, key=results.__getitem__)
            ratio, changed_ms, steady_ms = results[worst]
            rows.append([title, str(len(results)), f"`{worst}`", figure(steady_ms), figure(changed_ms),
                         figure(ratio), verdict(TARGET, ratio < TARGET)])
    return table(["1920x1080", "Properties", "Worst", "Steady, ms", "Changed, ms", "Ratio", "Target"], rows)
