"""An opinion's files, other than its reports."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tasks.config.study_file import StudyFile
from tasks.ingest.duck import write_parquet
from tasks.opinion.checklist import checklist, open_items
from tasks.opinion.deviation import MaterialityStandard
from tasks.opinion.position import FIGURES, ReserveLine, ReservePosition
from tasks.opinion.result import OpinionResult
from tasks.runs.folder import OUTPUTS

SUMMARY = "opinion-summary"
OPINION_OUTPUTS = (*OUTPUTS, f"{SUMMARY}.html", f"{SUMMARY}.pdf")


def _line(line: ReserveLine) -> dict[str, Any]:
    return {key: getattr(line, key) for key in FIGURES}


def _position(position: ReservePosition) -> dict[str, Any]:
    indication = position.comparable.indication
    return {
        "lines": [{"source": line.source, "name": line.name, **_line(line)} for line in position.lines],
        "total": _line(position.total),
        "statement": position.stated,
        "indication": indication and asdict(indication),
    }


def _standard(standard: MaterialityStandard) -> dict[str, Any]:
    rule = {"basis": standard.rule.basis, "share": standard.rule.share}
    return rule | {"amount": standard.amount, "within_range": standard.within_range, "chance": standard.chances}


def _tests(result: OpinionResult) -> dict[str, Any]:
    filed, deviation = result.filed, result.deviation
    return {
        "materiality": {
            "selected": deviation.selected and _standard(deviation.selected),
            "candidates": list(map(_standard, deviation.candidates)),
        },
        "bright_line": {"cushion": deviation.standing.cushion, "crossed": deviation.bright_line},
        "iris": {
            number: {
                "value": each.value,
                "meaningful": each.meaningful,
                "unusual": None if math.isnan(each.value) else number in filed.unusual,
            }
            for number, each in filed.iris.items()
        },
        "five_year": {
            "years": filed.years[1:],
            "development": filed.development["one_year"].used[1:],
            "opening_surplus": filed.surplus[:-1],
            "met": filed.often_adverse,
        },
        "run_off": {
            name: {year: asdict(one) for year, one in zip(filed.years, each, strict=False)}
            for name, each in filed.run_offs.items()
        },
    }


def opinion_record(result: OpinionResult) -> dict[str, Any]:
    """It holds none of the actuary's words."""
    study, net, names = result.study.study, result.positions["net"], [each.name for each in result.study.segments]
    changes = {side: each.basis for side, each in result.studies.items()}
    return {
        "company": study.company,
        "valuation": result.valuation,
        "units": study.units,
        "complete": not open_items(result),
        "conclusion": result.settings.conclusion,
        "illustrative": result.settings.illustrative,
        "total": {"unpaid": net.total.estimate, "carried": net.carried},
        **{side: _position(result.positions[side]) if side in result.positions else None for side in ("net", "gross")},
        **_tests(result),
        "reconciliation": {side: each.table.to_dict("records") for side, each in result.reconciliations.items()},
        "change": {
            side: {"since": basis.about.earlier, "origins": basis.change.to_dict("records")}
            for side, basis in changes.items()
            if basis.change is not None
        },
        "sensitivity": {
            key: {"size": each.size, "total": each.total, "segments": dict(zip(names, each.changes, strict=True))}
            for key, each in result.stresses.items()
        },
        "checklist": {item.key: {"done": not item.lacks, "reason": item.lacks} for item in checklist(result)},
    }


def store_opinion(file: StudyFile, result: OpinionResult, folder: Path) -> None:
    (folder / "study.yaml").write_bytes(file.source.text.encode())
    for name, content in result.papers.files.items():
        (folder / name).write_bytes(content)
    for studied in result.studies.values():
        studied.basis.store(folder)
    write_parquet(result.table(), folder / "reserves.parquet")
