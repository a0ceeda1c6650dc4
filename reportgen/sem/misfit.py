"""Populations that a model misfits by an exact amount (Cudeck & Browne, 1992)."""

from dataclasses import replace

import numpy as np

from ..stats import Array
from ..stats.search import first_crossing
from . import ModelError, starts
from .fitting import Fitter
from .functions import satisfy
from .stacks import transpose
from .structure import Moments, sample_constant
from .table import build


def with_misfit(fitter: Fitter, theta: Array, population: Moments, discrepancy: float, seed: int) -> Moments:
    """Moments for which `theta` is still the best fit, now with this discrepancy."""
    structure = fitter.structure
    exact = structure.moments(theta, population)
    if discrepancy <= 0:
        return exact
    error = _invisible_error(fitter, theta, exact, np.random.default_rng([seed, 1992]))

    def disturbed(size: Array) -> Moments:
        shift = size[:, None, None] * error.means
        spread = exact.covariances + size[:, None, None, None] * error.covariances
        return Moments(spread - shift[..., :, None] * shift[..., None, :], exact.means + shift)

    def excess(size: Array, _: Array) -> Array:
        moments = disturbed(size)
        value = structure.derivatives(theta, moments, fitter.weights, "gradient").discrepancy
        return (value - sample_constant(moments, fitter.weights)) / discrepancy - 1

    trial = np.array([1e-3])
    moments = disturbed(first_crossing(excess, trial / np.sqrt(excess(trial, trial) + 1), 1e-9))
    found = fitter.best_fit(moments, [theta, *starts.scattered(fitter.table, theta, 2)]).discrepancy[0]
    if not abs(found - discrepancy) < 1e-6:
        raise ModelError("no population with this much misfit could be built; try another seed, or less misfit")
    return moments


def with_two_misfits(
    restricted: Fitter,
    full: Fitter,
    thetas: tuple[Array, Array],
    population: Moments,
    discrepancies: tuple[float, float],
    seed: int,
) -> Moments:
    """Moments that a restricted and a full model misfit by these two discrepancies.

    `thetas` are the two models' parameters for one and the same set of moments. The full model's are moved in a random
    direction, and its own misfit added, until the restricted model is as far off as wanted.
    """
    information = full.structure.derivatives(thetas[1], population, full.weights).information
    direction = np.random.default_rng([seed, 2006]).standard_normal(full.table.free) / np.sqrt(np.diag(information[0]))

    def moved(distance: Array) -> Moments:
        theta = thetas[1] + distance * direction
        return with_misfit(
            full,
            satisfy(full.constraints, theta) if full.table.equalities else theta,
            population,
            discrepancies[1],
            seed,
        )

    def excess(distance: Array, _: Array) -> Array:
        try:
            return restricted.best_fit(moved(distance), [thetas[0]]).discrepancy / discrepancies[0] - 1
        except (ModelError, np.linalg.LinAlgError):
            return np.array([np.nan])

    if discrepancies[0] <= discrepancies[1]:
        return moved(np.zeros(1))
    for _ in range(5):
        distance = first_crossing(excess, np.sqrt([(discrepancies[0] - discrepancies[1]) / full.table.free]) * 2, 1e-7)
        if np.isfinite(distance[0]):
            return moved(distance)
        direction = np.roll(direction, 1) * -1
    raise ModelError("no population with these two RMSEA values could be built; try another seed, or less misfit")


def _invisible_error(fitter: Fitter, theta: Array, exact: Moments, random: np.random.Generator) -> Moments:
    """A random change in the moments, less the part that the model's parameters could absorb."""
    if len(fitter.structure.given):  # the covariates' own moments must count as absorbable too
        fitter = Fitter(build(fitter.table.syntax, replace(fitter.table.options, fixed_x=False)), fitter.weights)
        theta = fitter.best_fit(exact, [starts.from_moments(fitter.structure, exact)]).theta
    structure, roots = fitter.structure, np.linalg.cholesky(exact.covariances)
    noise = random.standard_normal(exact.covariances.shape)
    shift = (roots @ random.standard_normal((*exact.means.shape, 1)))[..., 0] * fitter.table.has_means
    error = Moments(roots @ (noise + transpose(noise)) @ transpose(roots) / 2, shift)
    outer = shift[..., :, None] * shift[..., None, :]
    noisy = Moments(exact.covariances + error.covariances - outer, exact.means + shift)
    _, gradient, information, _ = structure.derivatives(theta, noisy, fitter.weights)
    fit = fitter.fit(exact, theta)._replace(information=information)
    step = -fitter.covariance(fit, np.eye(fitter.table.free)[None])[0] @ gradient[0] / 2
    ahead, behind = (structure.moments(theta + size * step, exact) for size in (1e-6, -1e-6))
    return Moments(*(whole - (plus - minus) / 2e-6 for whole, plus, minus in zip(error, ahead, behind, strict=True)))
