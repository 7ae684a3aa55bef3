"""Dependencies between the product's folders point one way, by includes and by calls."""
import os
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# Errors, logs, waits and the board's interface, which all of libimager may use.
BASE = re.compile(r"hwlib/(core/(error|log|waiter|board)\.[ch]|core/linux-board\.h"
                  r"|bus/bus\.h|capture/capture\.h)")
MAY_USE = {
    "fileio": "",
    "kernels": "",
    "include": "",
    "base": "include",
    "bus": "include base",
    "capture": "include base bus kernels",
    "emulator": "include base fileio",
    "core": "include base fileio bus capture emulator",
    "chips": "include base core",
    "calibration": "include base core",
    "v4l2-camera": "include base core bus capture chips kernels",
    "tools": "include fileio",
    "common": "kernels fileio",
    "source": "include common fileio",
    "filters": "kernels common fileio",
    "files": "kernels common fileio",
}
SOURCES = {path: re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)
           for top in ("gst", "hwlib") for path in (ROOT / top).rglob("*.[ch]")
           if "linux" not in path.relative_to(ROOT).parts}


def get_part(path):
    name = path.relative_to(ROOT)
    return "base" if BASE.fullmatch(str(name)) else name.parts[1]


def list_includes(path):
    for name in re.findall(r'^#include [<"](.*)[>"]', SOURCES[path], re.M):
        for folder in (path.parent, "hwlib", "hwlib/include", "hwlib/fileio", "gst", "gst/kernels"):
            header = Path(os.path.normpath(ROOT / folder / name))
            if header in SOURCES:
                yield name, get_part(header)
                break


class Dependencies(unittest.TestCase):
    def check(self, uses):
        uses = [(path, name, part) for path, name, part in uses if part != get_part(path)]
        self.assertGreater(len(uses), 50)
        self.assertEqual([f"{path.relative_to(ROOT)} uses {name} of {part}" for path, name, part in uses
                          if part not in MAY_USE[get_part(path)].split()], [])

    def test_includes(self):
        self.check((path, *use) for path in SOURCES for use in list_includes(path))

    def test_calls(self):
        """Includes do not show a call that goes up through a public header."""
        homes = {name: get_part(path) for path, text in SOURCES.items() if path.suffix == ".c"
                 for name in re.findall(r"^(?!.*\bstatic\b|VECTOR_INLINE)\w.*\n(\w+) \(", text, re.M)}
        self.check((path, name, homes[name]) for path, text in SOURCES.items()
                   if path.suffix == ".c" and "hwlib" in path.relative_to(ROOT).parts
                   and get_part(path) != "tools"
                   for name in set(re.findall(r"(?<![>.\w])(\w+) \(", text))
                   if name in homes and f"\n{name} (" not in text)

    def test_libimager_and_kernels_know_no_gstreamer(self):
        for path, text in SOURCES.items():
            if get_part(path) not in ("common", "source", "filters", "files"):
                self.assertNotIn("<gst/", text, path)


if __name__ == "__main__":
    unittest.main()
