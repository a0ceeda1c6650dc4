"""The bias and coverage of simulated estimates, judged by the criteria of Muthén and Muthén (2002)."""

import numpy as np

from ..stats import Array
from ..stats.montecarlo import Z_95
from .records import Record

_BIAS = 0.10  # of any estimate or standard error
_TARGET_ERROR_BIAS = 0.05
_COVERAGE = (0.91, 0.98)


class Accuracy:
    """Keeps running sums only. The first column is the target effect, and the others are the free parameters."""

    def __init__(self, true_values: dict[str, float]) -> None:
        self._names, self._truth = list(true_values), np.array(list(true_values.values()))
        self._count = 0
        self._sums = np.zeros((4, len(self._truth)))

    def add(self, estimates: Array, errors: Array) -> None:
        deviations = estimates - self._truth
        self._count += len(estimates)
        self._sums += np.sum([deviations, deviations**2, errors, np.abs(deviations) <= Z_95 * errors], axis=1)

    def record(self) -> Record:
        if self._count < 2:
            return {}
        shift, square, error, coverage = self._sums / self._count
        sd = np.sqrt((square - shift**2) * self._count / (self._count - 1))
        varies = sd > 1e-9  # constraints can leave a free parameter no freedom
        bias = np.where(np.abs(self._truth) > 1e-6, shift / self._truth, np.nan)
        error_bias = np.where(varies, error / sd - 1, np.nan)
        coverage = np.where(varies, coverage, np.nan)

        def criteria(errors: float) -> dict[str, bool]:
            """Each is given the benefit of so many of its Monte Carlo standard errors."""
            slack = errors / np.sqrt(self._count)
            off = np.abs(error_bias) - slack / np.sqrt(2)
            outside = np.maximum(_COVERAGE[0] - coverage, coverage - _COVERAGE[1])
            return {
                "bias": not (np.abs(bias) - slack * sd / np.abs(self._truth) > _BIAS).any(),
                "se_bias": not (off > _BIAS).any() and not off[0] > _TARGET_ERROR_BIAS,
                "coverage": not (outside > 1e-12 + slack * np.sqrt(0.95 * 0.05)).any(),
            }

        columns = {
            "true_value": self._truth,
            "mean": self._truth + shift,
            "sd": sd,
            "mean_se": error,
            "bias": bias,
            "se_bias": error_bias,
            "coverage": coverage,
        }
        target, *others = ({name: values[row] for name, values in columns.items()} for row in range(len(sd)))
        parameters = [{"parameter": name, **row} for name, row in zip(self._names[1:], others, strict=True)]
        verdict = {"criteria_met": criteria(0), "clearly_missed": not all(criteria(Z_95).values())}
        return target | verdict | {"parameters": parameters}
