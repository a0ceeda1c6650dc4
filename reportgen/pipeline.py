"""The whole journey: YAML file → Spec → Results → Document → files."""

from .errors import Problems
from .methods import FIELDS
from .planning.results import Results, plan
from .planning.simulation import Progress
from .spec.loader import SpecInput, load


def compute(source: SpecInput, progress: Progress | None = None) -> Results:
    problems = Problems()
    return plan(load(source, FIELDS, problems), problems, progress)
