"""Simulated sensor frames to fit on. tests/benchmarks/defects.py scores on none of these pictures."""

import string
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Random = np.random.Generator

COLOR = ["astronaut.png", "motorcycle_left.png", "ihc.png", "hubble_deep_field.jpg"]
GREY = ["camera.png", "grass.png", "brick.png", "page.png", "text.png"]
SIDE = 160
FINE = 3 * SIDE


def stars(rng: Random) -> Floats:
    scene = np.zeros((FINE, FINE, 3), np.float32)
    y, x = rng.integers(0, FINE, (2, rng.integers(10, 150)))
    scene[y, x] = rng.pareto(1.0, (len(y), 1)) * rng.uniform(0.6, 1, (len(y), 3)) * 2
    return np.asarray(cv2.GaussianBlur(scene, (0, 0), rng.uniform(1.4, 3.5)) + rng.uniform(0, 0.2))


def shapes(rng: Random) -> Floats:
    """Overlapping discs and lines, in colours that photographs seldom have."""
    scene = np.zeros((FINE, FINE, 3), np.float32)
    saturation = rng.random()
    for _ in range(250):
        a, b = rng.integers(0, FINE, (2, 2)).tolist()
        color = (rng.random() * (1 - saturation * rng.random(3))).tolist()
        if rng.random() < 0.2:
            cv2.line(scene, a, b, color, int(rng.integers(1, 7)))
        else:
            cv2.circle(scene, a, int(6 / rng.uniform(0.06, 1)), color, -1)
    return scene


def print_on_paper(rng: Random) -> Floats:
    ink = np.zeros((FINE, FINE), np.uint8)
    size, font = rng.uniform(0.8, 2.5), int(rng.choice([0, 2, 3, 4]))
    for y in range(0, FINE, int(36 * size)):
        line = "".join(rng.choice(list(string.ascii_lowercase + "   .,AT"), 40))
        cv2.putText(ink, line, (0, y), font, size, 1, int(size * rng.uniform(1.5, 3)))
    paper = rng.uniform(0.6, 1) * rng.uniform(0.8, 1, 3)
    soft = cv2.GaussianBlur(ink.astype(np.float32), (0, 0), rng.uniform(0.5, 2))
    return np.asarray((paper * (1 - soft[..., None] * rng.uniform(0.6, 0.97))), np.float32)


def photograph(pictures: list[Floats], rng: Random) -> Floats:
    picture = pictures[rng.integers(len(pictures))]
    size = min(int(SIDE * max(rng.uniform(0.2, 2.5), 1)), *picture.shape[:2])
    y, x = (rng.integers(0, n - size + 1) for n in picture.shape[:2])
    return picture[y:y + size, x:x + size]


def vary(scene: Floats, rng: Random) -> Floats:
    scene = cv2.resize(scene, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    if rng.random() < 0.35:
        scene = scene + rng.uniform(0, 1.2) * (scene - cv2.GaussianBlur(scene, (0, 0), 1))
    elif rng.random() < 0.35:
        scene = cv2.GaussianBlur(scene, (0, 0), rng.uniform(0.3, 1.3))
    scene = np.rot90(scene, rng.integers(4))[:: rng.choice([-1, 1])]
    scene = scene[..., rng.permutation(3) if rng.random() < 0.3 else [0, 1, 2]]
    if rng.random() < 0.25:
        grey = scene.mean(2, keepdims=True)
        scene = grey + (scene - grey) * rng.uniform(1, 2)
    return np.asarray(np.clip(scene, 0, 1) ** rng.choice([1, 2.2]))


def expose(scene: Floats, bayer: bool, rng: Random) -> Floats:
    """A sensor of random quality. The mosaic has green where x + y is odd."""
    if rng.random() < 0.35:
        scene = scene * [rng.uniform(0.35, 1), 1, rng.uniform(0.35, 1)]
    y, x = np.indices(scene.shape[:2])
    frame = scene[y, x, y % 2 + x % 2] if bayer else scene.mean(2)
    frame = frame * rng.choice([1, rng.uniform(0.15, 1.6)])
    noise = np.exp(rng.uniform(np.log(0.001), np.log(0.03)))
    frame += noise * np.sqrt(frame + rng.choice([0.01, 0.1, 1])) * rng.normal(size=frame.shape)
    black, top = rng.choice([0, rng.uniform(0, 0.13)]), 2 ** rng.choice([8, 10, 12, 14]) - 1
    return np.asarray(np.rint(np.clip(black + frame * (1 - black), 0, 1) * top).astype(np.float32) / top)


def frames(folder: Path, count: int, bayer: bool, rng: Random) -> Iterator[Floats]:
    """Frames of SIDE by SIDE, with 1 for full scale."""
    names = COLOR[:2] * 4 + COLOR[:3] + COLOR + GREY
    pictures = [cv2.imread(str(folder / name)).astype(np.float32) / 255 for name in names]
    drawn = [stars, shapes, shapes, print_on_paper, print_on_paper]
    for choice in rng.integers(0, 20, count):
        scene = drawn[choice](rng) if choice < len(drawn) else photograph(pictures, rng)
        yield expose(vary(scene, rng), bayer, rng)
