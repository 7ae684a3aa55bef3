"""Makes the pictures of docs/tuning.md, from the emulator's scenes."""
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
Picture = NDArray[Any]

PLAIN = "rawdevelop black-level=0 auto-exposure=false auto-white-balance=false tone-mapping=off"
HAZY = "lm9627src emulator-scene=chart emulator-light=0.15 emulator-defects=0 gain=2 " \
       "chip-black-level=false optical-black=true"
SPOTTY = "lm9627src emulator-scene=chart emulator-light=0.4 emulator-defects=900"
HDR = "kac9617src @preset=hdr ! rawbadpixel"
PAGE = "lm9820src calibration=part.cal ! video/x-raw,width=1024,height=768"
CHART = "lm9627src emulator-scene=color-chart emulator-crosstalk=1 emulator-noise=false " \
        "emulator-defects=0 ! rawblacklevel"

FIGURES = {
    "black-level": {
        "black left in": f"{HAZY} ! {PLAIN} exposure-stops=1.3",
        "rawblacklevel crop=true": f"{HAZY} ! rawblacklevel crop=true ! {PLAIN} exposure-stops=1.3"},
    "bad-pixels": {
        "as taken": f"{SPOTTY} ! {PLAIN}",
        "rawbadpixel": f"{SPOTTY} ! rawbadpixel ! {PLAIN}"},
    "linearize": {
        "no breakpoints": f"kac9617src ! rawbadpixel ! {PLAIN}",
        "hdr, tone-mapping=global": f"{HDR} ! rawlinearize ! rawdevelop tone-mapping=global",
        "hdr, defaults": f"{HDR} ! rawlinearize ! rawdevelop"},
    "shading": {
        "as scanned": f"{PAGE} ! {PLAIN}",
        "rawshading": f"{PAGE} ! rawshading dark-file=dark.ppm white-file=white.ppm ! {PLAIN}"},
    "color": {
        "white balance alone": f"{CHART} ! rawdevelop color-matrix=<1.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,1.0>",
        "tuning-file from rawchart": f"{CHART} ! rawdevelop tuning-file=camera.json"},
}
PANEL = (400, 300)


def run(line: str) -> None:
    subprocess.run(line.split(), check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def make_panel(label: str, launch: str, zoom: bool) -> Picture:
    run(f"gst-launch-1.0 {launch} ! videoconvert ! video/x-raw,format=RGB ! pngenc snapshot=true "
        "! filesink location=panel.png")
    picture = cv2.imread("panel.png")
    panel = (cv2.resize(picture[20:170, 20:220], PANEL, interpolation=cv2.INTER_NEAREST) if zoom
             else cv2.resize(picture, PANEL, interpolation=cv2.INTER_AREA))
    panel = cv2.copyMakeBorder(panel, 0, 26, 3, 3, cv2.BORDER_CONSTANT, value=(255, 255, 255))
    cv2.putText(panel, label, (6, PANEL[1] + 18), cv2.FONT_HERSHEY_SIMPLEX, 0.5, (0, 0, 0), 1, cv2.LINE_AA)
    return np.asarray(panel)


def main() -> None:
    build = ROOT / "build"
    os.environ["GST_PLUGIN_PATH"] = f"{build}/gst/source:{build}/gst/filters:{build}/gst/files"
    os.environ["PATH"] = f"{build}/hwlib/tools:{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        run("imagerctl calibrate lm9820 -o part.cal")
        for strip in ("dark", "white"):
            run(f"imagerctl capture lm9820 calibration=part.cal emulator-scene={strip}-strip -o {strip}.ppm")
        run(f"gst-launch-1.0 {CHART} ! rawchart location=camera.json ! fakesink num-buffers=8")
        for name, panels in FIGURES.items():
            row = [make_panel(label, launch, name == "bad-pixels") for label, launch in panels.items()]
            cv2.imwrite(str(ROOT / f"docs/images/tuning-{name}.png"), np.hstack(row),
                        [cv2.IMWRITE_PNG_COMPRESSION, 9])


if __name__ == "__main__":
    main()
