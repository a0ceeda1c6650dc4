"""A parameter table as matrices: implied moments, the ML discrepancy and their derivatives, for stacks.

With paths A, (residual) covariances S and intercepts m over all variables, and B = (I − A)⁻¹, the covariances are
C = B S B′ and the means B m. The derivative of C by any one parameter is u v′ + v u′, where u is a column of B and v
a column of B or C. Gradients and information are therefore picked out of small products of those columns.
"""

from typing import Literal, NamedTuple

import numpy as np

from ..stats import Array
from .stacks import diagonal, inverse_and_log_determinant, log_determinant, or_nan, transpose
from .table import Parameter, Table


class Moments(NamedTuple):
    covariances: Array  # (stack, groups, variables, variables)
    means: Array  # (stack, groups, variables)

    def take(self, which: Array | slice) -> "Moments":
        return Moments(self.covariances[which], self.means[which])


class Implied(NamedTuple):
    """One group's matrices over all variables, observed first. `columns` is B, then C's columns for the predictors."""

    residuals: Array
    covariances: Array
    means: Array
    columns: Array


class Derivatives(NamedTuple):
    discrepancy: Array  # without the sample's own constant, ln|S| + p
    gradient: Array
    information: Array  # the expected Hessian of the discrepancy, which is twice the information in one case
    hessian: Array


Depth = Literal["gradient", "information", "hessian"]
"""The last of the derivatives to work out. Those after it are left empty."""


class Layout:
    """Where one group's parameters go in the matrices, and which columns make their derivatives."""

    def __init__(self, parameters: list[Parameter], index: dict[str, int], predictors: list[int], free: int) -> None:
        size = len(index)
        column_of = {variable: column for column, variable in enumerate(predictors)}
        self.fixed = {
            "path": np.zeros(size * len(predictors)),
            "covariance": np.zeros(size * size),
            "mean": np.zeros(size),
        }
        places: dict[str, list[tuple[int, int]]] = {matrix: [] for matrix in self.fixed}
        rows = []
        for parameter in parameters:
            matrix, row_name, column_name = parameter.key.slot
            if matrix == "threshold" or (parameter.position is None and not parameter.fixed_at):
                continue
            row, column = index[row_name], index.get(column_name, 0)
            if matrix == "path":
                cells, partner, scale = {row * len(predictors) + column_of[column]}, size + column_of[column], 1.0
            elif matrix == "covariance":
                cells, partner, scale = (
                    {row * size + column, column * size + row},
                    column,
                    0.5 if row == column else 1.0,
                )
            else:
                cells, partner, scale = {row}, row, 0.0
            if parameter.position is None:
                self.fixed[matrix][list(cells)] = parameter.fixed_at
            else:
                places[matrix] += [(cell, parameter.position) for cell in cells]
                rows.append((parameter.position, row, partner, scale, column if matrix == "path" else -1))
        self.places = {matrix: np.array(pairs, dtype=int).reshape(-1, 2).T for matrix, pairs in places.items()}
        columns = np.array(sorted(rows), dtype=float).reshape(-1, 5).T
        self.positions, self.u, self.v, self.source = columns[[0, 1, 2, 4]].astype(int)
        self.scale = columns[3]
        self._distinct, self._starts = np.unique(self.positions, return_index=True)
        self._free = free

    def filled(self, matrix: str, theta: Array) -> Array:
        values = np.repeat(self.fixed[matrix][None], len(theta), axis=0)
        cells, positions = self.places[matrix]
        values[:, cells] = theta[:, positions]
        return values

    def mean_slopes(self, means: Array) -> Array:
        """Each parameter moves the means by its column u times this."""
        return np.where(self.source >= 0, means[:, self.source], self.scale == 0)

    def collect(self, values: Array, axis: int = -1) -> Array:
        """From this group's parameters to the model's free ones, summing over those that are equal."""
        if len(self._distinct) < len(self.positions):
            values = np.add.reduceat(values, self._starts, axis=axis)
        if len(self._distinct) == self._free:
            return values
        spread = np.zeros((*np.delete(values.shape, axis), self._free))
        spread[..., self._distinct] = np.moveaxis(values, axis, -1)
        return np.moveaxis(spread, -1, axis)

    def pair_products(self, gram: Array) -> Array:
        """½ tr(W Σⱼ W Σₖ) for every pair of parameters, from `gram`, the columns' products under W."""
        gram = gram.transpose(1, 2, 0)  # with the stack last, picking an element copies one run of memory
        by_u, by_v = np.take(gram, self.u, axis=0), np.take(gram, self.v, axis=0)
        by_u *= self.scale[:, None, None]
        products = np.take(by_u, self.u, axis=1)
        products *= np.take(by_v, self.v, axis=1)
        crossed = np.take(by_u, self.v, axis=1)
        crossed *= np.take(by_v, self.u, axis=1)
        products += crossed
        products *= self.scale[:, None]
        return products.transpose(2, 0, 1)

    def covariance_curvature(self, columns: Array, misfit_gram: Array) -> Array:
        """Z, where tr(R Σⱼₖ) = 2 (Z + Z′). Only paths bend the moments, so the other rows are 0."""
        paths = np.flatnonzero(self.source >= 0)
        reach, misfit = columns[:, self.source[paths]], misfit_gram[:, self.u[paths]]
        once = np.where(self.source >= 0, 0.5, 1)
        bends = np.zeros((len(columns), len(self.u), len(self.u)))
        bends[:, paths] = self.scale * (
            misfit[:, :, self.v] * reach[:, :, self.u] + once * misfit[:, :, self.u] * reach[:, :, self.v]
        )
        return bends

    def mean_curvature(self, columns: Array, gram: Array, pull: Array, slopes: Array) -> Array:
        """What the means' misfit adds to that Z. `pull` is the columns' products with it under W."""
        pull_u, pull_v = pull[:, self.u, None], pull[:, self.v, None]
        through_covariances = self.scale[:, None] * (pull_u * gram[:, self.v] + pull_v * gram[:, self.u])
        through_paths = (self.source >= 0)[:, None] * pull_u * columns[:, self.source]
        return (through_covariances - through_paths)[:, :, self.u] * slopes[:, None, :]

    def collect_pairs(self, values: Array) -> Array:
        return self.collect(self.collect(values), axis=1)


