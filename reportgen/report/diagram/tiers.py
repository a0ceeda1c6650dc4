"""The measurement layout: one line of items, with factors and their causes in tiers beside it."""

from statistics import fmean

from .geometry import DOWN, LEFT, RIGHT, UP, Shape
from .graph import COVARIANCE, LOADING, PATH, Graph
from .lettering import Lettering


def in_row(graph: Graph, lettering: Lettering, room: complex, stretch: float) -> dict[str, Shape] | None:
    return _arrange(graph, lettering, room.real, stretch, RIGHT, UP)


def in_column(graph: Graph, lettering: Lettering, room: complex, stretch: float) -> dict[str, Shape] | None:
    return _arrange(graph, lettering, room.imag, stretch, DOWN, LEFT)


def _arrange(
    graph: Graph, lettering: Lettering, room: float, stretch: float, along: complex, across: complex
) -> dict[str, Shape] | None:
    em, shapes, tiers = lettering.size, lettering.shapes(graph), _tiers(graph)
    sizes = {name: shape.extent(along) for name, shape in shapes.items()}
    value_width = lettering.widest_value(graph, LOADING)
    if along == RIGHT:
        pitch = max(3.8 * em, 1.7 * value_width + em, 16 * em / len(graph.owner)) * stretch
        if graph.growth:
            pitch = max(pitch, 7.5 * em * stretch)
        # Each item needs room for its loading's value as well as for its name.
        least = 1.6 * lettering.usual_value(graph, LOADING)
        sizes |= {item: max(sizes[item], least) for item in graph.owner if item not in graph.folds}
    else:
        pitch = (4 if graph.growth else 2.1) * em * stretch
    position = _line_of_items(graph, sizes, pitch, em, room)
    if position is None:
        return None
    span = max(position.values())
    depths = {name: shapes[name].extent(across) for name in position}
    placed = {name: shapes[name].at(at * along - depths[name] / 2 * across, across) for name, at in position.items()}
    front = {1: 0.0, -1: max(depths.values())}
    for tier in sorted(set(tiers.values()), key=lambda tier: (tier < 0, abs(tier))):
        names = [name for name in tiers if tiers[name] == tier]
        anchors = {name: [position[other] for other in _anchors(graph, name) if other in position] for name in names}
        wanted = {name: fmean(anchors[name] or [span / 2]) for name in names}
        gap = (room - sum(sizes[name] for name in names)) / max(len(names) - 1, 1)
        position |= _spread(
            wanted, sizes, max(min(gap, (11 if graph.growth and tier > 0 else 6 if tier > 1 else 1) * em), 0.4 * em)
        )
        fan = max((abs(position[name] - at) for name in names for at in anchors[name]), default=0)
        if along == RIGHT:
            distance = max(5.6 * em, 3 * em + 0.36 * fan, 8.5 * em * bool(graph.growth and tier > 0))
        else:
            distance = max(7 * em + value_width, 3 * em + 0.55 * fan + value_width)
        side, depth = (1 if tier > 0 else -1), max(shapes[name].extent(across) for name in names)
        level = front[side] + distance * stretch + depth / 2
        front[side] = level + depth / 2
        placed |= {name: shapes[name].at(position[name] * along + side * level * across) for name in names}
    return placed


def _tiers(graph: Graph) -> dict[str, int]:
    """Items are tier 0. What bears on them beside their own factors goes on their far side, in tier -1."""
    tiers = {factor: -1 if factor in graph.general else 1 for factor in graph.items}
    rest = [name for name in graph.names if name not in tiers and name not in graph.owner]
    targets = {name: [edge.target for edge in graph.of_kind(LOADING, PATH) if edge.source == name] for name in rest}
    while rest:
        name = next((name for name in rest if not set(targets[name]) & set(rest)), rest[0])
        rest.remove(name)
        below = [tiers.get(target, 0) for target in targets[name]]
        tiers[name] = min(below) - 1 if below and max(below) <= 0 else max([1, *below]) + 1
    return tiers


def _anchors(graph: Graph, name: str) -> list[str]:
    """The variables over which this one is centred."""
    if name in graph.items:
        shared = name in graph.general or name in graph.growth
        return (not shared and graph.owned(name)) or graph.items[name]
    return [
        edge.source if edge.target == name else edge.target
        for edge in graph.edges
        if edge.kind != COVARIANCE and name in edge.ends
    ]


def _line_of_items(
    graph: Graph, sizes: dict[str, float], pitch: float, em: float, room: float
) -> dict[str, float] | None:
    """Positions at the pitch asked for, or as near to it as there is room for."""
    higher = {edge.target: graph.names.index(edge.source) for edge in graph.of_kind(LOADING)}
    factors = sorted(graph.items, key=lambda factor: higher.get(factor, len(graph.names)))
    blocks = [(factor, items) for factor in factors if (items := graph.owned(factor))]

    def laid_out(ease: float) -> tuple[dict[str, float], float]:
        position, end = {}, 0.0
        for factor, items in blocks:
            slots = [sizes[item] + 0.3 * em + ease * max(pitch - sizes[item], 0.5 * em) for item in items]
            margin = max(sizes[factor] + (0.5 + 2 * ease) * em - sum(slots), ease * em) / 2
            margin *= factor not in graph.growth
            end += margin
            for item, slot in zip(items, slots, strict=True):
                position[item] = end + slot / 2
                end += slot
            end += margin
        return position, end

    for tenths in range(10, -1, -1):
        position, end = laid_out(tenths / 10)
        if end <= room:
            return position
    return None


def _spread(wanted: dict[str, float], sizes: dict[str, float], gap: float) -> dict[str, float]:
    """The nearest positions that keep their order and the gap, by pooling neighbours that would collide."""
    names = sorted(wanted, key=lambda name: round(wanted[name], 3))
    packed, end = [], 0.0
    pools: list[list[float]] = []
    for name in names:
        packed.append(end + sizes[name] / 2)
        end += sizes[name] + gap
        pools.append([wanted[name] - packed[-1]])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    shifts = [fmean(pool) for pool in pools for _ in pool]
    return {name: at + shift for name, at, shift in zip(names, packed, shifts, strict=True)}
