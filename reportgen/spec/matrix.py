"""A correlation matrix as it is pasted from a paper, or saved from Excel or SPSS."""

import csv
import re
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import Place, SpecError, mistake
from ..stats import Array

_VALUE = re.compile(r"([-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,2})?) ?(?:[*∗†‡⁎ᵃᵇᶜ]*|[a-d]|n\.?s\.?)")
_PLACEHOLDER = re.compile(r"-{1,3}|_+|\.|NA|[(\[][-0-9.,]+[)\]]\**")  # a reliability in brackets stands on a diagonal
_NUMBERING = re.compile(r"\(?([0-9]{1,3})[.)]?")
_DASHES = str.maketrans("−–—‐‑\xa0\u2009\u202f", "-----   ")
_STATISTICS = re.compile(
    r"m|means?|sds?|s\.d\.|std\.? ?dev\w*\.?|standard deviation|n|α|ω|alpha|sig\..*|p-value", re.IGNORECASE
)
_COEFFICIENT = re.compile(r"pearson correlation|correlation coefficient|pearson'?s r", re.IGNORECASE)


class Matrix(NamedTuple):
    names: tuple[str, ...] | None
    values: Array


class _Row(NamedTuple):
    place: Place
    name: str
    cells: list[float | None]  # None for a dash or the like, NaN for an empty cell

    @property
    def filled(self) -> list[float | None]:
        return [cell for cell in self.cells if cell is None or not np.isnan(cell)]


def parse(text: str, start: Place, has_own_lines: bool = True) -> Matrix:
    lines = [
        (Place(start.source, start.line + number * has_own_lines), line)
        for number, line in enumerate(text.translate(_DASHES).split("\n"))
        if re.search(r"[^\s,;|\"]", line) and not re.fullmatch(r"sep=.|\s*#.*|[-\s|:=_+]{6,}", line)
    ]
    delimiter = _delimiter([line for _, line in lines])
    table = [(place, _cells(line, delimiter, place)) for place, line in lines]
    header, rows = _header_and_rows(table)
    if len(rows) > limits.OBSERVED_VARIABLES:
        raise mistake(
            start,
            f"the matrix has {len(rows)} rows, and the limit is {limits.OBSERVED_VARIABLES} observed variables; keep those of the model",
        )
    if not rows:
        raise mistake(
            start,
            "no correlations were found; give one row for each variable, with the values separated by commas, semicolons or spaces",
        )
    grid, rows = _square(rows)
    names = _names(header, rows)
    return Matrix(names, _symmetric(grid, rows, names))


def _delimiter(lines: list[str]) -> str | None:
    """Judged by the lines that end in a number, since titles and notes hold any punctuation."""
    numeric = [
        line
        for line in lines
        if re.search(r"[0-9][.,][0-9]|[\s,;|\"][.,][0-9]|^[.,][0-9]", line) and not re.search("[<=]", line)
    ]
    for delimiter in "\t;|":
        if 2 * sum(delimiter in line for line in numeric) >= max(1, len(numeric)):
            return delimiter
    return (
        ","
        if any(re.search(r"\.[0-9]+\**\s*,|,\s*-?[0-9]*\.[0-9]|\",|,\"", line) for line in numeric) or not numeric
        else None
    )


def _cells(line: str, delimiter: str | None, place: Place) -> list[str]:
    if delimiter is None:
        return [cell.strip('"') for cell in re.sub(r"(?<=[0-9]) (?=\*)", "", line).split()]
    try:
        return [
            cell.strip()
            for cell in next(
                csv.reader(
                    [line.strip(" |") if delimiter == "|" else line],
                    delimiter=delimiter,
                    skipinitialspace=delimiter != "\t",
                )
            )
        ]
    except csv.Error as error:
        raise mistake(place, f"this row cannot be read ({error}); save the matrix as CSV") from None


def _is_cell(text: str) -> bool:
    return not text or bool(_VALUE.fullmatch(text) or _PLACEHOLDER.fullmatch(text))


