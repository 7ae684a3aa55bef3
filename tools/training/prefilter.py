"""Fits the prefilters of prefilter.h, and writes their weights.

    /usr/bin/python3 prefilter.py /usr/lib/python3/dist-packages/skimage/data \\
        ../../gst/kernels/badpixel/prefilter-weights.inc
"""

import sys
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from network import fit
from scenes import Floats, Random, frames
from train import DX, DY, KINDS, TAPS, axial, spoil_taps, candidates

NEURONS = 16
SIGNS = np.repeat(np.array([1, -1], np.float32), NEURONS // 2)
# To lose a defect of a tenth of full scale is as bad as to keep this many good pixels.
LOSS_COST = 4
WEIGHT_SUM = 4000  # of a neuron's weights by size, so that 8 neurons add up within 31 bits
WINDOW = [*TAPS, (0, 0)]
PAIRS = [(min(x, r - 1), y) for y in range(-3, 4) for r in [min(3, 4 - abs(y))] for x in range(-r, r + 1, 2)]


def cases(frame: Floats, kind: str, rng: Random) -> tuple[Floats, Floats]:
    """Windows, and how wrong their candidates are. No frame gives more than its share."""
    taps, value, truth, is_defect = candidates(frame, kind, rng)
    spoil_taps(taps, 0.03, np.arange(len(TAPS)), rng)
    some = np.concatenate([rng.permutation(np.flatnonzero(is_defect == bad))[:150] for bad in (False, True)])
    return np.column_stack([taps, value])[some], abs(value - truth)[some]


def colors(kind: str) -> Floats:
    """For each place of the window, its place in the 2x2 pattern."""
    return np.asarray(np.append(DX % 2 + 2 * (DY % 2), 0) * (kind != "mono"))


def to_inputs(kind: str) -> Floats:
    """A matrix: each tap less the candidate, or less the mean of its colour; and the candidate's level."""
    color = colors(kind)
    same = (color[:, None] == color) & (color > 0)
    matrix = np.eye(len(WINDOW)) - same / np.maximum(same.sum(0), 1)
    matrix[-1, color == 0] = -1
    matrix[-1, -1] = 0.2
    return np.asarray(matrix, np.float32)


def slope(out: Floats, is_defect: Floats, weight: Floats) -> Floats:
    probability = 1 / (1 + np.exp(-np.clip(np.maximum(out, 0) @ SIGNS, -20, 20)))
    return np.asarray((weight * (probability - is_defect))[:, None] * SIGNS * (out > 0))


def as_c(weights: Floats, kind: str) -> str:
    """Rounds the running sums, which keeps the sum of each colour: an error there would act on its level."""
    weights = weights * (WEIGHT_SUM / abs(weights).sum(0).max())
    whole = np.zeros(weights.shape, int)
    for color in set(colors(kind)):
        rows = colors(kind) == color
        whole[rows] = np.diff(np.rint(weights[rows].cumsum(0)), axis=0, prepend=0)
    unused = dict(zip(WINDOW, whole))
    pairs = [[unused.pop((x + i, y), 0 * whole[0]) for i in (0, 1)] for x, y in PAIRS]
    lines = [np.column_stack(pair).ravel() for pair in pairs]
    rows_text = ["{" + ",".join(map(str, line)) + "},\n" for line in [*lines, whole.sum(0)]]
    return "{{\n" + "".join(rows_text[:-1]) + "},\n" + rows_text[-1] + "},\n"


def train(folder: Path, kind: str) -> str:
    rng = np.random.default_rng(10 + KINDS.index(kind))
    found = [cases(frame, kind, rng) for frame in frames(folder, 5000, kind != "mono", rng)]
    windows, error = (np.concatenate(column) for column in zip(*found))
    value, four = windows[:, -1], windows[:, axial(kind)]
    inputs = windows @ to_inputs(kind) / (abs(np.median(four, 1) - value) + 1e-4)[:, None]
    weight = np.where(error > 0, LOSS_COST * np.clip(error / 0.1, 0.3, 4) ** 2, 1)
    weight /= np.maximum(abs(inputs).mean(1) / 2, 1)
    text = ""
    for is_hot in (False, True):
        columns = [column[(4 * value > four.sum(1)) == is_hot] for column in (inputs, error > 0, weight)]
        text += as_c(to_inputs(kind) @ fit([NEURONS], columns, slope, 80000, rng, biased=False)[0], kind)
    return f"/* {kind}: cold, then hot */\n{{\n{text}}},\n"


if __name__ == "__main__":
    with Pool(len(KINDS)) as pool:
        tables = pool.starmap(train, [(Path(sys.argv[1]), name) for name in KINDS])
    heading = "/* Written by tools/training/prefilter.py; do not edit. */\n"
    Path(sys.argv[2]).write_text(heading + "".join(tables))
