"""The steps that every job starts with: from a study file to reviewed triangles."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import cast

import pandas as pd
from pydantic import ValidationError

from flows.runtime.steps import Steps
from schemas.data import Data
from schemas.findings import FindingLog, InputError
from tasks.config.study_file import StudyFile, for_validation, parse_study
from tasks.config.yaml_file import YamlFile, load_yaml
from tasks.ingest.book import Book
from tasks.ingest.reading.read import read_data
from tasks.ingest.reading.sources import source_files
from tasks.ingest.review import review
from tasks.ingest.triangles.build import build_triangles
from tasks.ingest.validation import validate
from tasks.runs.cache import Cache
from tasks.runs.fingerprint import Fingerprints
from tasks.runs.manifest import file_hash
from tasks.study.references import check_references
from tasks.study.stale import check_meanings
from tasks.study.stale_codes import StaleCode


def load_book(
    data: Data,
    folder: Path,
    valuation: date | None,
    step: Steps = Steps(),
    *,
    frame: pd.DataFrame | None = None,
    unnamed: str = "paid",
    thorough: bool = True,
) -> Book:
    """Read, validate, build and review. The review's errors are left among the book's findings."""

    def read() -> Book:
        reading = step("read", read_data)(data, folder, valuation, frame=frame, unnamed=unnamed, thorough=thorough)
        valid = step("validate", validate)(reading)
        book = step("build triangles", build_triangles)(valid)
        return step("review", review)(book, data.control_totals)

    if step.cache and frame is None and not any(source.sql for source in (data, *data.also)):
        return _kept_book(step.cache, data, folder, (valuation, unnamed, thorough), read)
    return read()


def _kept_book(cache: Cache, data: Data, folder: Path, options: object, read: Callable[[], Book]) -> Book:
    """It is known by the contents of its files, since a copy or a restored file may have any date."""

    def files() -> list[Path]:
        return [path for source in (data, *data.also) for path in source_files(source.file, folder)]

    def stamps() -> list[object]:
        return [(path, (stat := path.stat()).st_mtime_ns, stat.st_ctime_ns, stat.st_size) for path in files()]

    try:
        before, hashes = stamps(), [(path.absolute(), file_hash(path)) for path in files()]
    except (InputError, OSError):
        return read()  # It says what is wrong, with every other fault of the data.
    key = Fingerprints().of("book", data, options, hashes, date.today())  # Two-digit years are read by the date.
    if (book := cache.load(key)) is None:
        book = read()
        if stamps() == before:  # Otherwise a file changed while it was read.
            cache.save(key, book)
    return cast(Book, book)


def study_path(path: Path) -> Path:
    return path / "study.yaml" if path.is_dir() else path


def open_study(path: Path) -> StudyFile:
    """`path` is the file, or its folder. If the file is bad, the data's errors are listed with its own."""
    source = load_yaml(study_path(path))
    try:
        return parse_study(source)
    except InputError as error:
        log = FindingLog(list(error.findings))
        with log.collecting():
            _check_data_alone(source, log)
        raise InputError(finding for finding in log.findings if finding.severity == "error") from None


def _check_data_alone(source: YamlFile, log: FindingLog) -> None:
    valuation = source.values.get("valuation")
    try:
        data = Data.model_validate(for_validation(source.values.get("data")))
    except ValidationError:
        return  # These faults are among the file's own.
    log.findings += load_book(data, source.path.parent, valuation if isinstance(valuation, date) else None).findings


def prepare(file: StudyFile, step: Steps = Steps()) -> Book:
    """The study's triangles. Raises `InputError` for errors in the data, or in the file's references to them."""
    book = load_book(file.study.data, file.folder, file.study.valuation, step)
    return checked(file, book)


def checked(file: StudyFile, book: Book) -> Book:
    """With the findings of the file's references to the data, and of what it keeps from the last locked study."""
    log = FindingLog(list(book.findings))
    check_meanings(file, book, log)
    if StaleCode.MEANING_CHANGED in (each.code for each in log.findings):
        log.stop_on_errors()  # The same picks would be refused again, with a remedy that loses them.
    check_references(file, book, log)
    log.stop_on_errors()
    return replace(book, findings=tuple(dict.fromkeys(log.findings)))
