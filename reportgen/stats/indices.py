"""Each fit index as a scale for the population discrepancy."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import Array, rmsea


class Size(NamedTuple):
    df: Array
    variables: float  # NaN where it is not known
    groups: int

    @property
    def moments_per_df(self) -> Array:
        return self.groups * self.variables * (self.variables + 1) / (2 * self.df)


class Scale(NamedTuple):
    perfect: float
    to_discrepancy: Callable[[Array, Size], Array]
    from_discrepancy: Callable[[Array, Size], Array]


RMSEA = Scale(
    0,
    lambda value, size: rmsea.to_discrepancy(value, size.df, size.groups),
    lambda discrepancy, size: rmsea.from_discrepancy(discrepancy, size.df, size.groups),
)
MCDONALD = Scale(1, lambda value, _: -2 * np.log(value), lambda discrepancy, _: np.exp(-discrepancy / 2))
GAMMA = Scale(
    1,
    lambda value, size: size.variables * (1 - value) / (2 * value),
    lambda discrepancy, size: size.variables / (size.variables + 2 * discrepancy),
)
AGFI = Scale(
    1,
    lambda value, size: GAMMA.to_discrepancy(1 - (1 - value) / size.moments_per_df, size),
    lambda discrepancy, size: 1 - size.moments_per_df * (1 - GAMMA.from_discrepancy(discrepancy, size)),
)


def cfi(noncentrality: Array, baseline_noncentrality: Array) -> Array:
    return np.where(noncentrality < baseline_noncentrality, 1 - noncentrality / baseline_noncentrality, np.nan)


def equivalents(discrepancy: Array, size: Size) -> dict[str, Array]:
    scales = {"rmsea": RMSEA, "mcdonald": MCDONALD, "gamma": GAMMA, "agfi": AGFI}
    values = {name: scale.from_discrepancy(discrepancy, size) for name, scale in scales.items()}
    return {name: np.where(value > 0, value, np.nan) for name, value in values.items()}
