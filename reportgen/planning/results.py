"""A Spec → its Results."""

import json
from dataclasses import dataclass

import numpy as np

from ..errors import Problems
from ..resources import VERSION
from ..spec.loader import Spec
from . import cautions
from .outcome import Outcome, finish, prepare
from .recommendation import planned_sample, recommend
from .records import Record
from .simulation import Progress

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Results:
    spec: Spec
    outcomes: list[Outcome]
    record: Record

    def to_dict(self) -> Record:
        """The contents of `results.json`."""
        return json.loads(json.dumps(self.record))

    def to_json(self) -> str:
        return json.dumps(self.record, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def plan(spec: Spec, problems: Problems, progress: Progress | None = None) -> Results:
    """Raises the spec's earlier problems together with those found here, before any grid or simulation runs."""
    outcomes = []
    with np.errstate(all="ignore"):  # a cell that cannot be computed carries NaN until it is given its reason
        for analysis in spec.analyses:
            with problems.gather():
                outcomes.append(prepare(analysis))
        problems.raise_any()
        for outcome in outcomes:
            finish(outcome, progress)
            outcome.record["warnings"] = list(cautions.analysis_warnings(outcome))
        recommendation = recommend(outcomes, spec.settings)
        planned = planned_sample(outcomes, spec.settings)
        analysed = planned["n"] if planned else recommendation["n_required"] if recommendation else None
        notes = cautions.notes(outcomes, analysed)
    warnings = [warning for outcome in outcomes for warning in outcome.record["warnings"]]
    record = {
        "version": FORMAT_VERSION,
        "reportgen": VERSION,
        "recommendation": recommendation,
        "planned": planned,
        "warnings": [
            *warnings,
            *cautions.study_warnings(outcomes, recommendation, planned, spec.settings["minimum_n"]),
        ],
        "notes": notes,
        "analyses": [outcome.record for outcome in outcomes],
    }
    return Results(spec, outcomes, {name: value for name, value in record.items() if value is not None})