class Structure:
    def __init__(self, table: Table) -> None:
        self.table = table
        variables = table.variables
        self.index = {name: number for number, name in enumerate(variables.names)}
        self.observed = len(variables.observed)
        paths = [p.key.slot for p in table.parameters if p.key.op in ("=~", "~") and p.fixed_at != 0]
        self._predictors = sorted({self.index[slot.column] for slot in paths})
        self._chained = any(self.index[slot.row] in self._predictors for slot in paths)
        self.given = np.array([self.index[name] for name in variables.covariates if table.options.fixed_x], dtype=int)
        per_group = len(table.parameters) // table.groups
        self.layouts = [
            Layout(table.parameters[first : first + per_group], self.index, self._predictors, table.free)
            for first in range(0, len(table.parameters), per_group)
        ]

    @property
    def numbers_per_fit(self) -> int:
        return max(self.table.free, len(self.index) + len(self._predictors)) ** 2

    def implied(self, theta: Array, group: int, sample: Moments) -> Implied:
        layout, size, predictors = self.layouts[group], len(self.index), self._predictors
        stack = len(theta)
        effects = layout.filled("path", theta).reshape(stack, size, len(predictors))
        if self._chained:
            effects = effects @ or_nan(np.linalg.inv, np.eye(len(predictors)) - effects[:, predictors])
        columns = np.zeros((stack, size, size + len(predictors)))
        total = columns[:, :, :size]
        total[:, :, predictors] = effects
        diagonal(total)[...] += 1
        residuals = layout.filled("covariance", theta).reshape(stack, size, size)
        intercepts = layout.filled("mean", theta)
        if len(given := self.given):
            residuals[:, given[:, None], given] = sample.covariances[:, group, given[:, None], given]
            intercepts[:, given] = sample.means[:, group, given]
        covariances = total @ transpose(total @ residuals)
        columns[:, :, size:] = covariances[:, :, predictors]
        means = (total @ intercepts[:, :, None])[:, :, 0] if self.table.has_means else intercepts
        return Implied(residuals, covariances, means, columns)

    def moments(self, theta: Array, sample: Moments) -> Moments:
        """The observed variables' implied moments. A model without means reproduces the sample's."""
        groups = [self.implied(theta, group, sample) for group in range(len(self.layouts))]
        p = self.observed
        means = np.stack([group.means[:, :p] for group in groups], axis=1) if self.table.has_means else sample.means
        return Moments(np.stack([group.covariances[:, :p, :p] for group in groups], axis=1), means)

    def derivatives(self, theta: Array, sample: Moments, weights: Array, depth: Depth = "information") -> Derivatives:
        parts = [self._group_derivatives(theta, group, sample, weight, depth) for group, weight in enumerate(weights)]
        return Derivatives(*(sum(values[1:], values[0]) for values in zip(*parts, strict=True)))

    def _group_derivatives(self, theta: Array, group: int, sample: Moments, weight: float, depth: Depth) -> Derivatives:
        layout, p, has_means = self.layouts[group], self.observed, self.table.has_means
        implied = self.implied(theta, group, sample)
        sigma, columns = implied.covariances[:, :p, :p], implied.columns[:, :p]
        inverse, determinant = inverse_and_log_determinant(sigma)
        spread = sample.covariances[:, group]
        weighted = inverse @ columns
        if has_means:
            gap = sample.means[:, group] - implied.means[:, :p]
            spread = spread + gap[:, :, None] * gap[:, None, :]
            slopes, pull = layout.mean_slopes(implied.means), (gap[:, None, :] @ weighted)[:, 0]
        misfit = sigma - spread
        discrepancy = determinant + p - np.einsum("rij,rij->r", inverse, misfit)  # rounds far less than tr(W S)
        misfit_gram = transpose(weighted) @ (misfit @ weighted)  # under R = W (Σ − S) W
        gradient = misfit_gram[:, layout.u, layout.v] * layout.scale
        if has_means:
            gradient -= pull[:, layout.u] * slopes
        information = hessian = np.empty(0)
        if depth != "gradient":
            gram = transpose(columns) @ weighted
            of_means = gram[:, layout.u[:, None], layout.u] * slopes[:, :, None] * slopes[:, None] if has_means else 0
            information = layout.collect_pairs(2 * weight * (layout.pair_products(gram) + of_means))
        if depth == "hessian":
            bends = layout.covariance_curvature(implied.columns, misfit_gram)
            if has_means:
                bends += layout.mean_curvature(implied.columns, gram, pull, slopes)
            straight = layout.pair_products(gram - misfit_gram) - layout.pair_products(misfit_gram) + of_means
            hessian = layout.collect_pairs(2 * weight * (straight + bends + transpose(bends)))
        return Derivatives(weight * discrepancy, layout.collect(2 * weight * gradient), information, hessian)


def sample_constant(sample: Moments, weights: Array) -> Array:
    """Σ w (ln|S| + p): what a perfect fit leaves in `Derivatives.discrepancy`."""
    stack, groups, p, _ = sample.covariances.shape
    return (log_determinant(sample.covariances.reshape(-1, p, p)).reshape(stack, groups) + p) @ weights


def baseline_discrepancy(covariances: Array, covariates: list[int], weights: Array) -> Array:
    """The discrepancy of the model in which only the covariates are correlated."""
    sd = np.sqrt(diagonal(covariances))
    correlations = covariances / sd[..., :, None] / sd[..., None, :]
    among_covariates = correlations[..., covariates, :][..., covariates]
    with np.errstate(invalid="ignore"):
        return (np.linalg.slogdet(among_covariates)[1] - np.linalg.slogdet(correlations)[1]) @ weights
