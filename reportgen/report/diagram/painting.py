"""A scene as a Matplotlib figure, with one artist for all that shares a style."""

from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from .geometry import Points, Shape, along, length, section
from .graph import COVARIANCE, Edge
from .lettering import LINE_HEIGHT
from .scene import Scene

POINTS_PER_INCH = 72
MARGIN = 2.0
_INK, _FOCUS, _LATENT_FILL = "#1a1a1a", "#0072B2", "#f0f0f0"
_BASELINE = 0.32  # below the middle of a line of text, in ems


def paint(scene: Scene) -> Figure:
    frame = scene.frame()
    size = complex(frame.width + 2 * MARGIN, frame.height + 2 * MARGIN)
    origin = frame.centre - size / 2
    figure = Figure(figsize=(size.real / POINTS_PER_INCH, size.imag / POINTS_PER_INCH))
    figure.set_layout_engine("none")
    to_page = Affine2D().translate(-origin.real, -origin.imag).scale(1 / POINTS_PER_INCH) + figure.dpi_scale_trans
    for patch in (*_arrows(scene), *_outlines(scene)):
        patch.set(transform=to_page, snap=False, clip_on=False)
        figure.add_artist(patch)
    for shape in (*scene.shapes.values(), *scene.notes):
        _write(figure, shape, scene.font_size, _INK, to_page)
    for edge, box in scene.values.items():
        _write(figure, box, scene.font_size, _FOCUS if edge.focus else _INK, to_page)
    return figure


def _write(figure: Figure, shape: Shape, em: float, colour: str, to_page: Transform) -> None:
    for row, line in enumerate(shape.lines):
        y = shape.centre.imag + em * (((len(shape.lines) - 1) / 2 - row) * LINE_HEIGHT - _BASELINE)
        text = Text(shape.centre.real, y, line, color=colour, fontsize=em, ha="center", parse_math=False)
        text.set_transform(to_page)
        figure.add_artist(text)


def _outlines(scene: Scene) -> list[PathPatch]:
    by_fill = defaultdict(list)
    for shape in scene.shapes.values():
        if shape.ellipse:
            stretch = Affine2D().scale(shape.width / 2, shape.height / 2)
            by_fill[_LATENT_FILL].append(
                Path.unit_circle().transformed(stretch.translate(shape.centre.real, shape.centre.imag))
            )
        else:
            by_fill["white"].append(_path(shape.corners(), closed=True))
    return [
        PathPatch(Path.make_compound_path(*paths), facecolor=fill, edgecolor=_INK, linewidth=0.75)
        for fill, paths in by_fill.items()
    ]


def _arrows(scene: Scene) -> list[PathPatch]:
    shafts: dict[tuple[bool, bool], list[Path]] = defaultdict(list)
    heads: dict[bool, list[Path]] = defaultdict(list)
    for edge, line in scene.lines.items():
        size = 7.0 if edge.focus else 5.0
        ends = [line, line[::-1]] if edge.kind == COVARIANCE else [line]
        heads[edge.focus] += [_head(end, size) for end in ends]
        shaft = section(line, 0.8 * size * (len(ends) - 1), length(line) - 0.8 * size)
        shafts[edge.focus, edge.in_model] += map(_path, _around_value(shaft, scene, edge))
    patches = [
        PathPatch(
            Path.make_compound_path(*paths),
            fill=False,
            edgecolor=_FOCUS if focus else _INK,
            linewidth=1.6 if focus else 0.6,
            linestyle="solid" if solid else (0, (2.5, 1.5) if focus else (5, 3.5)),
        )
        for (focus, solid), paths in sorted(shafts.items())
    ]
    return patches + [
        PathPatch(Path.make_compound_path(*paths), facecolor=_FOCUS if focus else _INK, linewidth=0)
        for focus, paths in sorted(heads.items())
    ]


def _around_value(line: Points, scene: Scene, edge: Edge) -> list[Points]:
    """The line breaks for its value, which then needs no backing to hide it."""
    if edge not in scene.values:
        return [line]
    total = length(line)
    at = np.linspace(0, total, int(2 * total) + 2)
    box = scene.values[edge]
    if box.reach(along(line, at)).min() >= 1:
        return [line]
    hidden = at[box._replace(height=1.3 * box.height).reach(along(line, at)) < 1]
    return [section(line, 0, hidden[0]), section(line, hidden[-1], total)]


def _head(line: Points, size: float) -> Path:
    tip, base = line[-1], along(line, np.array([length(line) - size]))[0]
    wing = 0.33j * (tip - base)
    return _path(np.array([tip, base + wing, base - wing]), closed=True)


def _path(points: Points, closed: bool = False) -> Path:
    points = np.append(points, points[0]) if closed else points
    return Path(np.column_stack([points.real, points.imag]), closed=closed)
