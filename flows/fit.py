"""Read data, or fit one method to them, with no study file. Nothing is recorded."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from flows.codes import JobCode
from flows.prepare import load_book
from reserving_core.registry.table import MethodName
from schemas.findings import FindingLog, bad_input, stop_on_errors
from schemas.study import Study
from tasks.config.options import text_keys, validated
from tasks.config.study_file import in_full
from tasks.ingest.book import Book
from tasks.study.quick_fit import Fit, fit_book
from tasks.study.references import check_named_parts, check_plan

Losses = pd.DataFrame | str | Path | None
NEW_DEFAULTS = {"mack": {"approximate": True}}
"""What `reserve init` writes into a new study file. With no file, there is no earlier figure to keep."""


def _settings(source: Losses | Book, data: Mapping[str, Any], others: Mapping[str, Any]) -> Study:
    place = {} if source is None else {"file": str(source) if isinstance(source, str | Path) else "the data frame"}
    return validated(Study, {"data": {**place, **data}, **others})


def _book(source: Losses, settings: Study, unnamed: str = "paid", *, thorough: bool = True) -> Book:
    frame = source if isinstance(source, pd.DataFrame) else None
    book = load_book(settings.data, Path(), settings.valuation, frame=frame, unnamed=unnamed, thorough=thorough)
    stop_on_errors(book.findings)
    return book


def run_read(source: Losses, data: Mapping[str, Any], **others: Any) -> Book:
    """`data` has the keys of a study file's `data`, and `others` those of its top level."""
    return _book(source, _settings(source, data, others))


def run_fit(
    source: Losses | Book, method: str, *, data: Mapping[str, Any], assumptions: Mapping[str, Any], **others: Any
) -> Fit:
    """`data` stands apart, so that a data setting named `seed` is an unknown key and not a clash."""
    try:
        name = MethodName.parse(method)
    except ValueError as error:
        raise bad_input(error.args[0], "method") from None
    settings = _settings(source, data, others | {"defaults": in_full(text_keys(assumptions), NEW_DEFAULTS)})
    if isinstance(source, Book) and (data or settings.valuation):
        raise bad_input(JobCode.BOOK_ALREADY_READ())
    book = source if isinstance(source, Book) else _book(source, settings, name.measure or "paid", thorough=False)
    log = FindingLog()
    plans = {part: settings.plan_of(part, book.structure) for part in book.segments}
    check_named_parts(settings.defaults, book.structure, log)
    for part, experience in book.segments.items():
        check_plan(plans[part], experience, lambda path: ".".join(map(str, path)), log, part)
    log.stop_on_errors()
    book = replace(book, findings=(*book.findings, *dict.fromkeys(log.findings)))
    return fit_book(book, name, plans, settings.simulation)
