"""A correlation matrix as it is pasted from a paper, or saved from Excel or SPSS.

Lines become a label and cells; what surrounds the correlations is dropped; the rows' lengths then tell the shape.
"""

import csv
import re
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import Place, SpecError, mistake
from ..stats import Array

_TYPOGRAPHY = str.maketrans("−–—‐‑\xa0\u2009\u202f’“”０１２３４５６７８９．", '-----   \'""0123456789.')
_DELIMITERS = ("\t", ";", "|", ",", None)  # None for runs of spaces
_MOST_LINES = 10 * limits.OBSERVED_VARIABLES  # SPSS prints several for each variable

_VALUE = re.compile(
    r"(?![0-9]+\.? ?[a-dn])"  # `1. a` and `2b` are names
    r"((?:[-+] ?)?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)(?:[eE][-+]?[0-9]{1,2})?) ?(?:[*∗†‡⁎+ᵃᵇᶜª]*+|[a-d]|n\.?s\.?)"
)
_DIAGONAL_MARK = re.compile(r"-{1,3}|_+|\.|NA|[(\[][-0-9.,]+[)\]]\**")  # in brackets, a reliability
_FRACTION = re.compile(r"[.,][0-9]")
_NUMBERING = re.compile(r"[(\[]?,?([0-9]{1,3})(?:[.)]|,?\])?")  # 2, 2., (2), or R's [2,] and [,2]
_NUMBERED_NAME = re.compile(r"\(?([0-9]{1,3})(?:[.)] ?| |$)(?![0-9])(.*)")

_DECORATION = re.compile(r"sep=.|\s*+#.*|[-\s|:=_+]{6,}|[\s,;|\"]*+|[\s,;\"]*+(?:\[[-\s0-9.,;]*\][\s,;\"]*+)+")
_NOTE = re.compile(r"[\s,;|\"]*+(?:notes?[.:]|[*∗†‡]+[ .p]|[a-d]\. )", re.I)
_TITLE = re.compile(
    r"^(?:tab(?:le|elle|la|\.)?|appendix|variables?)$|^tab(?:le|elle|la|\.)? \S*[0-9]|[<=>]$|significan"
    r"|[ck]orrelation(?:s|en| matrix)",
    re.I,
)
_CORNER = re.compile(r"(?:variable|measure|scale|item)s?", re.I)
_COEFFICIENT = re.compile(
    r"\b(?:[ck]orr\w+ (?:de|di|nach) )?(?:pearson|spearman)(?:'?s)?(?:[ -](?:rho|r|[ck]orr\w+))?\b"
    r"|correlation coefficient",
    re.I,
)
_STATISTIC = re.compile(
    r"m|n|means?|sds?|s\.d\.|(?:std\.?|standard) ?dev\w*\.?|(?:cronbach's )?(?:α|alpha)|ω|omega|cr|ave|min|max"
    r"|skew(?:ness)?|kurtosis",
    re.I,
)

# The columns that row r of n fills: all, each triangle with and without the diagonal, and all but the diagonal.
_SHAPES: tuple[Callable[[int, int], Sequence[int]], ...] = (
    lambda r, n: range(n),
    lambda r, n: range(r + 1),
    lambda r, n: range(r),
    lambda r, n: range(r, n),
    lambda r, n: range(r + 1, n),
    lambda r, n: [*range(r), *range(r + 1, n)],
)


class Matrix(NamedTuple):
    names: tuple[str, ...] | None
    values: Array


class _Line(NamedTuple):
    place: Place
    label: list[str]
    cells: list[str]  # the numbers, dashes and blanks that end the line
    number: int | None = None  # as in `2. Calm`

    @property
    def name(self) -> str:
        return " ".join(self.label)

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def words(self) -> list[str]:
        return self.label + self.filled

    @property
    def fractions(self) -> int:
        return sum(map(_is_fraction, self.cells))


def parse(text: str, start: Place, has_own_lines: bool = True) -> Matrix:
    above, body = _from_first_row(_without_significance(_lines(text, start, has_own_lines)))
    rows = _numbered([line for line in body if line.filled])
    if not rows:
        raise mistake(
            start,
            "no correlations were found; give one row for each variable, with commas, semicolons, tabs or spaces "
            "between the values, and semicolons if decimals have commas",
        )
    heading = next((line for line in reversed(above) if _is_header(line, rows)), None)
    header = _words_of_header(heading) if heading else []
    rows = _without_footers(rows, header)
    names_alone = [_split_number(line).name for line in above + body if not line.filled and line is not heading]
    rows, header = _without_statistic_columns(rows, header, {*names_alone, *(row.name for row in rows)})
    if not header and above and not any(row.label for row in rows):
        header = _words_of_header(above[-1])
    below = [line for line in body[::-1] if not line.filled and line.place.line >= rows[-1].place.line]
    before = above[-1] if above and above[-1] is not heading else None
    rows = _with_empty_row(rows, header, before, below[-1] if below else None)
    if len(rows) > limits.OBSERVED_VARIABLES:
        raise _too_large(start)
    grid = _square(rows)
    names = _names(header, rows)
    return Matrix(names, _symmetric(grid, rows, names))


