"""Ground tracks made of straight lines and constant-radius turns, on a flat map in metres."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from flightsift.recording import Array

_STEP_M = 25.0


@dataclass(frozen=True)
class Pose:
    """A position as east + i north, and a direction in radians anticlockwise from east."""

    position: complex
    direction: float

    def ahead(self, distance_m: float) -> "Pose":
        """Return the pose `distance_m` straight ahead, or behind if the distance is negative."""
        return Pose(self.position + distance_m * np.exp(1j * self.direction), self.direction)


def join(start: Pose, end: Pose, radius_m: float) -> np.ndarray:
    """Return points along the shortest turn-straight-turn path from one pose to another."""
    paths = []
    for first, second in product((1, -1), repeat=2):  # 1 turns left
        a = start.position + first * 1j * radius_m * np.exp(1j * start.direction)
        b = end.position + second * 1j * radius_m * np.exp(1j * end.direction)
        offset = (first - second) * radius_m
        if abs(b - a) <= abs(offset):
            continue
        course = np.angle(b - a) + np.arcsin(offset / abs(b - a))
        leave = _arc(a, radius_m, first, start.direction, course)
        arrive = _arc(b, radius_m, second, course, end.direction)
        paths.append(np.concatenate([leave, arrive]))
    return min(paths, key=lambda points: lengths(points)[-1])


def lengths(points: np.ndarray) -> Array:
    """Return the distance along a ground track to each of its points."""
    return np.concatenate([[0.0], np.cumsum(np.abs(np.diff(points)))])


def _arc(centre: complex, radius: float, side: int, start: float, end: float) -> np.ndarray:
    turn = (side * (end - start)) % (2 * np.pi)
    directions = start + side * np.linspace(0, turn, 2 + int(turn * radius / _STEP_M))
    return centre - side * 1j * radius * np.exp(1j * directions)
