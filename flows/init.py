"""`reserve init`: read the data once, and write down how."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flows.prepare import load_book
from schemas import json_schema
from schemas.findings import Finding, FindingLog, bad_input
from schemas.study import Study
from tasks.config.options import validated
from tasks.config.study_file import without_empty
from tasks.editing.placeholders import placeholder_ages
from tasks.editing.starter import SAMPLE, starter_text
from tasks.runs.folder import check_destination


def start_study(
    folder: Path, file: Path | None, valuation: str | None, settings: Mapping[str, Any]
) -> tuple[Path, list[Finding]]:
    path, given = folder / "study.yaml", without_empty(dict(settings))
    check_destination(folder)
    if path.exists():
        raise bad_input(
            "it exists already, and may hold your selections. Name another folder, or delete it.", str(path)
        )
    if file:
        given = {"file": str(file)} | given
    elif not given.keys() & {"file", "cas", "sql"}:
        given = SAMPLE | given
    study = validated(Study, {"data": given, "valuation": valuation})
    book = load_book(study.data, Path(), study.valuation)
    FindingLog(list(book.findings)).stop_on_errors()
    placeholders = {name: ages for name, each in book.segments.items() if (ages := placeholder_ages(each))}
    text = starter_text(book, given, folder, placeholders)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / json_schema.FILE).write_text(json_schema.schema_text(), "utf-8")
    path.write_text(text, "utf-8")
    thin = "Too little history for any method, so the study file picks 1.0 where the data give no factor. Review that."
    return path, [*(Finding("warning", thin, segment=name, material=True) for name in placeholders), *book.findings]
