"""A line for each edge: straight where the way is clear, and otherwise the plainest curve that is."""

from collections.abc import Iterator

import numpy as np

from .geometry import DOWN, LEFT, RIGHT, UP, Obstacles, Points, Shape, component, crossings, dotted, length
from .graph import COVARIANCE, Edge, Graph

_STEPS = np.linspace(0, 1, 49)
_CLEARANCE = 1.5 + 1.5j
_CURVE_CLEARANCE = 4 + 4j
_SHORTEST = 14.0
_MOST_CURVES, _MOST_CURVED_PATHS = 40, 8
_CROSSING_COST = 100.0  # as a length of line
_INWARD_COST = 25.0


def route(graph: Graph, shapes: dict[str, Shape], em: float) -> dict[Edge, Points] | None:
    """None if some edge has no way round the shapes, or if there would be too many curves to follow."""
    router = _Router(graph, shapes, em)
    lines = {edge: line for edge in graph.edges if (line := router.straight(edge)) is not None}
    curved = [edge for edge in graph.edges if edge not in lines]
    if len(curved) > _MOST_CURVES or sum(edge.kind != COVARIANCE for edge in curved) > _MOST_CURVED_PATHS:
        return None
    starts, stops = (np.array([line[end] for line in lines.values()], dtype=complex) for end in (0, -1))
    for edge in sorted(curved, key=lambda edge: abs(shapes[edge.source].centre - shapes[edge.target].centre)):
        curve = router.curve(edge, starts, stops)
        if curve is None:
            return None
        lines[edge] = curve
    return lines


class _Router:
    def __init__(self, graph: Graph, shapes: dict[str, Shape], em: float) -> None:
        self._graph, self._shapes, self._em = graph, shapes, em
        self._obstacles = Obstacles(shapes.values())
        self._index = {name: index for index, name in enumerate(shapes)}
        # Slightly off centre, so that a curve with no outer side goes up or to the left.
        self._middle = sum(shape.centre for shape in shapes.values()) / len(shapes) + (1 - 1j)
        self._outlines = np.concatenate([shape.corners() for shape in shapes.values()])
        self._directed = [edge.ends for edge in graph.edges if edge.kind != COVARIANCE]

    def straight(self, edge: Edge) -> Points | None:
        if edge.kind == COVARIANCE:
            return None
        source, target = self._shapes[edge.source], self._shapes[edge.target]
        stop = self._arrival(edge) if target.facing and not source.facing else None
        if stop is None:
            stop = target.border(source.centre - target.centre)
        line = np.array([source.border(stop - source.centre), stop])
        if edge.ends[::-1] in self._directed:
            line = _trimmed(_bow(source.centre, target.centre, 0.12j * (target.centre - source.centre)), source, target)
        return line if self._clear(edge, line, _CLEARANCE) else None

    def curve(self, edge: Edge, starts: Points, stops: Points) -> Points | None:
        best, lowest = None, np.inf
        for line, handicap in self._candidates(edge):
            cost = length(line) + handicap
            if cost < lowest and self._clear(edge, line, _CURVE_CLEARANCE):
                cost += max(_CROSSING_COST, 0.5 * abs(line[-1] - line[0])) * crossings(line, starts, stops)
                if cost < lowest:
                    best, lowest = line, cost
        if best is not None:
            self._outlines = np.concatenate([self._outlines, best[::4]])
        return best

    def _arrival(self, edge: Edge) -> complex | None:
        """Arrows meet an item on the side that faces their source, each at a place of its own."""
        item = self._shapes[edge.target]

        def offset(name: str, direction: complex) -> float:
            return component(self._shapes[name].centre - item.centre, direction)

        side = item.facing if offset(edge.source, item.facing) > 0 else -item.facing
        if offset(edge.source, side) < item.extent(side):
            return None
        sources = [source for source, target in self._directed if target == edge.target and offset(source, side) > 0]
        sources.sort(key=lambda name: offset(name, side * 1j))
        place = (sources.index(edge.source) + 0.5) / len(sources) - 0.5
        return item.port(side, side * 1j * place * 0.9 * item.extent(side * 1j))

    def _candidates(self, edge: Edge) -> Iterator[tuple[Points, float]]:
        """Curves, each with what counts against it besides its length."""
        source, target = self._shapes[edge.source], self._shapes[edge.target]
        chord = target.centre - source.centre
        span, normal = abs(chord), 1j * chord / abs(chord)
        if component((source.centre + target.centre) / 2 - self._middle, normal) < 0:
            normal = -normal
        if source.facing and source.facing == target.facing and abs(component(normal, source.facing)) > 0.9:
            normal = -source.facing
        for bulge, inward in ((normal, 0.0), (-normal, _INWARD_COST)):
            side = max((LEFT, RIGHT, UP, DOWN), key=lambda side: component(bulge, side))
            if component(bulge, side) > 0.9:
                start, stop = self._port(edge.source, edge.target, side), self._port(edge.target, edge.source, side)
                rise = 0.9 * self._em + (0.15 if side.imag else 0.27) * abs(stop - start)
                # Arcs of one family nest and cross neatly, so they are worth some extra length.
                bonus = 0.2 * span + 2 * self._em + source.extent(side)
                for scale in (1, 1.6):
                    yield _arc(start, stop, side * rise * scale), inward - bonus
                for depth in self._depths(start, stop, side):
                    yield _bracket(start, stop, side * depth), inward + _INWARD_COST
            for share in (0.13, 0.22, 0.34, 0.5):
                yield _trimmed(_bow(source.centre, target.centre, bulge * span * share), source, target), inward

    def _depths(self, start: complex, stop: complex, side: complex) -> list[float]:
        """How far out a line must go to pass every shape and curve that lies between its ends."""
        turned = (self._outlines - start) / side
        low, high = sorted((0, ((stop - start) / side).imag))
        outermost = turned.real[(turned.imag > low - self._em) & (turned.imag < high + self._em)].max(initial=0)
        return [outermost + margin * self._em for margin in (1.8, 3.5)] if outermost > self._em else []

    def _port(self, name: str, partner: str, side: complex) -> complex:
        """Arcs leave a shape side by side, the longest nearest its middle, so that they do not cross there."""
        shape = self._shapes[name]

        def offset(other: str) -> float:
            return component(self._shapes[other].centre - shape.centre, side * 1j)

        others = [
            edge.source if edge.target == name else edge.target
            for edge in self._graph.edges
            if name in edge.ends and edge.kind == COVARIANCE
        ]
        others = [other for other in others if abs(component(self._shapes[other].centre - shape.centre, side)) < 9]
        order = sorted(dict.fromkeys([*others, partner]), key=lambda other: (offset(other) > 0, -offset(other)))
        step = min(0.85 * shape.extent(side * 1j) / len(order), self._em)
        return shape.port(side, side * 1j * step * (order.index(partner) - (len(order) - 1) / 2))

    def _clear(self, edge: Edge, line: Points, clearance: complex) -> bool:
        if length(line) < _SHORTEST * (1.5 if edge.kind == COVARIANCE else 1):
            return False
        points = dotted(line, 2.5)
        touched = self._obstacles.touched(points, clearance)
        touched[:, [self._index[name] for name in edge.ends]] = False
        return not touched.any() and all(self._shapes[name].reach(points).min() > 0.97 for name in edge.ends)


