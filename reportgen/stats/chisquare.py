"""The noncentral χ² distribution, for any noncentrality from 0 up."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import Array

# SciPy's series grow slow past this noncentrality and end in NaN; Sankaran's approximation is good to 1e-8 here.
_LARGE = 2e6
# They also fall to 0 long before floats do; this far into a tail the saddlepoint approximation takes over.
_LOG_FAR = -90


def _arrays(*values: ArrayLike) -> tuple[Array, ...]:
    return np.broadcast_arrays(*(np.atleast_1d(np.asarray(value, dtype=float)) for value in values))


def _sankaran(df: Array, noncentrality: Array) -> tuple[Array, Array, Array]:
    """The power that makes T / E(T) normal, and that normal's mean and standard deviation."""
    mean, half_variance = df + noncentrality, df + 2 * noncentrality
    h = 1 - 2 / 3 * mean * (df + 3 * noncentrality) / half_variance**2
    p = half_variance / mean**2
    m = (h - 1) * (1 - 3 * h)
    return h, 1 + h * p * (h - 1 - (2 - h) * m * p / 2), h * np.sqrt(2 * p) * (1 + m * p / 2)


def cdf(statistic: ArrayLike, df: ArrayLike, noncentrality: ArrayLike) -> Array:
    x, k, nc = _arrays(statistic, df, noncentrality)
    large = nc > _LARGE
    result = special.chndtr(x, k, np.where(large, np.nan, nc))
    if large.any():
        h, centre, spread = _sankaran(k[large], nc[large])
        result[large] = special.ndtr(((x[large] / (k[large] + nc[large])) ** h - centre) / spread)
    # The series can also give up far out in a tail.
    lost = np.isnan(result) & ~np.isnan(x + k + nc)
    result[lost] = x[lost] > k[lost] + nc[lost]
    return result


def _log_outer_tail(x: Array, df: Array, noncentrality: Array) -> Array:
    """The tail that lies away from the mean, by Barndorff-Nielsen's r* at the saddlepoint."""
    tilt = 2 * x / (df + np.sqrt(df**2 + 4 * noncentrality * x))
    point = (1 - 1 / tilt) / 2
    root = np.sqrt(2 * point * x - df * np.log(tilt) - noncentrality * (tilt - 1))
    wald = np.abs(point) * tilt * np.sqrt(2 * df + 4 * noncentrality * tilt)
    return np.where(root > 1, special.log_ndtr(-root - np.log(wald / root) / root), np.nan)


def log_cdf(statistic: Array, df: Array, noncentrality: Array) -> Array:
    with np.errstate(all="ignore"):
        outer = _log_outer_tail(statistic, df, noncentrality)
        far = (statistic < df + noncentrality) & (outer < _LOG_FAR)
        return np.where(far, outer, np.log(cdf(statistic, df, noncentrality)))


def log_p_value(statistic: Array, df: Array) -> Array:
    """The upper tail of the central distribution."""
    with np.errstate(all="ignore"):
        exact = np.log(special.chdtrc(df, statistic))
        return np.where(exact < -600, _log_outer_tail(statistic, df, np.zeros_like(statistic)), exact)


def quantile(probability: ArrayLike, df: ArrayLike, noncentrality: ArrayLike) -> Array:
    p, k, nc = _arrays(probability, df, noncentrality)
    central, large = nc == 0, nc > _LARGE
    result = special.chndtrix(p, k, np.where(central | large, np.nan, nc))
    result[central] = 2 * special.gammaincinv(k[central] / 2, p[central])
    if large.any():
        h, centre, spread = _sankaran(k[large], nc[large])
        result[large] = (k[large] + nc[large]) * (centre + spread * special.ndtri(p[large])) ** (1 / h)
    return result


def noncentrality_at(statistic: ArrayLike, df: ArrayLike, probability: ArrayLike) -> Array:
    """The noncentrality whose `probability` quantile is `statistic`; NaN where even 0 is too large."""
    x, k, p = _arrays(statistic, df, probability)
    exists, large = special.chdtr(k, x) > p, x - k > _LARGE
    result = special.chndtrinc(np.where(exists & ~large, x, np.nan), k, p)
    if large.any():
        estimate = x[large] - k[large]
        for _ in range(6):  # out here the quantile moves almost one for one with the noncentrality
            estimate += x[large] - quantile(p[large], k[large], estimate)
        result[large] = estimate
    return result


def density(df: float, noncentrality: float, points: int = 160) -> tuple[Array, Array]:
    """A curve of the density over all but the far tails."""
    low, high = quantile([1e-4, 1 - 2e-4], df, noncentrality)
    edges = np.linspace(low, high, points + 1)
    return (edges[1:] + edges[:-1]) / 2, np.diff(cdf(edges, df, noncentrality)) / np.diff(edges)
