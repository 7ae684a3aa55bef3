"""Small networks of rectified neurons, and how they are fitted."""

import re
from collections.abc import Callable

import numpy as np
from scenes import Floats, Random

Network = list[Floats]  # weights and biases, by turns

BATCH = 512
WEIGHT_UNIT = 1024


def forward(net: Network, inputs: Floats) -> list[Floats]:
    values = [inputs]
    for i in range(0, len(net), 2):
        value = values[-1] @ net[i] + net[i + 1]
        values.append(np.maximum(value, 0) if i + 2 < len(net) else value)
    return values


def fit(
    sizes: list[int], columns: list[Floats], loss_slope: Callable[..., Floats], steps: int, rng: Random,
    biased: bool = True
) -> Network:
    """Adam. The first column holds the inputs; loss_slope gets the outputs and the other columns."""
    order = rng.permutation(len(columns[0]))
    columns = [column[order].astype(np.float32) for column in columns]
    net = []
    for n, m in zip([columns[0].shape[1], *sizes], sizes):
        net += [rng.normal(0, 0.7 / n**0.5, (n, m)).astype(np.float32), np.zeros(m, np.float32)]
    means, squares = ([np.zeros_like(part) for part in net] for _ in range(2))
    for step in range(steps):
        start = rng.integers(len(order) - BATCH)
        inputs, *others = (column[start:start + BATCH] for column in columns)
        values = forward(net, inputs)
        slope = loss_slope(values[-1], *others) / BATCH
        slopes: Network = []
        for layer in reversed(range(len(sizes))):
            slopes = [values[layer].T @ slope + 1e-4 * net[2 * layer], slope.sum(0) * biased, *slopes]
            if layer:
                slope = np.where(values[layer] > 0, slope @ net[2 * layer].T, 0)
        rate = 0.005 * min(step / 300, 1 - step / steps)
        for part, mean, square, gradient in zip(net, means, squares, slopes):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            part -= rate * mean / (np.sqrt(square) + 1e-7)
            part[abs(part) < 1e-8] = 0  # denormal numbers are slow
    return net


def as_c(net: Network) -> str:
    """A line for each neuron: its bias, then its weights."""
    lines = []
    for weights, bias in zip(net[::2], net[1::2]):
        rows = np.rint(np.vstack([bias, weights]).T * WEIGHT_UNIT).astype(int)
        lines += ["{", *("{" + ",".join(map(str, row)) + "}," for row in rows), "},"]
    return "\n".join(lines)


def from_c(text: str) -> list[tuple[Network, Network]]:
    """The predictor and the detector of each kind of pixel, from the text of weights.inc."""
    parts: Network = []
    for layer in re.findall(r"\{\n((?:\{[-\d,]+\},\n)+)\},", text):
        rows = np.array([row.split(",") for row in re.findall(r"\{(.*)\}", layer)], np.float32) / WEIGHT_UNIT
        parts += [rows[:, 1:].T, rows[:, 0]]
    return [(parts[i:i + 6], parts[i + 6:i + 12]) for i in range(0, len(parts), 12)]
