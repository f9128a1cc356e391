"""A study's results as `results.json` and as Parquet tables."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reserving_core.distribution import Simulated
from reserving_core.hindsight.own_history import HindsightReserves
from reserving_core.refusal import Refusal
from schemas.findings import Finding, finding_records
from tasks.config.study_file import StudyFile
from tasks.ingest.duck import write_parquet
from tasks.runs.files import write_csv, write_results
from tasks.runs.folder import OUTPUTS, VOLUMES
from tasks.runs.stored_book import store_book, store_table
from tasks.study.change import change_record
from tasks.study.close_basis import a_priori_ratios, kept_patterns
from tasks.study.estimate_records import by_origin, distribution_record, estimate_record, estimate_table
from tasks.study.prior import store_priors
from tasks.study.priorities import ranked_segments
from tasks.study.result import BasisResult, SegmentResult, StudyResult

POSITIONS = "positions.csv"
STUDY_OUTPUTS = (*OUTPUTS, "summary.html", "summary.pdf", POSITIONS, *VOLUMES)
ORIGIN_LEVELS = {"p05": 0.05, "p95": 0.95}


def _method_records(segment: SegmentResult) -> list[dict[str, Any]]:
    return [estimate_record(segment.name, name, fit) for name, fit in segment.fits.items()]


def _hindsight_record(reserves: HindsightReserves) -> dict[str, Any]:
    refusals = {name: each.record() for name, each in reserves.estimates.items() if isinstance(each, Refusal)}
    return vars(reserves) | {"refusals": refusals}


def _segment_record(segment: SegmentResult, result: StudyResult) -> dict[str, Any]:
    latest, reserve = segment.experience.diagonal(result.base), result.reserve(segment)
    outcomes = segment.outcomes if isinstance(segment.outcomes, Simulated) else None
    selection = segment.selection
    weights = [{name: each[place] for name, each in selection.weights.items()} for place in range(len(latest))]
    columns = {"latest": latest, "reserve": reserve, "standard_error": np.full_like(latest, np.nan), **segment.amounts}
    if segment.learned:
        ends = segment.learned.origin_quantiles(list(ORIGIN_LEVELS.values())).T
        columns |= {"standard_error": segment.learned.origin_deviations, **dict(zip(ORIGIN_LEVELS, ends, strict=True))}
    total = {
        "latest": latest.sum(),
        "reserve": reserve.sum(),
        "standard_error": outcomes and outcomes.standard_deviation,
    }
    return {
        "segment": segment.part.segment,
        "component": segment.part.component,
        "basis": segment.part.basis,
        "part": segment.name,
        "title": segment.title,
        "method": "selected",
        "origins": by_origin(
            segment.experience.calendar.origins, columns | {"weights": weights, "overridden": selection.overridden}
        ),
        "total": total | segment.totals,
        "distribution": outcomes and distribution_record(outcomes),
        "hindsight": [_hindsight_record(each) for each in segment.history],
        "methods": _method_records(segment),
    }


def _risk_and_value(on: BasisResult) -> dict[str, Any]:
    """The parts that the study asked for."""
    names, record = [each.name for each in on.segments], dict[str, Any]()

    def with_total(values: Any) -> dict[str, Any]:
        return {"total": np.sum(values, axis=0), "segments": dict(zip(names, values, strict=True))}

    if on.one_year_losses:
        total = Simulated(np.sum([each.draws for each in on.one_year_losses.values()], axis=0))
        segments = {name: distribution_record(each) for name, each in on.one_year_losses.items()}
        record["one_year_loss"] = {"total": distribution_record(total), "segments": segments}
    if discounted := on.discounted:
        margins = {title: with_total(each) for title, each in discounted.margins.items()}
        record["value"] = {
            "payout": with_total(discounted.payouts),
            "present_value": with_total(discounted.present),
            "margins": margins,
        }
        if discounted.systematic is not None:
            record["systematic"] = distribution_record(Simulated(discounted.systematic.sum(axis=0)))
    return record


def _since_prior(result: StudyResult) -> dict[str, Any]:
    if result.change is None or result.changed_judgments is None:
        return {}
    emerged = result.against_expected
    return {
        "prior_year_development": result.change["prior_years"].sum(),
        "judgments": result.changed_judgments.to_dict("records"),
        "actual_against_expected": None if emerged is None else emerged.to_dict("records"),
        "segments": ranked_segments(result).reset_index().to_dict("records"),
        "findings": finding_records([Finding("warning", each) for each in result.change_warnings]),
    }


def _change_and_security(result: StudyResult) -> dict[str, Any]:
    record = dict[str, Any]()
    if result.change is not None:
        record["change"] = {"since": result.earlier, **change_record(result.change), **_since_prior(result)}
        if result.change_bases:
            record["change"] |= dict(zip(("earlier_basis", "basis"), result.change_bases, strict=True))
    if result.security:
        record["credit_security"] = {
            "nominal": result.security.cost.sum(),
            "discounted": result.security.discounted.sum(),
        }
    return record


def _basis_record(on: BasisResult, result: StudyResult) -> dict[str, Any]:
    return on.totals | {
        "distribution": distribution_record(on.outcomes["selected"]) if on.outcomes else None,
        "segments": {each.name: each.totals for each in on.segments},
        "groups": {name: on.subtotals(result.study.members(name)) for name in result.study.groups},
        **_risk_and_value(on),
    }


def study_record(result: StudyResult) -> dict[str, Any]:
    """It holds no time or path, so that the same inputs give the same bytes."""
    study = result.study
    return {
        "title": study.title,
        "company": study.company,
        "valuation": result.book.calendar.valuation,
        "units": study.units,
        "seed": study.seed,
        "draws": study.draws,
        "total": result.totals,
        "bases": {basis: _basis_record(each, result) for basis, each in result.bases.items()},
        "distribution": distribution_record(result.outcomes["selected"]) if result.outcomes else None,
        **_risk_and_value(result.headline),
        **_change_and_security(result),
        **({"emerged": dict(result.emerged)} if result.emerged else {}),
        "segments": [_segment_record(segment, result) for segment in result.segments],
        "attention": finding_records(result.key_findings),
        "findings": finding_records(result.book.findings),
    }


def _percentiles(result: StudyResult) -> pd.DataFrame:
    levels = np.arange(1, 100) / 100
    rows = [
        (each.name, level, amount, amount / reserve if (reserve := result.reserve(each).sum()) > 0 else np.nan)
        for each in result.segments
        if isinstance(each.outcomes, Simulated)
        for level, amount in zip(levels, each.outcomes.quantile(levels), strict=True)
    ]
    types = {"segment": str, "level": float, "amount": float, "share": float}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _study_tables(result: StudyResult) -> dict[str, pd.DataFrame]:
    """By file name, without its ending."""
    patterns = [
        (segment.name, measure, *step)
        for segment in result.segments
        for measure, pattern in kept_patterns(segment, result).items()
        for step in zip(pattern.calendar.ages, pattern.factors_with_tail, pattern.to_ultimate, strict=True)
    ]
    return {
        "selection": result.part_table().assign(
            a_priori=np.concatenate([a_priori_ratios(each, result) for each in result.segments]),
            commission=np.concatenate([each.experience.diagonal("commission") for each in result.segments]),
        ),
        "percentiles": _percentiles(result),
        "estimates": estimate_table([record for segment in result.segments for record in _method_records(segment)]),
        "patterns": pd.DataFrame(patterns, columns=["segment", "measure", "age", "factor", "to_ultimate"]),
    }


def store_study(file: StudyFile, result: StudyResult, folder: Path) -> None:
    """The study file as it was read, the validated data, what came from the prior study, and the result tables."""
    (folder / "study.yaml").write_bytes(file.source.text.encode())
    store_book(result.book, folder)
    store_priors({each.name: each.prior for each in result.segments if each.prior}, folder)
    for name, table in _study_tables(result).items():
        store_table(table, result.book.structure, folder / f"{name}.parquet")
    write_parquet(result.positions(), folder / "positions.parquet")


def export_study(result: StudyResult, folder: Path) -> None:
    write_results(study_record(result), folder)
    write_csv(result.positions(), folder / POSITIONS)
