"""A close's files, other than its report."""

from pathlib import Path
from typing import Any

import pandas as pd

from reserving_core.structure import Basis, Part
from schemas.findings import finding_records
from tasks.close.journal import journal_table
from tasks.close.result import CloseResult
from tasks.config.study_file import StudyFile
from tasks.runs.files import write_csv, write_results
from tasks.runs.folder import OUTPUTS
from tasks.runs.stored_book import store_book, store_table

CLOSE_OUTPUTS = (*OUTPUTS, "journal.csv")


def _keys(name: str, part: Part) -> dict[str, Any]:
    return {"segment": part.segment, "component": part.component, "basis": part.basis, "part": name}


def _rows(table: pd.DataFrame, result: CloseResult) -> list[dict[Any, Any]]:
    return [row | _keys(row["segment"], result.structure.parts[row["segment"]]) for row in table.to_dict("records")]


def _basis_record(result: CloseResult, basis: Basis) -> dict[str, Any]:
    table = result.table(basis).set_index(["segment", "origin"])

    def totals(names: list[str]) -> dict[Any, Any]:
        return table.loc[names].sum(skipna=False).to_dict()

    ranges = {each.name: each.range if result.has_range(basis) else None for each in result.bases[basis]}
    return totals(list(ranges)) | {
        "segments": {name: totals([name]) | {"range": ends} for name, ends in ranges.items()},
        "groups": {name: totals(result.study.members(name)) for name in result.study.groups},
    }


def _emergence_record(result: CloseResult) -> dict[str, Any] | None:
    if result.measure is None:
        return None
    one = result.emerged(result.measure)
    figures = {"actual": one.actual, "expected": one.expected, "no_expectation": one.unexpected}
    return {"measure": result.measure, **figures, "movement": one.movement}


def close_record(result: CloseResult) -> dict[str, Any]:
    table = result.part_table().set_index(["segment", "origin"])
    segments = [
        {
            **_keys(each.name, each.part),
            "method": "booked",
            "origins": table.loc[each.name].reset_index().to_dict("records"),
            "total": table.loc[each.name].sum(skipna=False).to_dict(),
            "range": each.range,
            "actual_less_expected": {
                f"{span}:{measure}": one.difference[one.comparable].sum()
                for (span, measure), one in each.emerged.items()
            },
            "no_expectation": {
                f"{span}:{measure}": one.actual[one.unexpected].sum() for (span, measure), one in each.emerged.items()
            },
        }
        for each in result.segments
    ]
    reasons = [{"findings": [each.reason.record()]} for s in result.segments for each in (*s.accepted, *s.open)]
    return {
        "valuation": result.valuation,
        "opened": result.inputs.opened,
        "total": result.table().set_index(["segment", "origin"]).sum(skipna=False).to_dict(),
        "bases": {basis: _basis_record(result, basis) for basis in result.bases},
        "emergence": _emergence_record(result),
        "segments": segments,
        "material": result.material,
        "proposals": [row | why for row, why in zip(_rows(result.proposals(), result), reasons, strict=True)],
        "restated": _rows(result.restated, result),
        "unposted": [
            {"segment": name, "basis": basis, "amount": gap} for (name, basis), gap in result.unposted.items()
        ],
        "findings": finding_records(result.findings),
    }


def store_close(file: StudyFile, result: CloseResult, folder: Path) -> None:
    (folder / "study.yaml").write_bytes(file.source.text.encode())
    store_book(result.book, folder)
    tables = {"selection": result.part_table(), "proposals": result.proposals(), "detail": result.detail}
    for name, table in tables.items():
        if table is not None:
            store_table(table, result.structure, folder / f"{name}.parquet")


def export_close(result: CloseResult, folder: Path) -> None:
    write_results(close_record(result), folder)
    write_csv(journal_table(result), folder / "journal.csv")
