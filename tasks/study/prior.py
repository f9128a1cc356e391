"""What each part takes from the prior study. A run keeps its own copy, so that it needs no other run's folder."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from reserving_core.adjustments.berquist_sherman import BerquistSherman, restate
from reserving_core.arrays import Array
from reserving_core.prior import PriorSelection
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import MethodInputs
from reserving_core.stochastic.simulation import Simulation
from reserving_core.structure import Structure
from schemas.study import Study
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.runs.files import to_json
from tasks.runs.history import History, Run
from tasks.runs.stored_book import load_calendars, load_stored_book, stored_calendar
from tasks.study.lenders import Lenders

PRIOR_FILE = "prior.json"
Priors = Mapping[str, PriorSelection]
"""By the name of today's part."""
_AMOUNTS = ("premium", "paid", "reported", "ultimate")


def matched_parts(was: Structure, now: Structure) -> dict[str, str]:
    """The earlier name of each of today's parts that holds the same amounts. An unnamed basis matches a single one."""
    named = (was.names_basis and now.names_basis) or len(was.bases) + len(now.bases) > 2

    def keys(structure: Structure) -> dict[object, str]:
        components = {name: replace(each, title="") for name, each in structure.components.items()}
        return {
            (part.segment, part.component, components[part.component], named and part.basis): name
            for name, part in structure.parts.items()
        }

    earlier = keys(was)
    return {name: earlier[key] for key, name in keys(now).items() if key in earlier}


def units_differ(then: Study, now: Study) -> bool:
    return bool(then.units and now.units and then.units != now.units)


def _adjusted_a_priori(lenders: Lenders, name: str) -> Array:
    """As the methods had them. A released run stored its ratios before loss trend and restatement."""
    plan, experience = lenders.assumptions(name).with_trend(), lenders.book.segments[name]
    try:
        history = restate(experience, plan.berquist_sherman, plan.development_of("reported_count"))
        return MethodInputs(history.experience, "paid", plan, Simulation()).expectation.loss_ratio
    except NotApplicable:
        return experience.calendar.spread(plan.a_priori.loss_ratio)


def run_priors(run: Run, study: Study, structure: Structure) -> dict[str, PriorSelection]:
    """What a recorded study selected, as it stored it, for the parts of a later `study`."""
    old, was = run.study(), run.structure()
    if units_differ(old, study):
        return {}
    lenders = cache(lambda: Lenders(old, replace(load_stored_book(run.folder), structure=was)))
    calendars = load_calendars(run.folder)
    selections, patterns = (dict(list(run.table(name).groupby("segment"))) for name in ("selection", "patterns"))
    records = {each.get("part", each["segment"]): each["origins"] for each in run.results()["segments"]}

    def selected(name: str) -> PriorSelection:
        rows, weights = selections[name], [each["weights"] for each in records[name]]
        plan = old.plan_of(name, was)
        adjusted = plan.loss_trend.rate or plan.berquist_sherman != BerquistSherman()
        steps = patterns[name].groupby("measure") if name in patterns else ()
        return PriorSelection(
            calendar=calendars[name],
            amounts={key: rows[key].to_numpy(float) for key in _AMOUNTS},
            a_priori=_adjusted_a_priori(lenders(), name) if adjusted else rows["a_priori"].to_numpy(float),
            weights={method: np.array([each[method] for each in weights], float) for method in weights[0]},
            to_ultimate={str(measure): each["to_ultimate"].to_numpy(float) for measure, each in steps},
            locked=run.locked,
        )

    return {name: selected(earlier) for name, earlier in matched_parts(was, structure).items()}


def prior_run(file: StudyFile, book: Book) -> Run | None:
    run = History(file.folder).prior_study(book.calendar.valuation)
    return run.verified() if run else None


def find_priors(file: StudyFile, book: Book) -> Priors:
    """From the last study before this one, beside the study file. With none, there are none."""
    run = prior_run(file, book)
    return run_priors(run, file.study, book.structure) if run else {}


def store_priors(priors: Priors, folder: Path) -> None:
    if priors:
        (folder / PRIOR_FILE).write_text(to_json({name: asdict(each) for name, each in priors.items()}), "utf-8")


def load_priors(folder: Path, prefix: str = "") -> Priors:
    """Those that a run stored. One of format 1, or with no prior study, has none."""
    path = folder / f"{prefix}{PRIOR_FILE}"
    stored = json.loads(path.read_text("utf-8")) if path.exists() else {}
    return {name: _selection(each) for name, each in stored.items()}


def _selection(record: Mapping[str, Any]) -> PriorSelection:
    def arrays(key: str) -> dict[str, Array]:
        return {name: np.array(values, dtype=np.float64) for name, values in record[key].items()}

    return PriorSelection(
        calendar=stored_calendar(record["calendar"]),
        amounts=arrays("amounts"),
        a_priori=np.array(record["a_priori"], dtype=np.float64),
        weights=arrays("weights"),
        to_ultimate=arrays("to_ultimate"),
        locked=record["locked"],
    )
