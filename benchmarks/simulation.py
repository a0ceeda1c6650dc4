"""Times `simulate` beside a loop of fits in R's lavaan, and prints Markdown tables.

    python benchmarks/simulation.py

Both sides run on one thread and are measured in CPU time, taking the best of several alternating rounds.

reportgen: the whole of `reportgen.compute`, imports aside. It reads the spec, solves the analytic N, builds the
population, draws and fits the samples, checks for improper solutions and summarises. For an effect it also finds every
parameter's standard error, bias and coverage.

lavaan: only the loop, which draws a covariance matrix with `rWishart` from the stated population and calls `sem` on it.
A test of fit is one call without standard errors or a baseline model. An effect is one call with standard errors, and a
second without them in which the path is 0.

Exits with status 1 if a target is missed.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"  # read when NumPy loads

import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import yaml

import reportgen

ROUNDS = 3
REPLICATIONS = 2000
LAVAAN_REPLICATIONS = 30
ANALYTIC_SECONDS = 1

LAVAAN_LOOP = """
suppressMessages(library(lavaan))
given <- commandArgs(TRUE)
model <- given[1]; restricted <- given[3]; n <- as.integer(given[4]); count <- as.integer(given[5])
sigma <- unclass(fitted(sem(lavaan:::simulateData(given[2], standardized = TRUE, sample.nobs = 500, empirical = TRUE),
                            model = model, likelihood = "wishart"))$cov)
chi_square <- function(model, covariances, se) {
  fit <- sem(model, sample.cov = covariances, sample.nobs = n, likelihood = "wishart", se = se, baseline = FALSE)
  lavInspect(fit, "test")[[1]]$stat
}
replication <- function() {
  covariances <- rWishart(1, n - 1, sigma)[, , 1] / (n - 1)
  dimnames(covariances) <- dimnames(sigma)
  if (restricted == "none") return(chi_square(model, covariances, "none"))
  chi_square(restricted, covariances, "none") - chi_square(model, covariances, "standard")
}
set.seed(1)
invisible(replicate(3, replication()))
cat(sum(system.time(replicate(count, replication()))[1:2]))
"""


class Case(NamedTuple):
    name: str
    model: str
    population: str
    parameter: str
    restricted: str
    n: int
    target: int


def factor_model(name: str, factors: int, items: int, n: int, target: int) -> Case:
    def measurement(value: str) -> str:
        return "\n".join(
            f"F{factor + 1} =~ " + " + ".join(f"{value}x{factor * items + item + 1}" for item in range(items))
            for factor in range(factors)
        )

    correlations = "".join(f"\nF{low} ~~ 0.3*F{high}" for high in range(2, factors + 1) for low in range(1, high))
    model = measurement("")
    return Case(name, model, measurement("0.7*") + correlations, "F1 ~~ F2", model + "\nF1 ~~ 0*F2", n, target)


def mediation() -> Case:
    spec = yaml.safe_load((Path(__file__).parents[1] / "specs" / "mediation.yaml").read_text(encoding="utf-8"))
    restricted = spec["model"].replace("b*Rumination", "0*Rumination").replace("indirect := a*b", "")
    return Case("latent mediation", spec["model"], spec["population"], "b", restricted, 200, 100)


def our_seconds(case: Case, analysis: dict[str, Any]) -> float:
    spec = {"model": case.model, "population": case.population, "n": case.n, "analyses": [analysis]}
    start = time.process_time()
    reportgen.compute(spec).to_dict()
    return time.process_time() - start


def lavaan_seconds(case: Case, fits_twice: bool) -> float:
    arguments = [case.model, case.population, case.restricted if fits_twice else "none", case.n, LAVAAN_REPLICATIONS]
    command = ["Rscript", "-", *map(str, arguments)]
    return float(subprocess.run(command, input=LAVAAN_LOOP, text=True, stdout=subprocess.PIPE, check=True).stdout)


def compare_simulations(cases: list[Case]) -> bool:
    print("| model | N | analysis | reportgen, replications/s | lavaan, replications/s | ratio | target |")
    print("| --- | ---: | --- | ---: | ---: | ---: | ---: |")
    met = True
    simulated = {"sensitivity": False, "simulate": {"replications": REPLICATIONS}}
    for case in cases:
        for name, analysis in (
            ("test of fit", {"method": "close_fit"}),
            ("effect, `lrt`", {"method": "effect", "parameter": case.parameter}),
        ):
            rounds = [
                (our_seconds(case, analysis | simulated), lavaan_seconds(case, "parameter" in analysis))
                for _ in range(ROUNDS)
            ]
            ours = REPLICATIONS / min(seconds for seconds, _ in rounds)
            theirs = LAVAAN_REPLICATIONS / min(seconds for _, seconds in rounds)
            row = f"{ours:,.0f} | {theirs:.1f} | {ours / theirs:.0f} | {case.target}"
            print(f"| {case.name} | {case.n} | {name} | {row} |", flush=True)
            met &= ours / theirs >= case.target
    return met


def time_analytic_effects(cases: list[Case]) -> bool:
    print("| model | analytic `effect` with `n` and its default grid | seconds |")
    print("| --- | --- | ---: |")
    met = True
    for case in cases:
        for parameter in [case.parameter, *["indirect"] * ("indirect" in case.model)]:
            seconds = min(our_seconds(case, {"method": "effect", "parameter": parameter}) for _ in range(ROUNDS))
            print(f"| {case.name} | `{parameter}` | {seconds:.2f} |", flush=True)
            met &= seconds < ANALYTIC_SECONDS
    return met


def main() -> int:
    cases = [factor_model("9-item CFA", 3, 3, 200, 100), mediation(), factor_model("30-item CFA", 5, 6, 400, 20)]
    simulations_met = compare_simulations(cases)
    print()
    return int(not (time_analytic_effects(cases) and simulations_met))


if __name__ == "__main__":
    sys.exit(main())
