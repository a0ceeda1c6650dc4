"""Arrays → the plain values of results.json, which has no NaN and no infinity."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..stats import Array

Record = dict[str, Any]

_DIGITS = 12  # the rest is rounding error, which differs between machines


def column(values: Array) -> list[Any]:
    """None stands for a value that does not exist."""
    if values.dtype.kind != "f":
        return values.tolist()
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(_DIGITS - np.ceil(np.log10(np.abs(values))), 0, 300)
        rounded = (np.round(values * scale) / scale + 0.0).astype(object)
    rounded[~np.isfinite(values)] = None
    return rounded.tolist()


def rows(columns: Mapping[str, Array], size: int) -> list[Record]:
    """A name such as `at_n.power` makes a nested record."""
    records: list[Record] = [{} for _ in range(size)]
    for path, values in columns.items():
        *parents, name = path.split(".")
        for record, value in zip(records, column(values), strict=True):
            if value is not None:
                for parent in parents:
                    record = record.setdefault(parent, {})
                record[name] = value
    return records


def plain(value: Any) -> Any:
    """For the values of one cell, where an array's only row stands for itself."""
    if isinstance(value, Mapping):
        return {name: item for name, raw in value.items() if (item := plain(raw)) is not None}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return column(value)[0]
    return column(np.array([value]))[0] if isinstance(value, float | np.generic) else value