def _too_large(place: Place) -> SpecError:
    return mistake(
        place, f"the matrix is past the limit of {limits.OBSERVED_VARIABLES} observed variables; keep the model's"
    )


def _is_cell(text: str) -> bool:
    return not text or bool(_VALUE.fullmatch(text) or _DIAGONAL_MARK.fullmatch(text))


def _is_fraction(text: str) -> bool:
    return bool(_FRACTION.search(text) and _VALUE.fullmatch(text))


def _value(cell: str) -> float:
    match = _VALUE.fullmatch(cell)
    return float(match[1].replace(",", ".").replace(" ", "")) if match else np.nan


def _is_diagonal(cell: str) -> bool:
    return _value(cell) == 1 or bool(_DIAGONAL_MARK.fullmatch(cell))


def _counted(words: Sequence[str]) -> list[int]:
    """The numbers, if the words count upwards. No correlation is 2, so they can only number rows or columns."""
    numbers = [int(match[1]) for word in words if (match := _NUMBERING.fullmatch(word))]
    counts = len(numbers) == len(words) > 1 and numbers == list(range(numbers[0], numbers[0] + len(words)))
    return numbers if counts and numbers[0] in (1, 2) else []


def _lines(text: str, start: Place, has_own_lines: bool) -> list[_Line]:
    texts = [
        (Place(start.source, start.line + number * has_own_lines), line.rstrip(",; \t"))
        for number, line in enumerate(text.translate(_TYPOGRAPHY).split("\n"))
        if line and not _DECORATION.fullmatch(line) and not _NOTE.match(line)
    ]
    if len(texts) > _MOST_LINES:
        raise _too_large(start)

    def rows_found(delimiter: str | None) -> tuple[int, int]:
        lines = [_line(place, line[:5000], delimiter) for place, line in texts[:20] if (delimiter or " ") in line]
        return sum(line.fractions > 0 for line in lines), sum(bool(line.filled) for line in lines)

    delimiter = max(_DELIMITERS, key=rows_found)
    lines = [_line(place, line, delimiter) for place, line in texts]
    lines = [line for line in lines if line.words and (line.fractions > 1 or not _TITLE.search(line.name))]
    for line in lines:
        odd = [word for word in line.label if not _is_cell(word)]
        if any(map(_is_fraction, line.label)) and len(odd) < 4:  # more words than that make a sentence
            raise mistake(line.place, f"'{odd[-1][:30]}' is not a correlation; write a number from -1 to 1")
    return lines


