"""Monte Carlo checks: running an experiment at one N, and searching for the N that meets the target."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..errors import mistake
from ..methods.cells import Cells
from ..methods.experiments import Experiment, Replications
from ..sem.sampling import Sampler
from ..sem.stacks import chunks
from ..spec.loader import Simulate
from ..stats import Array, montecarlo, samples
from .accuracy import Accuracy
from .records import Record

Progress = Callable[[str, int, int], None]
"""Is told what is running, how many replications are done, and how many there are."""

_PERCENTILES = (5, 25, 50, 75, 80, 90, 95, 99)
_ROUNDS = 8
_SPREAD = 1.2  # the search tries this much below and above its current estimate


@dataclass
class Run:
    """`rejected`, `widths` and `covered` are of the samples that converged, and empty where they do not apply."""

    n: int
    converged: int
    improper: int
    rejected: Array
    widths: Array
    covered: Array
    accuracy: Accuracy


class Simulation:
    def __init__(self, cells: Cells, settings: Simulate, experiment: Experiment, progress: Progress | None) -> None:
        self._cells, self._settings, self._experiment, self._progress = cells, settings, experiment, progress
        self._allocation = cells.model.allocation
        self.smallest = samples.smallest_fittable(experiment.population.means.shape[-1], self._allocation)

    def run(self, n: int, stream: int = 0) -> Run:
        experiment, total = self._experiment, self._settings.replications
        sizes = np.array(samples.group_sizes(n, self._allocation))
        sampler = Sampler(experiment.population, sizes.tolist(), [self._settings.seed, stream])
        accuracy = Accuracy(experiment.true_values)
        kept: list[Replications] = []
        for part in chunks(total, max(400, experiment.population.covariances.size)):
            found = experiment.run(sampler.draw(part.stop - part.start), n, (sizes - 1) / (n - len(sizes)))
            if found.estimates is not None and found.errors is not None:
                accuracy.add(found.estimates[found.converged], found.errors[found.converged])
            kept.append(found._replace(estimates=None, errors=None))
            if self._progress:
                self._progress(f"{self._cells.analysis.id} at N = {n:,}", part.stop, total)
        converged, improper, *outcomes = (
            np.zeros(0) if parts[0] is None else np.concatenate(parts) for parts in zip(*kept, strict=True)
        )
        rejected, widths, covered = (values[converged] if len(values) else values for values in outcomes[:3])
        return Run(n, int(converged.sum()), int(improper.sum()), rejected, widths, covered, accuracy)

    def record(self, run: Run) -> Record:
        total = self._settings.replications
        record: Record = {"n": run.n, "replications": total, "seed": self._settings.seed}
        record |= {"converged": run.converged / total, "improper": run.improper / total}
        if len(run.rejected):
            record |= _share("power", run.rejected)
        if len(run.widths):
            percentiles = dict(zip(map(str, _PERCENTILES), np.percentile(run.widths, _PERCENTILES), strict=True))
            record |= {"width_mean": run.widths.mean(), "width_percentiles": percentiles}
            record |= _share("assurance", run.widths <= self._cells.planned("width"))
        return record | run.accuracy.record() | ({"coverage": run.covered.mean()} if len(run.covered) else {})

    def solve(self, start: int) -> Record:
        """Fits a line through runs on both sides of the answer, since the excess is about linear in √N."""
        runs: list[tuple[float, float, float]] = []
        estimate = float(max(start, self.smallest))
        for _ in range(_ROUNDS):
            for factor in (1 / _SPREAD, 1, _SPREAD):
                n = self._usable(estimate * factor + 2 * (factor > 1))
                runs.append((np.sqrt(n), *self._excess(self.run(n, len(runs) + 1))))
            near = np.array([run for run in runs[:-3] if abs(np.log(run[0] ** 2 / estimate)) < 0.5] + runs[-3:])
            roots, excess, errors = near.T
            if roots.min() ** 2 < self.smallest + 0.5 and (excess > 0).all():
                return {"n": self.smallest, "lower": self.smallest, "upper": self.smallest}
            root, error, slope = montecarlo.line_crossing(roots, excess, errors) if np.ptp(roots) else (np.nan,) * 3
            if slope > 0 and roots.min() <= root <= roots.max():
                lower, upper = (max(0, root + side * montecarlo.Z_95 * error) ** 2 for side in (-1, 1))
                return {"n": self._usable(root**2), "lower": self._usable(lower), "upper": self._usable(upper)}
            guess = max(root, 0) ** 2 if slope > 0 else estimate * (0.6 if excess.mean() > 0 else 1.7)
            estimate = float(np.clip(guess, estimate / 2.5, estimate * 2.5))
        raise self._unsolved()

    def _usable(self, n: float) -> int:
        return samples.round_up(int(np.clip(np.ceil(n), self.smallest, limits.SAMPLE_SIZE)), self._allocation)

    def _excess(self, run: Run) -> tuple[float, float]:
        cells = self._cells
        if run.converged < 2:
            raise self._unsolved()
        if len(run.rejected):
            return montecarlo.probit_excess(run.rejected, cells.planned("power"))
        if "assurance" in cells:
            return montecarlo.probit_excess(run.widths <= cells.planned("width"), cells.planned("assurance"))
        return montecarlo.mean_width_excess(run.widths, cells.planned("width"))

    def _unsolved(self) -> Exception:
        place = self._cells.analysis.place_of("simulate")
        return mistake(place, "simulate: the search for N did not settle; use more replications, or remove 'solve'")


def _share(name: str, hits: Array) -> Record:
    lower, upper = montecarlo.wilson_interval(float(hits.mean()), len(hits))
    return {name: hits.mean(), f"{name}_lower": lower, f"{name}_upper": upper}
