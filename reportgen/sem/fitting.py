"""Maximum likelihood for a stack of samples at once, by Fisher scoring with step halving."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from ..stats import Array
from .functions import Functions, LabelFunctions, satisfy
from .stacks import chunks, diagonal, log_determinant, or_nan, transpose
from .structure import Moments, Structure, sample_constant
from .table import Table

_MOST_STEPS = 250
_SCORING_STEPS = 15  # scoring is slow far from a perfect fit, so the few fits left after this take Newton steps
_RIDGE = 1e-11  # lets a fit go on through points at which the model is not identified


class Fit(NamedTuple):
    theta: Array
    discrepancy: Array  # NaN where the fit did not converge
    information: Array

    @property
    def converged(self) -> Array:
        return ~np.isnan(self.discrepancy)

    def take(self, which: Array) -> "Fit":
        return Fit(*(array[which] for array in self))


class Fitter:
    """Fits one model, under its own equality constraints and any further ones."""

    def __init__(self, table: Table, weights: Array, further: Sequence[Functions] = ()) -> None:
        self.table, self.weights = table, weights
        self.structure = Structure(table)
        self._constraints = [LabelFunctions(table, table.equalities), *further] if table.equalities else list(further)

    def reweighted(self, weights: Array) -> "Fitter":
        other = copy(self)
        other.weights = weights
        return other

    def constraints(self, theta: Array) -> tuple[Array, Array]:
        parts = [constraint(theta) for constraint in self._constraints]
        parts.append((np.zeros((len(theta), 0)), np.zeros((len(theta), 0, self.table.free))))
        return np.hstack([values for values, _ in parts]), np.hstack([jacobian for _, jacobian in parts])

    def fit(self, sample: Moments, start: Array, tolerance: float = 1e-10) -> Fit:
        """`tolerance` is for the fall in the discrepancy that a further step promises."""
        with np.errstate(all="ignore"):
            parts = [
                self._fit(sample.take(part), start[part], tolerance)
                for part in chunks(len(start), self.structure.numbers_per_fit)
            ]
        return Fit(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    def best_fit(self, sample: Moments, starts: Sequence[Array], tolerance: float = 1e-14) -> Fit:
        """The lowest minimum reached from several starts. The others are tried only if the first is not perfect."""
        best = self.fit(sample, starts[0], tolerance)
        which = np.flatnonzero(~(best.discrepancy < 1e-11))
        if len(which) and len(starts) > 1:
            rows = np.tile(which, len(starts) - 1)
            others = self.fit(sample.take(rows), np.concatenate([start[which] for start in starts[1:]]), tolerance)
            for attempt in np.arange(len(rows)).reshape(-1, len(which)):
                better = others.discrepancy[attempt] < np.nan_to_num(best.discrepancy[which], nan=np.inf) - 1e-10
                for kept, found in zip(best, others, strict=True):
                    kept[which[better]] = found[attempt[better]]
        return best

    def step_onto_constraints(self, fit: Fit) -> Array:
        """A start for this fitter from a less constrained fit: the least costly move that meets the constraints."""
        with np.errstate(all="ignore"):
            values, jacobian = self.constraints(fit.theta)
            no_gradient = np.zeros((*fit.theta.shape, 1))
            return fit.theta + _solve(fit.information, no_gradient, jacobian, -values[:, :, None])[:, :, 0]

    def covariance(self, fit: Fit, gradients: Array) -> Array:
        """The asymptotic covariance, for N − G = 1, of functions with these gradients (stack, functions, free)."""
        with np.errstate(all="ignore"):
            return 2 * gradients @ _solve(fit.information, transpose(gradients), self.constraints(fit.theta)[1])

    def improper(self, fit: Fit, sample: Moments) -> Array:
        """Where a variance is negative, or the (residual) covariances are impossible together."""
        improper = np.zeros(len(fit.theta), dtype=bool)
        for group in range(self.table.groups):
            with np.errstate(all="ignore"):
                residuals = self.structure.implied(fit.theta, group, sample).residuals
                diagonal(residuals)[...] += 1e-9  # variances fixed at 0 are proper
                improper |= np.isnan(log_determinant(residuals))
        return improper & fit.converged

    def _fit(self, sample: Moments, start: Array, tolerance: float) -> Fit:
        stack, free = start.shape
        result = Fit(np.full((stack, free), np.nan), np.full(stack, np.nan), np.full((stack, free, free), np.nan))
        constant = sample_constant(sample, self.weights)
        which, theta, step, lowest = np.arange(stack), start.copy(), np.zeros((stack, free)), np.full(stack, np.inf)
        halvings = np.zeros(stack, dtype=int)
        for iteration in range(_MOST_STEPS):
            trial = satisfy(self.constraints, theta + step) if self._constraints else theta + step
            value, gradient, information = self.structure.derivatives(trial, sample, self.weights)
            better = np.isfinite(value) & (value <= lowest + 1e-13)
            curvature = (
                information if iteration < _SCORING_STEPS else self._hessian(trial, sample, gradient, information)
            )
            new_step = _solve(curvature, -gradient[:, :, None], self.constraints(trial)[1])[:, :, 0]
            promised = np.abs((new_step[:, None, :] @ curvature @ new_step[:, :, None])[:, 0, 0])
            theta[better], lowest[better] = trial[better], value[better]
            step = np.where(better[:, None], new_step, step / 2)
            halvings = np.where(better, 0, halvings + 1)
            done = better & (promised < tolerance)
            finished = which[done]
            result.theta[finished], result.information[finished] = trial[done], information[done]
            result.discrepancy[finished] = np.maximum(0, value[done] - constant[finished])
            going = ~done & np.isfinite(lowest) & (halvings < 25) & np.isfinite(step).all(axis=1)
            if not going.any():
                break
            if not going.all():
                which, theta, step, lowest, halvings = (
                    array[going] for array in (which, theta, step, lowest, halvings)
                )
                sample = sample.take(going)
        return result

    def _hessian(self, theta: Array, sample: Moments, gradient: Array, information: Array) -> Array:
        """The observed Hessian, by differences of the gradient, where it is positive definite; else the expected."""
        stack, free = theta.shape
        sizes = 1e-6 / np.sqrt(diagonal(information) + 1e-12)
        moved = (theta[:, None, :] + sizes[:, :, None] * np.eye(free)).reshape(-1, free)
        rows = np.repeat(np.arange(stack), free)
        gradients = np.concatenate(
            [
                self.structure.derivatives(
                    moved[part], sample.take(rows[part]), self.weights, with_information=False
                ).gradient
                for part in chunks(len(moved), len(self.structure.index) ** 2)
            ]
        )
        hessian = (gradients.reshape(stack, free, free) - gradient[:, None, :]) / sizes[:, :, None]
        hessian = (hessian + transpose(hessian)) / 2
        jacobian = self.constraints(theta)[1]
        stiffened = hessian + 1e4 * transpose(jacobian) @ jacobian  # only directions along the constraints matter
        return np.where(np.isfinite(log_determinant(stiffened))[:, None, None], hessian, information)


def _solve(matrix: Array, right: Array, jacobian: Array, targets: Array | None = None) -> Array:
    """Minimises ½ x′Mx − x′r subject to J x = targets (0 by default). Redundant constraints do no harm."""
    stack, bound, free = jacobian.shape
    if bound:
        system = np.block([[matrix, transpose(jacobian)], [jacobian, np.zeros((stack, bound, bound))]])
        diagonal(system)[:, free:] = -1e-13
        right = np.hstack([right, np.zeros((stack, bound, right.shape[2])) if targets is None else targets])
    else:
        system = matrix.copy()
    diagonal(system)[:, :free] += _RIDGE * diagonal(matrix) + 1e-20
    return or_nan(np.linalg.solve, system, right)[:, :free]