def _line(place: Place, text: str, delimiter: str | None) -> _Line:
    if delimiter is None:
        words = [word.strip('"') for word in re.sub(r"(?<=[0-9]) (?=\*)|(?<=[0-9*]),(?= )", "", text).split()]
    else:
        try:
            fields = next(csv.reader([text.strip("|")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise mistake(place, f"this row cannot be read ({error}); save the matrix as CSV") from None
        words = [word for field in fields for word in _unpacked(field.strip())]
    words = [match[1] if word[:1] == "[" and (match := _NUMBERING.fullmatch(word)) else word for word in words]
    cells = list(takewhile(_is_cell, reversed(words)))[::-1]
    return _Line(place, [word for word in words[: len(words) - len(cells)] if word], cells)


def _unpacked(field: str) -> list[str]:
    """Some programs put a delimiter after the name, and only spaces between the values."""
    parts = field.split()
    return parts if len(parts) > 1 and not _is_cell(field) and all(map(_is_cell, parts)) else [field]


def _without_significance(lines: list[_Line]) -> list[_Line]:
    """SPSS and JASP print p and N under each row of coefficients, or a block of p under the whole matrix."""
    marked = [number for number, line in enumerate(lines) if line.filled and _COEFFICIENT.search(line.name)]
    if len(marked) > 1:
        rows = [lines[number] for number in marked]
        return lines[: marked[0]] + [row._replace(label=_COEFFICIENT.sub("", row.name).split()) for row in rows]
    named = any(line.label and line.fractions for line in lines)  # then a row of brackets alone holds p
    return [
        line._replace(label=line.label[1:]) if line.label[1:] and line.label[0] == "Correlation" else line
        for line in takewhile(lambda line: not line.name.startswith("Sig. ("), lines)
        if line.label or not named or not all(cell.startswith("(") for cell in line.filled)
    ]


def _from_first_row(lines: list[_Line]) -> tuple[list[_Line], list[_Line]]:
    """The lines above the matrix, and the rest. The first row of a triangle may hold no more than its diagonal."""
    first = next(
        (number for number, line in enumerate(lines) if line.fractions or 0 in map(_value, line.cells)),
        len(lines),
    )
    if 0 < first < len(lines):
        own = lines[first - 1].filled
        if own and len(own) + 1 == len(lines[first].filled) and _is_diagonal(own[-1]) and not _counted(own):
            first -= 1
    return lines[:first], lines[first:]


def _numbered(rows: list[_Line]) -> list[_Line]:
    """Takes the rows' numbers out of their labels, or out of their cells where no name follows them."""
    variables = list(takewhile(lambda row: _NUMBERING.fullmatch(row.filled[0]), rows))
    if not (numbers := _counted([row.filled[0] for row in variables])):
        return [_split_number(row) for row in rows]
    shared_stem = len({row.name for row in variables}) == 1 and rows[0].label  # Item 1, Item 2, ...
    return [
        row._replace(
            label=[*row.label, str(number)] if shared_stem else row.label,
            cells=row.cells[row.cells.index(row.filled[0]) + 1 :],
            number=number,
        )
        for row, number in zip(variables, numbers, strict=True)
    ] + rows[len(variables) :]


def _split_number(line: _Line) -> _Line:
    match = _NUMBERED_NAME.fullmatch(line.name)
    return line._replace(label=match[2].split(), number=int(match[1])) if match else line


def _is_header(line: _Line, rows: list[_Line]) -> bool:
    words = _words_of_header(line)
    return bool(_counted(list(filter(_NUMBERING.fullmatch, words))) or {row.name for row in rows} & set(words))


def _words_of_header(line: _Line) -> list[str]:
    return [" ".join(word.split()) for word in line.words]


def _is_statistic(word: str, beside: Sequence[str]) -> bool:
    """M and N are also names for variables, so alone they are not enough."""
    return bool(_STATISTIC.fullmatch(word)) and any(
        _NUMBERING.fullmatch(other) or (_STATISTIC.fullmatch(other) and other.upper() not in ("M", "N"))
        for other in beside
    )


def _without_footers(rows: list[_Line], header: list[str]) -> list[_Line]:
    """Drops the means, standard deviations and the like that papers print below the correlations."""
    names = [row.name for row in rows[-8:] if row.name not in header]
    dropped: set[str] = set()
    while len(rows) > 2 and rows[-1].number is None and rows[-1].name not in dropped:
        last = rows[-1]
        ends_on_diagonal = not 1 < len(last.filled) < len(rows) and _is_diagonal(last.filled[-1])
        too_large = _STATISTIC.fullmatch(last.name) and _value(last.filled[-1]) > 1
        if ends_on_diagonal or last.name not in names or not (too_large or _is_statistic(last.name, names)):
            break
        dropped.add(last.name)
        rows = rows[:-1]
    return rows


def _without_statistic_columns(rows: list[_Line], header: list[str], names: set[str]) -> tuple[list[_Line], list[str]]:
    """Drops those printed beside them. The header says how many stand before the variables, and how many after."""
    if not header:
        return rows, header
    columns = [position for position, word in enumerate(header) if _NUMBERING.fullmatch(word)]
    if len(columns) < 2:
        last_position = {word: position for position, word in enumerate(header)}
        columns = sorted(last_position[name] for name in names if name in last_position)
    if not columns:
        return rows, header
    beside = [word for position, word in enumerate(header) if position not in columns or _NUMBERING.fullmatch(word)]
    statistics = [position for position, word in enumerate(header) if _is_statistic(word, beside)]
    before = [position for position in statistics if position < columns[0]]
    after = [position for position in statistics if position > columns[-1]]
    rows = [row._replace(cells=row.cells[len(before) :]) for row in rows]
    rows = [row._replace(cells=row.filled[: -len(after) or None]) for row in rows]
    return rows, [word for position, word in enumerate(header) if position not in before + after]


def _with_empty_row(rows: list[_Line], header: list[str], before: _Line | None, after: _Line | None) -> list[_Line]:
    """A triangle without its diagonal has one row with no values: a name alone, or left out."""
    lengths, rising = [len(row.filled) for row in rows], list(range(1, len(rows) + 1))
    if lengths == rising and not _is_diagonal(rows[0].filled[0]):
        return [_empty_row(rows, header, before, step=-1), *rows]
    if lengths == rising[::-1] and not _is_diagonal(rows[-1].filled[0]):
        return [*rows, _empty_row(rows, header, after, step=1)]
    return rows


def _empty_row(rows: list[_Line], header: list[str], line: _Line | None, step: int) -> _Line:
    neighbour = rows[0 if step < 0 else -1]
    if not neighbour.label:
        if neighbour.number != 1 or step > 0:
            return _Line(neighbour.place, [], [])
    elif neighbour.name in header:
        position = header.index(neighbour.name) + step
        has_corner = step < 0 and position == 0 and _CORNER.fullmatch(header[0])
        if 0 <= position < len(header) and not has_corner:
            return _Line(neighbour.place, [header[position]], [])
    elif line and not line.filled:
        row = _split_number(line)
        if row.number == (neighbour.number and neighbour.number + step):
            return row
    raise mistake(
        neighbour.place,
        f"{neighbour.filled[0]} could be on the diagonal, or a row may be missing; give correlations, not covariances, "
        "with a row for every variable and 1 on the diagonal (or reliabilities in brackets)",
    )


def _square(rows: list[_Line]) -> Array:
    """The cells in their places, with NaN where there is none."""
    size, filled = len(rows), [row.filled for row in rows]
    misfits = {shape: [row for row in range(size) if len(shape(row, size)) != len(filled[row])] for shape in _SHAPES}
    shape = min(_SHAPES, key=lambda shape: len(misfits[shape]))
    if misfits[shape]:
        row = misfits[shape][0]
        raise mistake(
            rows[row].place,
            f"row {rows[row].name[:40] or row + 1!r} has {len(filled[row])} values "
            f"where {len(shape(row, size))} are expected; give a full matrix or one triangle in one block, "
            "with nothing but names beside it",
        )
    grid = np.full((size, size), np.nan)
    for row, cells in enumerate(filled):
        grid[row, list(shape(row, size))] = [_value(cell) for cell in cells]
    return grid


def _names(header: list[str], rows: list[_Line]) -> tuple[str, ...] | None:
    names = [row.name for row in rows]
    if all(names):
        in_header = [word for word in header if word in names]
        if len(in_header) == len(set(in_header)) == len(names) and in_header != names:
            raise mistake(rows[0].place, "the columns are not in the order of the rows; put both in one order")
    elif any(names):
        raise mistake(rows[names.index("")].place, "this row has no name, though others have; name every row, or none")
    else:
        has_corner = len(header) == len(rows) + 1 and (rows[-1].number or _CORNER.fullmatch(header[0]))
        names = header[1:] if has_corner else header
        if len(names) != len(rows) or _NUMBERING.fullmatch(names[-1]):
            return None
    for number, name in enumerate(names):
        if name in names[:number]:
            raise mistake(rows[number].place, f"two variables are named '{name[:40]}'; give each its own name")
    return tuple(names)


def _symmetric(grid: Array, rows: list[_Line], names: tuple[str, ...] | None) -> Array:
    def refuse_any(cells: Array, what: str) -> None:
        for row, column in np.argwhere(cells)[:1]:
            first, second = (names[index] if names else f"variable {index + 1}" for index in (row, column))
            fault = what.format(grid[row, column], grid[column, row])
            raise mistake(rows[row].place, f"the correlation of {first} with {second} {fault}")

    diagonal = np.eye(len(grid), dtype=bool)
    refuse_any(
        diagonal & (np.abs(grid - 1) > 1e-6),
        "is {:g}; give correlations, not covariances, with 1 or nothing on the diagonal",
    )
    refuse_any(~diagonal & (np.abs(grid) >= 1), "is {:g}; it must lie between -1 and 1")
    for triangle in (np.triu(~diagonal), np.tril(~diagonal)):
        if not np.nan_to_num(grid[triangle]).any():  # programs fill the unused triangle with zeros
            grid = np.where(triangle & ~np.isnan(grid.T), np.nan, grid)
    refuse_any(
        np.tril(np.abs(grid - grid.T) > 1e-6),
        "is {:g} here but {:g} above the diagonal; make the matrix symmetric, or keep one triangle",
    )
    values = np.where(diagonal, 1, np.where(np.isnan(grid), grid.T, grid))
    refuse_any(np.tril(np.isnan(values)), "is missing; write it as a number, without brackets")
    return values
