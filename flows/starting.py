"""`reserve init`: read the data once, and write down how."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flows.preparing import load_book
from schemas import json_schema
from schemas.findings import Log, bad_input
from schemas.study import Study
from tasks.runs.folder import check_destination
from tasks.study.options import validated
from tasks.study.starter import SAMPLE, starter_text
from tasks.study.study_file import without_empty
from tasks.triangles.book import Book


def start_study(
    folder: Path, file: Path | None, valuation: str | None, settings: Mapping[str, Any]
) -> tuple[Path, Book]:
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
    Log(list(book.findings)).stop_on_errors()
    text = starter_text(book, given, folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / json_schema.FILE).write_text(json_schema.schema_text(), "utf-8")
    path.write_text(text, "utf-8")
    return path, book
