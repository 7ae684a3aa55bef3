"""A ColorChecker, a camera that looks at it, and a score, all independent of the product."""
import numpy as np

# X-Rite's values under D50, from November 2014.
LAB = np.array([
    37.54, 14.37, 14.92, 64.66, 19.27, 17.50, 49.32, -3.82, -22.54, 43.46, -12.74, 22.72,
    54.94, 9.61, -24.79, 70.48, -32.26, -0.37, 62.73, 35.83, 56.50, 39.43, 10.75, -45.17,
    50.57, 48.64, 16.67, 30.10, 22.54, -20.87, 71.77, -24.13, 58.19, 71.51, 18.24, 67.37,
    28.37, 15.42, -49.80, 54.38, -39.72, 32.27, 42.43, 51.05, 28.62, 81.80, 2.67, 80.41,
    50.63, 51.28, -14.12, 49.57, -29.71, -28.32, 95.19, -1.03, 2.93, 81.29, -0.57, 0.44,
    66.89, -0.75, -0.06, 50.76, -0.13, 0.14, 35.63, -0.46, -0.48, 20.64, 0.07, -0.46]).reshape(24, 3)
TO_XYZ = np.array([[0.43607, 0.38506, 0.14308], [0.22250, 0.71688, 0.06062], [0.01393, 0.09710, 0.71417]])
TO_XYZ /= TO_XYZ.sum(1, keepdims=True)
LAB_FROM_ROOTS = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]])
SRGB = np.linalg.solve(TO_XYZ, np.linalg.solve(LAB_FROM_ROOTS, (LAB + [16, 0, 0]).T) ** 3).T
MATRIX = np.array([[1.7, -0.5, -0.2], [-0.35, 1.6, -0.25], [0.05, -0.65, 1.6]])
WIDTH, HEIGHT = 320, 240
# From (column, row, 1) of the chart to the frame.
UPRIGHT = np.array([[44, 0, 50], [0, 44, 54], [0, 0, 1.0]])


def centres(view):
    points = np.array([(i % 6, i // 6, 1) for i in range(24)]) @ view.T
    return points[:, :2] / points[:, 2:]


def photograph(view=UPRIGHT, white=(0.55, 1, 0.7), exposure=0.8, colours=SRGB):
    """Sensor RGB, with 1 at saturation."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    u, v, w = np.tensordot(np.linalg.inv(view), [x, y, np.ones_like(x)], 1)
    place = np.array([u / w, v / w])
    column, row = nearest = np.rint(place).astype(int)
    inside = (abs(place - nearest) < 0.42).all(0) & (column >= 0) & (column < 6) & (row >= 0) & (row < 4)
    scene = np.where(inside[..., None], colours[(6 * row + column) % 24], 0.02)
    return scene @ np.linalg.inv(MATRIX).T * white * exposure


def ciede2000(one, two):
    def vivid(chroma):
        return np.sqrt(chroma ** 7 / (chroma ** 7 + 25.0 ** 7))

    stretch = 1.5 - vivid((np.hypot(*one.T[1:]) + np.hypot(*two.T[1:])) / 2) / 2
    p, q = (lab[:, 1] * stretch + 1j * lab[:, 2] for lab in (one, two))
    chroma, turn = (abs(p) + abs(q)) / 2, np.angle(q * p.conj())
    hue = np.degrees(np.angle(p) + turn / 2) % 360
    t = 1 + sum(k * np.cos(np.radians(n * hue + shift))
                for k, n, shift in ((-0.17, 1, -30), (0.24, 2, 0), (0.32, 3, 6), (-0.2, 4, -63)))
    off = ((one[:, 0] + two[:, 0]) / 2 - 50) ** 2
    light = (two[:, 0] - one[:, 0]) / (1 + 0.015 * off / np.sqrt(20 + off))
    c = (abs(q) - abs(p)) / (1 + 0.045 * chroma)
    h = 2 * np.sqrt(abs(p * q)) * np.sin(turn / 2) / (1 + 0.015 * chroma * t)
    rotation = -2 * vivid(chroma) * np.sin(np.radians(60 * np.exp(-((hue - 275) / 25) ** 2)))
    return np.sqrt(light ** 2 + c ** 2 + h ** 2 + rotation * c * h)


def score(picture, places, half):
    """Mean CIEDE2000 of a linear sRGB picture's patches, at the best exposure."""
    means = np.array([picture[y - half:y + half, x - half:x + half].mean((0, 1))
                      for x, y in places.astype(int)])
    errors = []
    for exposure in 0.19 / means[21, 1] * np.geomspace(0.7, 1.4, 71):
        xyz = exposure * means @ TO_XYZ.T
        roots = np.where(xyz > 216 / 24389, np.cbrt(xyz), (24389 / 27 * xyz + 16) / 116)
        errors.append(ciede2000(roots @ LAB_FROM_ROOTS.T - [16, 0, 0], LAB).mean())
    return min(errors)
