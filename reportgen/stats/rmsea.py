"""The RMSEA's scale, its confidence interval, and the chance that the interval is narrow."""

import numpy as np

from . import Array, chisquare
from .search import root_between


def to_discrepancy(rmsea: Array, df: Array, groups: int) -> Array:
    return df * rmsea**2 / groups


def from_discrepancy(discrepancy: Array, df: Array, groups: int) -> Array:
    return np.sqrt(groups * discrepancy / df)


def estimate(statistic: Array, df: Array, n: Array, groups: int) -> Array:
    return from_discrepancy(np.maximum(0, statistic - df) / (n - groups), df, groups)


def interval(statistic: Array, df: Array, n: Array, confidence: Array, groups: int) -> tuple[Array, Array]:
    def limit(below: Array) -> Array:
        noncentrality = np.nan_to_num(chisquare.noncentrality_at(statistic, df, below))
        return from_discrepancy(noncentrality / (n - groups), df, groups)

    return limit((1 + confidence) / 2), limit((1 - confidence) / 2)


def expected_statistic(rmsea: Array, df: Array, n: Array, groups: int) -> Array:
    return df + (n - groups) * to_discrepancy(rmsea, df, groups)


def expected_width(rmsea: Array, df: Array, n: Array, confidence: Array, groups: int) -> Array:
    lower, upper = interval(expected_statistic(rmsea, df, n, groups), df, n, confidence, groups)
    return upper - lower


def assurance(width: Array, rmsea: Array, df: Array, n: Array, confidence: Array, groups: int) -> Array:
    """The exact chance that the interval is no wider than `width`.

    The width rises with T until the lower limit leaves 0 and falls afterwards, so the statistics that give too
    wide an interval form one range. Distances here are in the square root of the noncentrality.
    """
    truth = (n - groups) * to_discrepancy(rmsea, df, groups)
    allowed = np.sqrt((n - groups) * to_discrepancy(width, df, groups))
    tail = (1 - confidence) / 2

    def excess_width(lower: Array, which: Array) -> Array:
        statistic = chisquare.quantile(1 - tail[which], df[which], lower**2)
        return chisquare.cdf(statistic, df[which], (lower + allowed[which]) ** 2) - tail[which]

    zero = np.zeros_like(truth)
    ever_too_wide = excess_width(zero, np.arange(len(truth))) > 0
    out_of_reach = np.sqrt(truth + 15 * np.sqrt(2 * df)) + 10
    last_lower = root_between(excess_width, np.where(ever_too_wide, zero, np.nan), out_of_reach)
    first = chisquare.quantile(tail, df, allowed**2)
    last = chisquare.quantile(1 - tail, df, last_lower**2)
    beyond = np.nan_to_num(1 - chisquare.cdf(last, df, truth))
    return np.where(ever_too_wide, np.minimum(1, chisquare.cdf(first, df, truth) + beyond), 1.0)
