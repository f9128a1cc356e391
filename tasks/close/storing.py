"""A close's files, other than its report."""

from pathlib import Path
from typing import Any

from schemas.findings import finding_records
from tasks.close.result import CloseResult
from tasks.config.study_file import StudyFile
from tasks.ingest.duck import write_parquet
from tasks.runs.files import write_csv, write_results
from tasks.runs.folder import OUTPUTS
from tasks.runs.stored_book import store_book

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
    reasons = [{"findings": [each.reason.record()]} for s in result.segments for each in (*s.accepted, *s.open)]
    return {
        "valuation": result.valuation,
        "opened": result.inputs.opened,
        "total": table.sum(skipna=False).to_dict(),
        "segments": segments,
        "proposals": [row | why for row, why in zip(result.proposals().to_dict("records"), reasons, strict=True)],
        "restated": result.restated.to_dict("records"),
        "findings": finding_records(result.findings),
    }


def store_close(file: StudyFile, result: CloseResult, folder: Path) -> None:
    (folder / "study.yaml").write_bytes(file.source.text.encode())
    store_book(result.book, folder)
    for name, table in {"selection": result.table(), "proposals": result.proposals(), "detail": result.detail}.items():
        if table is not None:
            write_parquet(table, folder / f"{name}.parquet")


def export_close(result: CloseResult, folder: Path) -> None:
    write_results(close_record(result), folder)
    write_csv(result.journal(), folder / "journal.csv")
