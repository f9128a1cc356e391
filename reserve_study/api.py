"""The Python API. It runs the pipeline's own steps, without the engine, and records nothing."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from flows.prepare import load_book, open_study
from reserving_core.registry.table import MethodName
from schemas.findings import FindingLog, bad_input
from schemas.study import Study
from tasks.config.options import validated
from tasks.config.study_file import expand
from tasks.ingest.book import Book
from tasks.study.quick_fit import Fit, fit_book
from tasks.study.references import check_plan
from tasks.study.result import StudyResult

Losses = pd.DataFrame | str | Path | None


def _settings(source: Losses | Book, valuation: date | str | None, data: Mapping[str, Any], **others: Any) -> Study:
    place = {} if source is None else {"file": str(source) if isinstance(source, str | Path) else "the data frame"}
    return validated(Study, {"data": {**place, **data}, "valuation": valuation, **others})


def _book(source: Losses, settings: Study, unnamed: str = "paid", *, thorough: bool = True) -> Book:
    frame = source if isinstance(source, pd.DataFrame) else None
    book = load_book(settings.data, Path(), settings.valuation, frame=frame, unnamed=unnamed, thorough=thorough)
    FindingLog(list(book.findings)).stop_on_errors()
    return book


def read(source: Losses = None, *, valuation: date | str | None = None, **data: Any) -> Book:
    """Triangles from a frame or a file. `data` takes the keys of a study file's `data`, such as `cas` or `sql`."""
    return _book(source, _settings(source, valuation, data))


def fit(
    source: Losses | Book = None,
    method: str = "chain_ladder",
    *,
    valuation: date | str | None = None,
    assumptions: Mapping[str, Any] | None = None,
    draws: int = 10_000,
    seed: int = 0,
    **data: Any,
) -> Fit:
    """One method on every segment. `assumptions` takes the keys of a study file's `defaults`.

    Raises `InputError` for bad input. A segment that the method cannot fit is listed in the result's `refusals`.
    """
    return fit_with(source, method, valuation, assumptions or {}, draws, seed, data)


def fit_with(
    source: Losses | Book,
    method: str,
    valuation: date | str | None,
    assumptions: Mapping[str, Any],
    draws: int,
    seed: int,
    data: Mapping[str, Any],
) -> Fit:
    """`fit`, with the data settings apart, so that one named `seed` is an unknown key and not a clash."""
    try:
        name = MethodName.parse(method)
    except ValueError as error:
        raise bad_input(str(error), "method") from None
    settings = _settings(source, valuation, data, defaults=expand(dict(assumptions)), draws=draws, seed=seed)
    if isinstance(source, Book) and (data or valuation):
        raise bad_input("these data have been read already. Pass the reading's settings to read().")
    book = source if isinstance(source, Book) else _book(source, settings, name.measure or "paid", thorough=False)
    log = FindingLog()
    for segment, experience in book.segments.items():
        check_plan(settings.defaults, experience, lambda path: ".".join(map(str, path)), log, segment)
    log.stop_on_errors()
    return fit_book(book, name, settings.defaults, settings.simulation)


def study(path: str | Path) -> StudyResult:
    """Run a study file as far as the selected reserves."""
    from flows.study import analyse

    return analyse(open_study(Path(path)))
