"""Scores rawbadpixel's defaults beside published rules; docs/performance.md has the method.

    meson devenv -C build /usr/bin/python3 ../tests/benchmarks/defects.py SHARED_DIR [--quick]

Fails unless rawbadpixel is ahead on every frame, and 5 dB ahead on average on the Bayer frames.
With warm pixels, the targets are 1 dB on every frame and 3 dB on average; --quick leaves those out.
"""

import argparse
import importlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SKIPPED = 77
try:
    import cv2
except ImportError:
    print("Skipped: OpenCV is missing. Run ./bootstrap benchmark")
    sys.exit(SKIPPED)

Samples = NDArray[np.uint16]
Scene = NDArray[np.float64]

TARGET_DB = 5
WARM_TARGET_DB, WARM_LEAST_DB = 3, 1
# Stops under a full exposure, and the full well in electrons.
LIGHTS = [(0, 20000), (-3, 20000), (-6, 20000), (0, 400)]
# Bits, exponent of the scene's values, and the noise at white as a share of full scale.
EXPOSURES = [(12, 2.2, 0.01), (8, 1.0, 0.01), (10, 1.0, 0.003), (14, 2.2, 0.003), (12, 1.0, 0.02)]
OTHER_PICTURES = ["chelsea.png", "retina.jpg", "coins.png", "gravel.png", "moon.png"]


class Frame(NamedTuple):
    name: str
    clean: Samples
    top: int
    order: str


def expose(name: str, scene: Scene, order: str, exposure: tuple[int, float, float]) -> Frame:
    bits, gamma, noise = exposure
    top = 2**bits - 1
    y, x = np.indices(scene.shape[:2])
    channels = np.array(["bgr".find(color) for color in order])
    light = (scene.mean(2) if order == "mono" else scene[y, x, channels[y % 2 * 2 + x % 2]]) ** gamma
    light += noise * np.sqrt(light + 0.05) * np.random.default_rng(bits).normal(size=light.shape)
    label = f"{name}, {bits} bits, {'sRGB' if gamma == 1 else 'linear'}, noise {noise:.1%}"
    return Frame(label, np.rint(np.clip(light, 0, 1) * top).astype(np.uint16), top, order)


def load_scene(path: Path) -> Scene:
    scene: Scene = cv2.imread(str(path))[:1000, :1000] / 255
    return scene[: len(scene) // 2 * 2, : scene.shape[1] // 4 * 4]


def shared_frames(data: Path, scorer: ModuleType, quick: bool) -> Iterator[Frame]:
    for path in sorted(data.glob("*.pgm")):
        clean, top = scorer.read_pgm(path)
        yield Frame(path.stem, clean, top, path.stem.rsplit("_")[-1][:4])
    for path in sorted((data / "scenes").iterdir()):
        scene = load_scene(path)
        for exposure in EXPOSURES[: 1 if quick else None]:
            yield expose(path.stem, scene, "rggb", exposure)
        for exposure in EXPOSURES[: 1 if quick else 2]:
            yield expose(path.stem, scene, "mono", exposure)


def other_frames(data: Path, pictures: Path) -> Iterator[Frame]:
    """Frames kept apart from those that the rule's constants were chosen on."""
    for path in sorted((data / "scenes").iterdir()):
        small = cv2.resize(load_scene(path), (400, 300), interpolation=cv2.INTER_AREA)
        yield expose(f"{path.stem} shrunk and turned", np.rot90(small), "grbg", EXPOSURES[0])
    for path in filter(Path.exists, (pictures / name for name in OTHER_PICTURES)):
        for order, exposure in zip(["gbrg", "bggr", "mono"], EXPOSURES):
            yield expose(path.stem, load_scene(path), order, exposure)


def correct(frames: list[Samples], top: int, order: str) -> Samples:
    height, width = frames[0].shape
    sample = "u1" if top == 255 else "<u2"
    with tempfile.TemporaryDirectory() as folder:
        np.array(frames, sample).tofile(f"{folder}/in")
        pipeline = (
            f"filesrc location=in ! rawframeparse width={width} height={height} order={order} "
            f"bit-depth={top.bit_length()} ! rawbadpixel ! filesink location=out"
        )
        subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], cwd=folder, check=True)
        out = np.fromfile(f"{folder}/out", sample).reshape(-1, height, width).astype(np.uint16)
    # rawframeparse gives mono as GRAY16, with the codes in the high bits.
    shift = 16 - top.bit_length() if order == "mono" and top > 255 else 0
    return np.asarray(out >> shift, np.uint16)


