"""The store and render steps of a close."""

from pathlib import Path
from typing import Any

from tasks.close.result import CloseResult
from tasks.duck import write_parquet
from tasks.exhibits.close.report import close_report
from tasks.rendering.render import render_report
from tasks.results import finding_records, to_json, write_csv
from tasks.runs.folder import OUTPUTS
from tasks.runs.manifest import Manifest
from tasks.runs.stored_book import store_book
from tasks.study.study_file import StudyFile

CLOSE_OUTPUTS = (*OUTPUTS, "journal.csv")


def close_record(result: CloseResult) -> dict[str, Any]:
    table = result.table().set_index(["segment", "origin"])
    segments = [
        {
            "segment": each.name,
            "method": "booked",
            "origins": table.loc[each.name].reset_index().to_dict("records"),
            "total": table.loc[each.name].sum(skipna=False).to_dict(),
            "range": each.range,
            "actual_less_expected": {
                f"{span}:{measure}": one.difference[one.comparable].sum()
                for (span, measure), one in each.emerged.items()
            },
        }
        for each in result.segments
    ]
    return {
        "valuation": result.valuation,
        "opened": result.basis.opened,
        "total": table.sum(skipna=False).to_dict(),
        "segments": segments,
        "proposals": result.proposals().to_dict("records"),
        "restated": result.restated.to_dict("records"),
        "findings": finding_records(result.findings),
    }


def store_close(file: StudyFile, result: CloseResult, folder: Path) -> None:
    (folder / "study.yaml").write_bytes(file.source.text.encode())
    store_book(result.book, folder)
    for name, table in {"selection": result.table(), "proposals": result.proposals(), "detail": result.detail}.items():
        if table is not None:
            write_parquet(table, folder / f"{name}.parquet")


def render_close(result: CloseResult, manifest: Manifest, pdf: bool, folder: Path) -> list[str]:
    (folder / "results.json").write_text(to_json(close_record(result)), "utf-8")
    write_csv(result.journal(), folder / "journal.csv")
    return render_report(close_report(result, manifest), folder, pdf=pdf)
