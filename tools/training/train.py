"""Fits the networks of classifier.c, and writes their weights.

    /usr/bin/python3 train.py /usr/lib/python3/dist-packages/skimage/data \\
        ../../gst/kernels/badpixel/weights.inc

Needs python3-numpy, python3-opencv and the pictures of python3-skimage. `describe`, `predict` and
`weigh` must stay in step with the C functions of those names; tests/badpixel/test_training.py
checks that. docs/bad-pixels.md says what a second run reproduces.
"""

import argparse
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
from network import Network, as_c, fit, forward
from numpy.typing import NDArray
from scenes import SIDE, Floats, Random, frames

Places = NDArray[np.int64]

KINDS = ["mono", "green", "red or blue"]
TAPS = [(x, y) for y in range(-3, 4) for x in range(-3, 4) if 0 < abs(x) + abs(y) <= 4]
DX, DY = np.array(TAPS).T
PREDICTOR, DETECTOR = [32, 16, 3], [32, 16, 1]
DEGREES_OF_FREEDOM = 5  # of the Student distribution of a prediction's error
DEFECT_RATE = 6e-4
PLANTED_SHARE = 0.06


class Context(NamedTuple):
    inputs: Floats
    offsets: Floats
    levels: Floats
    spread: Floats


def spoil(values: Floats, rng: Random) -> Floats:
    """Hot, dead, and a few merely weak pixels."""
    kind, amount = rng.random((2, len(values)), np.float32)
    hot = np.minimum(values + 0.03 + amount, 1)
    return np.where(kind < 0.7, hot, values * amount * np.where(kind < 0.97, 0.3, 0.9)).astype(np.float32)


def places(kind: str, count: int, rng: Random) -> tuple[Places, Places]:
    y, x = rng.integers(0, SIDE, (2, count))
    return y, x if kind == "mono" else x ^ (x + y + (kind == "green")) % 2


def gather(frame: Floats, y: Places, x: Places) -> Floats:
    """Past an edge the opposite neighbour stands in."""
    line = np.arange(SIDE)[:, None]
    ys, xs = (np.where((line + d >= 0) & (line + d < SIDE), line + d, line - d) for d in (DY, DX))
    return np.asarray(frame.ravel()[ys[y] * SIDE + xs[x]])


def axial(kind: str) -> Places:
    return np.flatnonzero((abs(DX) + abs(DY) == (1 if kind == "mono" else 2)) & (DX * DY == 0))


def spoil_taps(taps: Floats, share: float, among: Places, rng: Random) -> None:
    rows = np.flatnonzero(rng.random(len(taps)) < share)
    at = rows, rng.choice(among, len(rows))
    taps[at] = spoil(taps[at], rng)


def describe(taps: Floats, bayer: bool) -> Context:
    """The predictor's inputs, and what they are relative to."""

    def middle(*places: tuple[int, int]) -> Floats:
        four = [i for i, (x, y) in enumerate(TAPS) if (abs(x), abs(y)) in places]
        return np.asarray(np.sort(taps[:, four], 1)[:, 1:3].mean(1))

    phases = [[(2, 0), (0, 2)], [(1, 2)], [(2, 1)], [(1, 1)]] if bayer else [[(1, 0), (0, 1)]] * 4
    levels = np.stack([middle(*places) for places in phases], 1)
    level = levels[:, 0]
    offsets = taps - levels[:, DX % 2 + 2 * (DY % 2)]
    spread = abs(offsets).mean(1)
    for _ in range(2):
        spread = np.minimum(abs(offsets), 4 * spread[:, None]).mean(1)
    spread += 1e-6
    steps = np.stack([levels[:, 3] - level, levels[:, 1] - levels[:, 2]], 1)
    inputs = np.column_stack(
        [
            np.clip(offsets / spread[:, None], -12, 12),
            np.clip(steps / spread[:, None], -4, 4),
            4 * (levels[:, 1:] - level[:, None]) / (levels[:, 1:] + (level + spread)[:, None]),
            4 * spread / (spread + 0.25 * level),
            2 * level,
            4 * spread / (spread + 0.02),
        ]
    )
    return Context(inputs, offsets, levels, spread)


