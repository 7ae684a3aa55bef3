"""rawdevelop's demosaics beside OpenCV's bilinear."""
import numpy as np

import frames
import peers
from harness import Contender, Element, Frame, blank_like, paths, race, timed
from markdown import ABSENT, figure, paragraphs, table, verdict

ALONE = "rawdevelop auto-white-balance=false auto-exposure=false tone-mapping=off transfer=linear"
TARGET_DB = 5
# OpenCV only copies its outermost pixels, which would count against it.
BORDER = 4


def mosaic_of(rgb: Frame) -> Frame:
    mosaic = rgb[..., 1].copy()
    mosaic[0::2, 0::2], mosaic[1::2, 1::2] = rgb[0::2, 0::2, 0], rgb[1::2, 1::2, 2]
    return mosaic


def psnr_db(picture: Frame, truth: Frame) -> float:
    error = (picture.reshape(truth.shape).astype(float) - truth)[BORDER:-BORDER, BORDER:-BORDER]
    return float(10 * np.log10(255**2 / np.mean(error**2)))


def score(file: str) -> list[float]:
    """OpenCV's, the fast mode's and the default's PSNR, and the last one's gain on the first."""
    rgb = peers.read_rgb(file)
    rgb = rgb[:rgb.shape[0] & ~3, :rgb.shape[1] & ~3]
    mosaic = mosaic_of(rgb)
    ours = [Element(line, frames.caps(mosaic)).process(mosaic) for line in (f"{ALONE} demosaic=fast", ALONE)]
    scores = [psnr_db(picture, rgb) for picture in (peers.opencv_bilinear(mosaic), *ours)]
    return [*scores, scores[-1] - scores[0]]


def quality() -> str:
    scenes = sorted((frames.DATA / "scenes").glob("*"))
    if not scenes or not peers.HAS_OPENCV:
        return peers.NO_OPENCV or "The demosaic is not scored: the shared data folder is absent."
    scores = {scene.name: score(str(scene)) for scene in scenes}
    mean = np.mean(list(scores.values()), axis=0)
    rows = [[name, *map(figure, row), ABSENT] for name, row in scores.items()]
    rows.append(["mean", *map(figure, mean), verdict(TARGET_DB, mean[-1] >= TARGET_DB)])
    return table(["PSNR, dB", "OpenCV bilinear", "fast", "default", "Gain", "Target"], rows)


def time_depth(label: str, frame: Frame, output: str) -> list[list[str]]:
    modes = {"fast alone": f"{ALONE} demosaic=fast", "default alone": ALONE, "all stages": "rawdevelop"}
    wanted = f"capsfilter caps=video/x-raw,format={output}"
    contenders: dict[tuple[str, str], Contender] = {
        (mode, path): Element(f"{line} ! {wanted}", frames.caps(frame), path)
        for mode, line in modes.items() for path in paths()}
    if peers.HAS_OPENCV:
        out = blank_like(np.dstack([frame] * 3))
        contenders["fast alone", "OpenCV"] = timed(lambda work: peers.opencv_bilinear(work, out))
    ms = race(frame, contenders)
    return [[label, mode, *(figure(ms.get((mode, column))) for column in (*paths(), "OpenCV")),
             verdict("OpenCV's", ms[mode, paths()[0]] <= ms[mode, "OpenCV"]) if (mode, "OpenCV") in ms
             else ABSENT] for mode in modes]


def speed() -> str:
    frame = frames.make(1920, 1080)
    rows = time_depth("8 to 8 bits", (frame >> 4).astype(np.uint8), "RGB")
    rows += time_depth("12 to 16 bits", frame, "RGBA64_LE")
    return paragraphs(table(["1920x1080, ms", "Mode", *paths(), "OpenCV", "Target"], rows), peers.NO_OPENCV)