def _bow(start: complex, stop: complex, rise: complex) -> Points:
    return start + (stop - start) * _STEPS + 4 * rise * _STEPS * (1 - _STEPS)


def _arc(start: complex, stop: complex, rise: complex) -> Points:
    """Steeper at its ends than a bow, so that the arrowheads meet their shapes squarely."""
    eased = 0.45 * _STEPS + 0.55 * _STEPS**2 * (3 - 2 * _STEPS)
    return start + (stop - start) * eased + 4 * rise * _STEPS * (1 - _STEPS)


def _bracket(start: complex, stop: complex, rise: complex) -> Points:
    """Out, along and back, with wide round corners."""
    radius = min(abs(rise), abs(stop - start) / 2, 45.0)
    out, onward = radius * rise / abs(rise), radius * (stop - start) / abs(stop - start)
    angles = np.linspace(0, np.pi / 2, 16)
    corner, sweep = out * (np.sin(angles) - 1), onward * (1 - np.cos(angles))
    return np.concatenate([[start], start + rise + corner + sweep, (stop + rise + corner - sweep)[::-1], [stop]])


def _trimmed(line: Points, source: Shape, target: Shape) -> Points:
    """The part of a line from centre to centre that lies between the two outlines."""
    for shape in (source, target):
        reach = shape.reach(line)
        outside = max(int(np.argmax(reach > 1)), 1)
        share = (1 - reach[outside - 1]) / max(reach[outside] - reach[outside - 1], 1e-9)
        border = line[outside - 1] + min(share, 1) * (line[outside] - line[outside - 1])
        line = np.concatenate([[border], line[outside:]])[::-1]
    return line