def predict(net: Network, context: Context) -> tuple[Floats, Floats]:
    """The expected value, and the scales of its error upward and downward."""
    out = forward(net, context.inputs)[-1]
    scales = (out[:, 1:] + np.sqrt(out[:, 1:] ** 2 + 1)) / 2 + 0.02
    expected = np.clip(context.levels[:, 0] + context.spread * out[:, 0], 0, 1)
    return expected, scales * context.spread[:, None]


def weigh(net: Network, taps: Floats, value: Floats, bayer: bool) -> tuple[Floats, Floats, Floats]:
    """The detector's inputs, the odds of a defect that it is to correct, and the error at stake."""
    context = describe(taps, bayer)
    expected, scales = predict(net, context)
    error, level = value - expected, context.levels[:, 0]
    z_squared = (error / np.where(error > 0, scales[:, 0], scales[:, 1])) ** 2
    density = np.where(error > 0, 1, 1 / (expected + 0.05))
    odds = DEFECT_RATE * density * scales.sum(1) * (1 + np.minimum(z_squared, 1e5) / DEGREES_OF_FREEDOM) ** 3
    gain = 4 / (abs(error) + 2 * context.spread)
    own = taps[:, (DX % 2 == 0) & (DY % 2 == 0)]
    others = [expected, own.max(1), own.min(1), taps.max(1), taps.min(1), level]
    differences = [context.offsets, context.levels[:, 1:] - level[:, None]]
    differences += [value - other for other in others]
    inputs = np.column_stack(
        [
            np.clip(np.column_stack(differences) * gain[:, None], -6, 6),
            context.inputs[:, -3:],
            4 * z_squared / (z_squared + 50),
            2 * odds / (odds + 1),
            2 * value,
            2.0 * (value >= 1),
            4 * np.minimum(value / (expected + 0.002), 1),
            4 * abs(error),
            4 * abs(error) / (abs(error) + 0.05),
        ]
    )
    return inputs.astype(np.float32), odds, abs(error)


def predictor_slope(out: Floats, target: Floats, spread: Floats) -> Floats:
    """Of the error's log-likelihood, with a scale for each side, and of its square."""
    error = target - out[:, 0]
    root = np.sqrt(out[:, 1:] ** 2 + 1)
    scales = (out[:, 1:] + root) / 2
    side = np.stack([error > 0, error <= 0], 1)
    scale = (scales * side).sum(1) + 0.02
    pull = (DEGREES_OF_FREEDOM + 1) * error / (DEGREES_OF_FREEDOM * scale**2 + error**2)
    by_scale = 1 / (scales.sum(1) + 0.04)[:, None] - side * (pull * error / scale)[:, None]
    importance = np.minimum(0.3 + spread * 25, 3)
    by_mean = -pull - importance * np.clip(error, -4, 4)
    return np.asarray(np.column_stack([by_mean, by_scale * scales / root]) * importance[:, None])


def detector_slope(out: Floats, is_defect: Floats, offset: Floats, weight: Floats) -> Floats:
    probability = 1 / (1 + np.exp(-np.clip(out[:, 0] + offset, -20, 20)))
    return np.asarray((weight * (probability - is_defect))[:, None])


def predictor_cases(frame: Floats, kind: str, rng: Random) -> tuple[Floats, ...]:
    """Busy places are favoured, and some neighbours are defects."""
    y, x = places(kind, 1500, rng)
    taps = gather(frame, y, x)
    keep = np.argsort(rng.exponential(size=len(y)) / (taps[:, axial(kind)].std(1) + 0.002))[:500]
    taps, truth = taps[keep], frame[y, x][keep]
    spoil_taps(taps, 0.15, axial(kind), rng)
    spoil_taps(taps, 0.1, np.arange(len(TAPS)), rng)
    inputs, _, levels, spread = describe(taps, kind != "mono")
    return inputs, np.clip((truth - levels[:, 0]) / spread, -60, 60), spread


