"""The three tests of an effect: how strong each is in a population, and whether it rejects in a sample."""

import numpy as np
from scipy import special

from ..errors import mistake
from ..sem import starts
from ..sem.fitting import Fit, Fitter
from ..sem.stacks import diagonal, transpose
from ..sem.structure import Moments
from ..stats import Array
from ..stats.joint import MOST_FACTORS, JointTest
from ..stats.power import ChiSquareTest
from .base import Values
from .experiments import Replications
from .target import Target


class EffectTest:
    """The Wald test, which the others adapt."""

    name = "wald"

    def __init__(self, target: Target) -> None:
        self.target = target

    def strength(self, fit: Fit, moments: Moments, thorough: bool = True) -> Values:
        estimate, variance = self.target.measured(fit, moments)
        return {"discrepancy": estimate**2 / variance}

    def of_strength(self, strength: Values, alpha: Array) -> ChiSquareTest | JointTest:
        zero = np.zeros_like(alpha)
        return ChiSquareTest(zero + 1, zero, strength["discrepancy"], alpha, zero, self.target.cells.model.groups)

    def statistic(
        self, fit: Fit, sample: Moments, estimated: Replications, covariance: Array, n: int, weights: Array
    ) -> Array:
        """On the scale of χ² with one degree of freedom."""
        assert estimated.estimates is not None and estimated.errors is not None
        return (estimated.estimates[:, 0] / estimated.errors[:, 0]) ** 2

    def critical_value(self) -> Array:
        return special.chdtri(1, self.target.cells["alpha"])


class LikelihoodRatio(EffectTest):
    name = "lrt"

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        table, weights = target.fitter.table, target.fitter.weights
        self._without = [Fitter(table, weights, [vanishes]) for vanishes in target.effect.ways_to_vanish]

    def strength(self, fit: Fit, moments: Moments, thorough: bool = True) -> Values:
        def lowest(fitter: Fitter) -> Array:
            tried = [fitter.step_onto_constraints(fit), fit.theta, *starts.scattered(fitter.table, fit.theta, 2)]
            return fitter.best_fit(moments, tried if thorough else tried[:2]).discrepancy

        return {"discrepancy": np.fmin.reduce([lowest(fitter) for fitter in self._without]) - fit.discrepancy}

    def statistic(
        self, fit: Fit, sample: Moments, estimated: Replications, covariance: Array, n: int, weights: Array
    ) -> Array:
        def lowest(fitter: Fitter) -> Array:
            discrepancy = fitter.fit(sample, fitter.step_onto_constraints(fit)).discrepancy
            if (failed := np.isnan(discrepancy) & fit.converged).any():
                discrepancy[failed] = fitter.fit(sample.take(failed), fit.theta[failed]).discrepancy
            return discrepancy

        restricted = np.fmin.reduce([lowest(fitter.reweighted(weights)) for fitter in self._without])
        return (n - len(weights)) * (restricted - fit.discrepancy)


class Joint(EffectTest):
    name = "joint"

    def strength(self, fit: Fit, moments: Moments, thorough: bool = True) -> Values:
        values, gradients = self._factors(fit)
        covariance = self.target.fitter.covariance(fit, gradients)
        sd = np.sqrt(diagonal(covariance))
        effects = values / sd
        return {
            "effects": effects,
            "correlations": covariance / sd[:, :, None] / sd[:, None, :],
            "discrepancy": (effects**2).min(axis=1),
        }

    def of_strength(self, strength: Values, alpha: Array) -> JointTest:
        return JointTest(strength["effects"], strength["correlations"], alpha, self.target.cells.model.groups)

    def statistic(
        self, fit: Fit, sample: Moments, estimated: Replications, covariance: Array, n: int, weights: Array
    ) -> Array:
        values, gradients = self._factors(fit)
        return (values**2 / diagonal(gradients @ covariance @ transpose(gradients))).min(axis=1)

    def _factors(self, fit: Fit) -> tuple[Array, Array]:
        assert self.target.effect.factors
        return self.target.effect.factors(fit.theta)


def chosen_test(target: Target) -> EffectTest:
    analysis, effect = target.cells.analysis, target.effect
    name = analysis.inputs.get("test", "joint" if effect.factors else "lrt")
    if name == "joint" and not (effect.factors and len(effect.factors.inputs) <= MOST_FACTORS):
        raise mistake(
            analysis.place_of("test"),
            f"the joint test is for a product of 2 to {MOST_FACTORS} parameters, such as 'ab := a*b', "
            f"and '{effect.name}' is not one; use 'test: lrt' or 'test: wald'",
        )
    return {"lrt": LikelihoodRatio, "wald": EffectTest, "joint": Joint}[name](target)
