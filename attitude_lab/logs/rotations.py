"""Hamilton quaternions, scalar first, in arrays with one row for each sample."""

import numpy as np

from attitude_control.kernel import Array
from attitude_lab.logs.log import Series

CONJUGATE = np.array([1.0, -1.0, -1.0, -1.0])


def multiply(p: Array, q: Array) -> Array:
    """The products p ⊗ q."""
    (a, b, c, d), (w, x, y, z) = p.T, q.T
    parts = (
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    )
    return np.array(parts).T


def from_rotation_vectors(vectors: Array) -> Array:
    """The rotation by each vector's length about its direction."""
    half = 0.5 * np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.hstack([np.cos(half), 0.5 * np.sinc(half / np.pi) * vectors])


def turns(start: Array, end: Array) -> Array:
    """The shortest rotation vector from each attitude to another, in body axes."""
    q = multiply(start * CONJUGATE, end)
    sine = np.linalg.norm(q[:, 1:], axis=1, keepdims=True)
    angle = np.copysign(2 * np.arctan2(sine, np.abs(q[:, :1])), q[:, :1])
    return np.asarray(q[:, 1:] * angle / np.maximum(sine, 1e-300))


def matrices(q: Array) -> Array:
    """The rotation matrices, whose columns are the body axes."""
    w, x, y, z = q.T
    rows = (
        (0.5 - y * y - z * z, x * y - w * z, x * z + w * y),
        (x * y + w * z, 0.5 - x * x - z * z, y * z - w * x),
        (x * z - w * y, y * z + w * x, 0.5 - x * x - y * y),
    )
    return 2.0 * np.moveaxis(np.array(rows), -1, 0)


def unrotate(q: Array, vectors: Array) -> Array:
    """Vectors of the reference frame, in body axes."""
    twice = 2.0 * np.cross(vectors, q[:, 1:])
    return np.asarray(vectors + q[:, :1] * twice + np.cross(twice, q[:, 1:]))


def from_euler(angles: Array, sequence: str) -> Array:
    """Turns about body axes in this order, such as `ZYX`. The angles are in the same order."""
    steps = [
        from_rotation_vectors(np.outer(angle, np.eye(3)["XYZ".index(axis)]))
        for angle, axis in zip(angles.T, sequence, strict=True)
    ]
    return multiply(multiply(steps[0], steps[1]), steps[2])


def euler_body_rates(angles: Array, derivatives: Array, sequence: str) -> Array:
    """The body rate that goes with the derivatives of `from_euler`'s angles."""
    rate = np.zeros_like(angles)
    for angle, derivative, letter in zip(angles.T, derivatives.T, sequence, strict=True):
        axis = np.eye(3)["XYZ".index(letter)]
        rate = unrotate(from_rotation_vectors(np.outer(angle, axis)), rate)
        rate += np.outer(derivative, axis)
    return rate


def euler_sequence(text: str) -> str | None:
    """`312` or `zxy` as `ZXY`, or None if it is no sequence."""
    letters = text.upper().replace("-", "").translate(str.maketrans("123", "XYZ"))
    is_valid = len(letters) == 3 and set(letters) <= set("XYZ") and letters[1] not in letters[::2]
    return letters if is_valid else None


def attitudes_at(attitude: Series, times: Array) -> Array:
    """The attitude at other times, turning steadily between samples, and held beyond the ends."""
    after = np.searchsorted(attitude.times, times).clip(0, len(attitude) - 1)
    before = np.maximum(after - 1, 0)
    start, end = attitude[before], attitude[after]
    share = ((times - start.times) / np.maximum(end.times - start.times, 1e-12)).clip(0, 1)
    turn = turns(start.values, end.values) * share[:, None]
    return multiply(start.values, from_rotation_vectors(turn))


def integrated(times: Array, rates: Array) -> Array:
    """The attitude at each time, from the identity, for a rate that changes evenly in between."""
    step = np.diff(times)[:, None]
    coning = np.cross(rates[:-1], rates[1:]) * step**2 / 12
    turn = (rates[:-1] + rates[1:]) * step / 2 + coning
    q, reach = from_rotation_vectors(np.vstack([np.zeros(3), turn])), 1
    while reach < len(q):  # a running product, in log n passes over the whole array
        q[reach:] = multiply(q[:-reach], q[reach:])
        reach *= 2
    return q