def _cell(text: str) -> float | None:
    if match := _VALUE.fullmatch(text):
        return float(match[1].replace(",", "."))
    return None if text else np.nan


def _header_and_rows(table: list[tuple[Place, list[str]]]) -> tuple[list[str], list[_Row]]:
    from_spss = any(
        _COEFFICIENT.search(" ".join(cells)) and _is_cell(cells[-1]) and any(map(_VALUE.fullmatch, cells))
        for _, cells in table
    )
    above: list[list[str]] = []
    rows: list[_Row] = []
    for place, cells in table:
        words = [cell for cell in cells if cell]
        first_value = max((position + 1 for position, cell in enumerate(cells) if not _is_cell(cell)), default=0)
        label, values = " ".join(filter(None, cells[:first_value])), cells[first_value:]
        numbers = [match[1] for value in values if (match := _NUMBERING.fullmatch(value))]
        counts_columns = len(numbers) > 1 and numbers == [
            str(number + 1) for number in range(len(list(filter(None, values))))
        ]
        numbered = re.match(r"\(?[0-9]{1,3}[.)]?\s+(?=[^\W\d])", label)
        if (
            re.match(r"notes?\b|[*†]|[a-d]\. ", label, re.IGNORECASE)
            or re.search("[<=]", label)
            or re.fullmatch(r"(table|tab\.|study|sample|wave)", label, re.I)
        ):
            continue
        if counts_columns or not (any(values) or numbered):
            if not rows:
                above.append(words)
            elif len(words) > 1 and sum(map(_is_cell, words)) > len(words) / 2:
                odd = next((word for word in words[1:] if not _is_cell(word)), words[0])
                raise mistake(place, f"'{odd[:30]}' is not expected among the correlations; give one block of numbers")
            elif len(words) == 1 and not any(map(_is_cell, words)) and len(rows[0].filled) > len(rows[-1].filled):
                rows.append(_Row(place, label, []))
            continue
        if from_spss and not _COEFFICIENT.search(label):
            continue
        label = _COEFFICIENT.sub("", label[numbered.end() :] if numbered else label).strip()
        if any(re.search(r"[.,]", word) and _VALUE.fullmatch(word) for word in cells[1:first_value]):
            raise mistake(place, f"'{cells[first_value - 1][:30]}' is not a correlation; write a number from -1 to 1")
        if (
            not label
            and _NUMBERING.fullmatch(values[0])
            and above
            and above[-1][-1].strip("().") == str(len(table) - len(above))
        ):
            values = values[1:]
        rows.append(_Row(place, label, [_cell(value) for value in values]))
    return _without_statistics(above, rows)


