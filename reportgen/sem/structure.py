"""A parameter table as matrices: implied moments, the ML discrepancy and their derivatives, for stacks.

With paths A, (residual) covariances S and intercepts m over all variables, and B = (I − A)⁻¹, the covariances are
C = B S B′ and the means B m. The derivative of C by any one parameter is u v′ + v u′, where u is a column of B and v
a column of B or C. Gradients and information are therefore picked out of small products of those columns.
"""

from typing import NamedTuple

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
        values = np.tile(self.fixed[matrix], (len(theta), 1))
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
        by_u, by_v = gram[:, self.u] * self.scale[:, None], gram[:, self.v]
        products = by_u[:, :, self.u] * by_v[:, :, self.v]
        products += by_u[:, :, self.v] * by_v[:, :, self.u]
        products *= self.scale
        return products


class Structure:
    def __init__(self, table: Table) -> None:
        self.table = table
        variables = table.variables
        self.index = {name: number for number, name in enumerate(variables.observed + variables.latent)}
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

    def derivatives(self, theta: Array, sample: Moments, weights: Array, with_information: bool = True) -> Derivatives:
        parts = [
            self._group_derivatives(theta, group, sample, weight, with_information)
            for group, weight in enumerate(weights)
        ]
        return Derivatives(*(sum(values[1:], values[0]) for values in zip(*parts, strict=True)))

    def _group_derivatives(
        self, theta: Array, group: int, sample: Moments, weight: float, with_information: bool
    ) -> Derivatives:
        layout, p = self.layouts[group], self.observed
        implied = self.implied(theta, group, sample)
        sigma, columns = implied.covariances[:, :p, :p], implied.columns[:, :p]
        inverse, determinant = inverse_and_log_determinant(sigma)
        spread = sample.covariances[:, group]
        if self.table.has_means:
            gap = sample.means[:, group] - implied.means[:, :p]
            spread = spread + gap[:, :, None] * gap[:, None, :]
        discrepancy = determinant + np.einsum("rij,rij->r", inverse, spread)
        weighted = inverse @ columns
        gradient = (transpose(weighted) @ ((sigma - spread) @ weighted))[:, layout.u, layout.v] * layout.scale
        if self.table.has_means:
            slopes = layout.mean_slopes(implied.means)
            gradient -= (gap[:, None, :] @ weighted)[:, 0, layout.u] * slopes
        information = np.empty(0)
        if with_information:
            gram = transpose(columns) @ weighted
            information = layout.pair_products(gram)
            if self.table.has_means:
                information += gram[:, layout.u[:, None], layout.u] * slopes[:, :, None] * slopes[:, None, :]
            information *= 2 * weight
            information = layout.collect(layout.collect(information), axis=1)
        return Derivatives(weight * discrepancy, layout.collect(2 * weight * gradient), information)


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
