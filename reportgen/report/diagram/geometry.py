"""Shapes and lines. A point is a complex number, measured in typographic points, with y upwards."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
RIGHT, UP, LEFT, DOWN = 1 + 0j, 1j, -1 + 0j, -1j


class Shape(NamedTuple):
    centre: complex
    width: float
    height: float
    lines: tuple[str, ...] = ()
    ellipse: bool = False
    facing: complex = 0j  # for one of a line of items: loadings arrive on this side or the opposite one

    def at(self, centre: complex, facing: complex = 0j) -> "Shape":
        return self._replace(centre=centre, facing=facing)

    def extent(self, direction: complex) -> float:
        return abs(direction.real) * self.width + abs(direction.imag) * self.height

    def corners(self) -> Points:
        half = complex(self.width, self.height) / 2
        return self.centre + np.array([half, -half.conjugate(), -half, half.conjugate()])

    def reach(self, points: Points) -> NDArray[np.float64]:
        """0 at the centre and 1 on the outline."""
        offsets = points - self.centre
        x, y = 2 * offsets.real / self.width, 2 * offsets.imag / self.height
        return np.hypot(x, y) if self.ellipse else np.maximum(abs(x), abs(y))

    def border(self, direction: complex) -> complex:
        return self.centre + direction / float(self.reach(np.array(self.centre + direction)))

    def port(self, side: complex, shift: complex) -> complex:
        """A point on one side, `shift` away from the middle of that side."""
        depth = self.extent(side) / 2
        if self.ellipse:
            depth *= (1 - (2 * abs(shift) / self.extent(side * 1j)) ** 2) ** 0.5
        return self.centre + shift + side * depth


class Obstacles:
    """Many shapes, tested at once."""

    def __init__(self, shapes: Iterable[Shape]) -> None:
        shapes = list(shapes)
        self._centres = np.array([shape.centre for shape in shapes])
        self._half_widths = np.array([shape.width / 2 for shape in shapes])
        self._half_heights = np.array([shape.height / 2 for shape in shapes])
        self._ellipses = np.array([shape.ellipse for shape in shapes], dtype=bool)

    def touched(self, points: Points, margin: complex) -> NDArray[np.bool_]:
        """Points by shapes: whether a box that reaches `margin` from the point meets the shape."""
        offsets = points[:, None] - self._centres
        x = np.maximum(abs(offsets.real) - margin.real, 0) / self._half_widths
        y = np.maximum(abs(offsets.imag) - margin.imag, 0) / self._half_heights
        return np.where(self._ellipses, x * x + y * y, np.maximum(x, y)) < 1


def overlapping(shapes: Iterable[Shape], gap: float) -> bool:
    shapes = list(shapes)
    obstacles = Obstacles(shapes)
    return any(
        obstacles.touched(np.array([shape.centre]), complex(shape.width / 2 + gap, shape.height / 2 + gap)).sum() > 1
        for shape in shapes
    )


def bounds(parts: Iterable[Points]) -> Shape:
    points = np.concatenate(list(parts))
    low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
    return Shape((low + high) / 2, (high - low).real, (high - low).imag)


def component(vector: complex, direction: complex) -> float:
    return (vector * direction.conjugate()).real


def distances(line: Points) -> NDArray[np.float64]:
    """How far along the line each of its points is."""
    return np.concatenate([[0], abs(line[1:] - line[:-1]).cumsum()])


def length(line: Points) -> float:
    return float(abs(line[1:] - line[:-1]).sum())


def along(line: Points, at: NDArray[np.float64]) -> Points:
    return np.asarray(np.interp(at, distances(line), line), dtype=complex)


def dotted(line: Points, spacing: float) -> Points:
    total = length(line)
    return along(line, np.linspace(0, total, int(total / spacing) + 2))


def section(line: Points, start: float, stop: float) -> Points:
    steps = distances(line)
    return along(line, np.concatenate([[start], steps[(steps > start) & (steps < stop)], [stop]]))


def crossings(line: Points, starts: Points, stops: Points) -> int:
    """How often the line crosses the segments."""
    first, last = line[:-1, None], line[1:, None]

    def straddle(origin: Points, end: Points, one: Points, other: Points) -> NDArray[np.bool_]:
        turn = (end - origin).conjugate()
        return ((one - origin) * turn).imag * ((other - origin) * turn).imag < 0

    return int((straddle(first, last, starts, stops) & straddle(starts, stops, first, last)).sum())