def score(frame: Frame, scorer: ModuleType, seeds: range) -> list[float]:
    """Prints a row, and gives the lead over the best rule for each seed."""
    name, clean, top, order = frame
    step = 1 if order == "mono" else 2
    planted = [scorer.plant(clean, top, step, seed) for seed in seeds]
    *corrected, untouched = correct([*planted, clean], top, order)
    ours = np.array([scorer.psnr(result, clean, top) for result in corrected])
    best = np.array([max(scorer.baselines(p, clean, top, step).values()) for p in planted])
    leads = ours - best
    print(
        f"| {name} | {order} | {best.mean():.1f} | {ours.mean():.1f} | {leads.mean():+.1f} "
        f"| {leads.min():+.1f} | {1e6 * (untouched != clean).mean():.0f} |",
        flush=True,
    )
    return [float(lead) for lead in leads]


def table(title: str, frames: Iterator[Frame], scorer: ModuleType, seeds: range) -> bool:
    print(f"\n{title}\n")
    print("| Frame | Order | Best rule, dB | rawbadpixel, dB | Lead | Least lead | Changed, ppm |")
    print("|---|---|---|---|---|---|---|")
    bayer: list[float] = []
    mono: list[float] = []
    for frame in frames:
        (mono if frame.order == "mono" else bayer).extend(score(frame, scorer, seeds))
    summarise(bayer, mono)
    return bool(np.mean(bayer) >= TARGET_DB and min(bayer + mono) > 0)


def summarise(bayer: list[float], mono: list[float]) -> None:
    print()
    for kind, leads in (("Bayer", bayer), ("Mono", mono)):
        if leads:
            print(f"{kind}: mean lead {np.mean(leads):+.1f} dB, least {min(leads):+.1f} dB")


def warm_leads(light: Scene, order: str, scorer: ModuleType, seeds: range) -> list[float]:
    """The mean lead in each of LIGHTS."""
    leads = []
    for stops, full_well in LIGHTS:
        clean, view = scorer.expose(light, stops, 4095, 200, 1, full_well)
        planted = [scorer.plant_warm(clean, view, seed) for seed in seeds]
        best = [scorer.best_rule(frame, clean, view, 1 if order == "mono" else 2) for frame in planted]
        ours = [view.psnr(frame, clean) for frame in correct(planted, 4095, order)]
        leads.append(float(np.mean(ours) - np.mean(best)))
    return leads


def warm_table(title: str, paths: list[Path], scorer: ModuleType, seeds: range) -> bool:
    print(f"\n{title}\n")
    print("| Scene | Order | Lead at 0 stops | -3 stops | -6 stops | Full well 400 |")
    print("|---|---|---|---|---|---|")
    leads: dict[str, list[float]] = {"rggb": [], "mono": []}
    for path in filter(Path.exists, paths):
        scene = load_scene(path) ** 2.2
        y, x = np.indices(scene.shape[:2])
        for order, light in ("rggb", scene[y, x, 2 - y % 2 - x % 2]), ("mono", scene.mean(2)):
            row = warm_leads(light, order, scorer, seeds)
            print(f"| {path.stem} | {order} |", *(f"{lead:+.1f} |" for lead in row), flush=True)
            leads[order] += row
    summarise(*leads.values())
    kinds = filter(None, leads.values())
    return all(np.mean(kind) >= WARM_TARGET_DB and min(kind) >= WARM_LEAST_DB for kind in kinds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder with data/ and tools/")
    parser.add_argument("--quick", action="store_true", help="one exposure and one seed")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--pictures", type=Path, default="/usr/lib/python3/dist-packages/skimage/data"
    )
    args = parser.parse_args()
    if not (args.shared / "tools/defect_score.py").exists():
        print(f"Skipped: {args.shared} has no tools/defect_score.py")
        return SKIPPED
    sys.dont_write_bytecode = True
    sys.path.append(str(args.shared / "tools"))
    scorer = importlib.import_module("defect_score")
    data, seeds = args.shared / "data", range(1, 2 if args.quick else 1 + args.seeds)
    met = table("Shared frames", shared_frames(data, scorer, args.quick), scorer, seeds)
    if not args.quick:
        met &= table("Held-out frames", other_frames(data, args.pictures), scorer, seeds)
        dim_scorer = importlib.import_module("dim_score")
        met &= warm_table("Shared, warm frames", sorted((data / "scenes").iterdir()), dim_scorer, seeds)
        others = [args.pictures / name for name in OTHER_PICTURES]
        met &= warm_table("Held-out, warm frames", others, dim_scorer, seeds)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
