"""What a set of replications says, and how precisely."""

import numpy as np
from scipy import special

from . import Array

Z_95 = float(special.ndtri(0.975))


def wilson_interval(share: float, trials: int) -> tuple[float, float]:
    """The 95% score interval for a proportion."""
    pull = Z_95**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    half = float(np.sqrt(pull * share * (1 - share) + pull**2 / 4)) / (1 + pull)
    return max(0.0, min(share, centre - half)), min(1.0, max(share, centre + half))


def probit_excess(hits: Array, target: float) -> tuple[float, float]:
    """How far the share of hits lies above a target on the probit scale, and the standard error of that."""
    share = (hits.sum() + 0.5) / (len(hits) + 1)
    z = special.ndtri(share)
    slope = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    return float(z - special.ndtri(target)), float(np.sqrt(share * (1 - share) / len(hits)) / slope)


def mean_width_excess(widths: Array, target: float) -> tuple[float, float]:
    """How much narrower than a target the mean width is, as a ratio less 1, and the standard error of that."""
    ratio = target / widths.mean()
    return float(ratio - 1), float(ratio * widths.std() / widths.mean() / np.sqrt(len(widths))) + 1e-9