def _without_statistics(above: list[list[str]], rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """Drops the means, standard deviations and the like that papers print beside and below the correlations."""
    header = above[-1] if above else []
    variables = {row.name for row in rows}
    numbered = "1" in [word.strip("().") for word in header]
    extra = (
        sum(bool(_STATISTICS.fullmatch(word)) and (numbered or word not in variables) for word in header)
        if any(variables)
        else 0
    )
    footers = [row for row in rows[2:] if _STATISTICS.fullmatch(row.name)]
    if any(row.name.lower().startswith("s") for row in footers):
        while rows[-1] in footers:
            rows = rows[:-1]
    rows = [row._replace(cells=row.cells[extra:]) for row in rows]
    if len(above) > 1 and len(header) == 1 and rows and rows[0].name and len(rows[0].filled) == 1:
        rows.insert(0, _Row(rows[0].place, header[0], []))  # the first row of a triangle with a blank diagonal
        header = above[-2]
    elif (
        len(header) == 1 and rows and rows[0].name and rows[0].filled not in ([1], [None]) and len(rows[0].filled) == 1
    ):
        rows.insert(0, _Row(rows[0].place, header[0], []))
    return header, rows


def _square(rows: list[_Row]) -> tuple[Array, list[_Row]]:
    """The cells in their places, with NaN where there is none. The shape is told by the rows' lengths."""
    lengths, size = [len(row.filled) for row in rows], len(rows)
    rising, falling = list(range(1, size + 1)), list(range(size, 0, -1))
    blank = _Row(rows[0].place, "", [])
    if (
        lengths == rising
        and not all(row.filled[-1] in (1, None) for row in rows)
        and rows[0].filled[0] not in (1, None)
    ):
        return _square([blank, *rows])
    if (
        lengths == falling
        and not all(row.filled[0] in (1, None) for row in rows)
        and rows[-1].filled[0] not in (1, None)
    ):
        return _square([*rows, blank])
    shapes = (
        lambda row: range(size),
        lambda row: range(row + 1),
        lambda row: range(row),
        lambda row: range(row, size),
        lambda row: range(row + 1, size),
        lambda row: [column for column in range(size) if column != row],
    )
    misfits = [[row for row in range(size) if len(shape(row)) != lengths[row]] for shape in shapes]
    nearest = min(range(len(shapes)), key=lambda shape: len(misfits[shape]))
    if misfits[nearest]:
        row = misfits[nearest][0]
        raise mistake(
            rows[row].place,
            f"this row has {lengths[row]} values where {len(shapes[nearest](row))} are expected; "
            "give a full matrix or one triangle, with nothing but names beside it",
        )
    grid = np.full((size, size), np.nan)
    for row in range(size):
        grid[row, list(shapes[nearest](row))] = [np.nan if cell is None else cell for cell in rows[row].filled]
    return grid, rows


def _names(header: list[str], rows: list[_Row]) -> tuple[str, ...] | None:
    in_rows = [row.name for row in rows]
    in_header = (
        header[-len(rows) :]
        if len(rows) <= len(header) <= len(rows) + 1 and not _NUMBERING.fullmatch(header[-1])
        else []
    )
    if all(in_rows):
        if sorted(in_header) == sorted(in_rows) and in_header != in_rows:
            raise mistake(rows[0].place, "the columns are not in the order of the rows; put both in one order")
        names = in_rows
    elif any(in_rows) and not in_rows[0] and header and all(in_rows[1:]):
        names = [header[max(0, len(header) - len(rows) + (header[-1] != in_rows[-1]))], *in_rows[1:]]
    elif any(in_rows) and not in_rows[-1] and header and all(in_rows[:-1]):
        names = [*in_rows[:-1], header[-1]]
    else:
        names = in_header
    if repeated := [row for number, row in enumerate(rows) if names and names[number] in names[:number]]:
        raise mistake(repeated[0].place, "this row repeats the name of an earlier one; give each variable its own name")
    return tuple(names) or None


def _symmetric(grid: Array, rows: list[_Row], names: tuple[str, ...] | None) -> Array:
    def fault(cells: Array, what: str) -> SpecError:
        row, column = np.argwhere(cells)[0]
        first, second = (names[index] if names else f"variable {index + 1}" for index in (row, column))
        return mistake(
            rows[row].place,
            f"the correlation of {first} with {second} " + what.format(grid[row, column], grid[column, row]),
        )

    diagonal = np.eye(len(grid), dtype=bool)
    if (cells := diagonal & (np.abs(grid - 1) > 1e-6)).any():
        raise fault(cells, "is {:g}; give correlations, not covariances, with 1 or nothing on the diagonal")
    if (cells := ~diagonal & (np.abs(grid) >= 1)).any():
        raise fault(cells, "is {:g}; it must lie between -1 and 1")
    if not np.triu(np.nan_to_num(grid), 1).any():  # programs fill the unused triangle with zeros
        grid = np.where(np.triu(~diagonal) & ~np.isnan(grid.T), np.nan, grid)
    if (cells := np.tril(np.abs(grid - grid.T) > 1e-6)).any():
        raise fault(cells, "is {:g} here but {:g} above the diagonal; make the matrix symmetric, or keep one triangle")
    values = np.where(diagonal, 1, np.where(np.isnan(grid), grid.T, grid))
    if (cells := np.tril(np.isnan(values))).any():
        raise fault(cells, "is missing; fill it in")
    return values