def passes_screen(value: Floats, four: Floats) -> NDArray[np.bool_]:
    """Suspects that are off by a few percent of full scale."""
    lowest, low, high, highest = np.sort(four, 0)
    cold = low - value > 0.001 + np.minimum(low * 0.4, 0.02 + highest - low)
    return np.asarray(cold | (value - high > 0.025 + (high - lowest) / 2))


def candidates(frame: Floats, kind: str, rng: Random) -> tuple[Floats, Floats, Floats, NDArray[np.bool_]]:
    """What passes the screen: the taps, the value, the true value, and whether it is a planted defect."""
    spoiled = rng.random(frame.shape) < 2 * DEFECT_RATE
    frame[spoiled] = spoil(frame[spoiled], rng)
    wide = np.pad(frame, 3, "reflect")
    four = np.stack([wide[3 + DY[i]:, 3 + DX[i]:][:SIDE, :SIDE] for i in axial(kind)])
    is_green = np.indices(frame.shape).sum(0) % 2 == 1
    wanted = ((kind == "mono") | (is_green == (kind == "green"))) & ~spoiled
    good = np.nonzero(passes_screen(frame, four) & wanted)

    y, x = places(kind, int(PLANTED_SHARE * wanted.sum()), rng)
    bad, bad_taps = spoil(frame[y, x], rng), gather(frame, y, x)
    spoil_taps(bad_taps, 0.3, axial(kind), rng)
    seen = passes_screen(bad, bad_taps[:, axial(kind)].T)

    taps = np.concatenate([gather(frame, *good), bad_taps[seen]])
    value = np.concatenate([frame[good], bad[seen]]).astype(np.float32)
    truth = np.concatenate([frame[good], frame[y, x][seen]])
    return taps, value, truth, np.arange(len(value)) >= len(good[0])


def detector_cases(net: Network, frame: Floats, kind: str, rng: Random) -> tuple[Floats, ...]:
    """Good pixels that look bad, and the reverse. The offset undoes the bias of that choice."""
    taps, value, _, is_defect = candidates(frame, kind, rng)
    inputs, odds, error = weigh(net, taps, value, kind != "mono")
    keep_good, keep_bad = 0.01 + odds / (odds + 0.01), 0.03 + 1 / (1 + odds)
    keep = rng.random(len(value)) * 1.03 < np.where(is_defect, keep_bad, keep_good)
    offset = np.log(odds * PLANTED_SHARE / DEFECT_RATE * keep_bad / keep_good + 1e-20)
    return tuple(map(np.asarray, (inputs[keep], is_defect[keep], offset[keep], 0.3 + 6 * error[keep])))


def train(folder: Path, kind: str, effort: float) -> str:
    rng = np.random.default_rng(KINDS.index(kind))
    bayer = kind != "mono"
    cases = [predictor_cases(frame, kind, rng) for frame in frames(folder, int(1500 * effort), bayer, rng)]
    columns = [np.concatenate(column) for column in zip(*cases)]
    predictor = fit(PREDICTOR, columns, predictor_slope, int(25000 * effort), rng)
    cases = [detector_cases(predictor, f, kind, rng) for f in frames(folder, int(4000 * effort), bayer, rng)]
    columns = [np.concatenate(column) for column in zip(*cases)]
    detector = fit(DETECTOR, columns, detector_slope, int(25000 * effort), rng)
    return f"/* {kind} */\n{{\n{as_c(predictor)}\n{as_c(detector)}\n}},\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--effort", type=float, default=1, help="scales the number of frames and steps")
    args = parser.parse_args()
    with Pool(len(KINDS)) as pool:
        tables = pool.starmap(train, [(args.pictures, kind, args.effort) for kind in KINDS])
    args.output.write_text("/* Written by tools/training/train.py; do not edit. */\n" + "".join(tables))


if __name__ == "__main__":
    main()
