"""Split a hindsight test into batches, and keep each finished one until the run is complete."""

import hashlib
import json
import secrets
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from reserving_core.codes import MethodCode
from reserving_core.hindsight.trial import Row, Trial, run_trial
from reserving_core.messages import Code, Message
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.table import METHODS
from reserving_core.stochastic.simulation import Simulation
from schemas.study import Plan
from tasks.backtest.held_out import held_out
from tasks.backtest.partners import with_company_lines
from tasks.backtest.selected import selected_rows
from tasks.backtest.settings import RetroRequest
from tasks.backtest.universe import Universe
from tasks.runs.fingerprint import code_hash
from tasks.study.industry import with_industry

_PLACES: Mapping[Code, list[str]] = {
    MethodCode.CARRIED_TAIL_AMOUNT_MISSING: ["origin"],
    MethodCode.CARRIED_TAIL_NOT_POSITIVE: ["origin"],
    MethodCode.PARAMETER_WITHOUT_INCREMENT: [],
}
"""The figures that hold a refusal's origins or ages, where that is not `at`."""
_THIS_PROCESS = secrets.token_bytes(16)


def trials(universe: Universe, methods: Mapping[str, Assumptions], request: RetroRequest) -> Iterator[Trial]:
    simulation = Simulation(request.draws, request.seed)
    for cohort in universe.cohorts:
        own = {name: with_industry(each, cohort.known.calendar) for name, each in methods.items()}
        for members, settings in held_out(cohort.known, own):
            for start in range(0, len(members), request.batch_size):
                batch = members[start : start + request.batch_size]
                final = {measure: totals[batch] for measure, totals in cohort.final.items()}
                joined = with_company_lines(settings, cohort.known, batch, request.outcome)
                yield Trial(cohort.known.take(batch), final, joined, request.outcome, simulation)


class _Unnamed:
    """Stands in a refusal for its origins or ages, so that like refusals count together."""

    def __format__(self, spec: str) -> str:
        return "some ages" if spec == "months" else "some years"


def run_batch(trial: Trial) -> list[Row]:
    """A refused row gains its `code` and its `reason` in general terms, as text that a checkpoint keeps."""
    plans = {name: each for name, each in trial.methods.items() if isinstance(each, Plan)}
    rows = run_trial(replace(trial, methods={name: each for name, each in trial.methods.items() if name not in plans}))
    rows += [row for name, plan in plans.items() for row in selected_rows(trial, name, plan)]
    for row in rows:
        if isinstance(refusal := row["status"], Message) and refusal.code:
            figures = {**refusal.figures, **dict.fromkeys(_PLACES.get(refusal.code, ["at"]), _Unnamed())}
            row |= {"code": str(refusal.code), "reason": refusal.code(**figures).statement}
    return rows


def fingerprint(trial: Trial) -> str:
    """Of everything that decides a batch's result, the code included, so that a stale one is never reused."""
    known, digest = trial.known, hashlib.sha256(code_hash().encode())
    digest.update(repr((known.names, known.calendar, trial.methods, trial.outcome, trial.simulation)).encode())
    if any(METHODS[name].source for name in {each.partition(":")[0] for each in trial.methods} & METHODS.keys()):
        digest.update(_THIS_PROCESS)  # A user's own code may have changed unseen.
    triangles = [each.values for each in known.triangles.values()]
    for values in (*triangles, *known.by_origin.values(), *trial.final.values()):
        digest.update(np.ascontiguousarray(values).tobytes())
    return digest.hexdigest()


@dataclass(frozen=True)
class Checkpoints:
    folder: Path

    def load(self, trial: Trial) -> list[Row] | None:
        """None if the batch has not been run, or its file did not survive a crash."""
        try:
            return list(json.loads((self.folder / f"{fingerprint(trial)}.json").read_text("utf-8")))
        except (FileNotFoundError, ValueError):
            return None

    def save(self, trial: Trial, rows: list[Row]) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / f"{fingerprint(trial)}.json").write_text(json.dumps(rows), "utf-8")

    def clear(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
