"""What an opinion stands on: a recorded study, net or gross, and the Schedule P that goes with it."""

import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Annotated

import pandas as pd
from pydantic import BaseModel, PlainSerializer, PlainValidator

from schemas.explain import KeyPath
from schemas.findings import Finding, bad_input
from schemas.opinion import Opinion, Side
from schemas.study import Study
from tasks.config.study_file import StudyFile, load_study
from tasks.ingest.book import Book
from tasks.ingest.duck import read_parquet, write_parquet
from tasks.opinion.codes import OpinionCode
from tasks.runs.differences import differences
from tasks.runs.history import History, Run
from tasks.runs.manifest import Manifest
from tasks.runs.stored_book import load_stored_book
from tasks.study.change import study_change
from tasks.study.records import study_record
from tasks.study.result import StudyResult

_COPIED = ("study.yaml", "data.parquet", "data.json", "occurrences.parquet", "results.json")
_TABLES = ("change", "schedule_p")
StoredFinding = Annotated[Finding, PlainValidator(Finding.from_record), PlainSerializer(Finding.record)]


class Provenance(BaseModel):
    """`edited` says that the study file no longer has the run's selections. `earlier` is the prior study's date."""

    manifest: Manifest
    locked: bool
    edited: bool
    earlier: date | None = None
    schedule_p_findings: tuple[StoredFinding, ...] = ()
    edited_keys: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class StudySource:
    """`side` is net or gross. The study's stored files are in `folder`, with `prefix` before their names."""

    side: str
    folder: Path
    prefix: str
    provenance: Provenance
    change: pd.DataFrame | None = None
    schedule_p: pd.DataFrame | None = None

    def path(self, name: str) -> Path:
        return self.folder / f"{self.prefix}{name}"

    def inputs(self) -> tuple[StudyFile, Book]:
        return load_study(self.path("study.yaml")), load_stored_book(self.folder, self.prefix)

    def store(self, folder: Path) -> None:
        """A copy, so that the opinion can be reproduced when the gross study has moved."""
        for name in (each for each in _COPIED if self.path(each).exists()):
            shutil.copyfile(self.path(name), folder / f"{self.side}-{name}")
        for name in (each for each in _TABLES if getattr(self, each) is not None):
            write_parquet(getattr(self, name), folder / f"{self.side}-{name}.parquet")
        (folder / f"{self.side}-about.json").write_text(self.provenance.model_dump_json(indent=1) + "\n", "utf-8")

    @classmethod
    def stored(cls, folder: Path, side: str) -> "StudySource":
        provenance = Provenance.model_validate_json((folder / f"{side}-about.json").read_text("utf-8"))
        paths = [folder / f"{side}-{name}.parquet" for name in _TABLES]
        change, schedule_p = (read_parquet(each) if each.exists() else None for each in paths)
        return cls(side, folder, f"{side}-", provenance, change=change, schedule_p=schedule_p)


@dataclass(frozen=True, eq=False)
class LockedStudy:
    """A locked study, run again from its stored inputs, with the opinion's settings for it."""

    source: StudySource
    result: StudyResult
    settings: Side

    @property
    def side(self) -> str:
        return self.source.side

    @classmethod
    def checked(cls, source: StudySource, result: StudyResult, settings: Side) -> "LockedStudy":
        """Every figure must have come back as it was locked."""
        if faults := differences(json.loads(source.path("results.json").read_text("utf-8")), study_record(result)):
            raise bad_input(OpinionCode.LOCKED_STUDY_DIFFERS(cause=faults[0]), source.provenance.manifest.id)
        return cls(source, replace(result, change=source.change, earlier=source.provenance.earlier), settings)


def opinion_settings(file: StudyFile) -> Opinion:
    return file.study.opinion or Opinion()


def key_path(side: str, *keys: str | int) -> KeyPath:
    """Where one side's setting is in the study file."""
    return ("opinion", "gross", *keys) if side == "gross" else ("opinion", *keys)


def _find_study(file: StudyFile, settings: Side, valuation: date | None) -> Run:
    """The run that is named, or else the newest locked study at `valuation`, or at the latest date that has one."""
    history = History(file.folder)
    if settings.run:
        if (run := history.find(settings.run)).manifest.kind != "study":
            raise bad_input(OpinionCode.OPINION_NEEDS_STUDY_RUN(kind=run.manifest.kind), run.id)
        return run.verified()
    runs = [run for run in history.runs("study") if run.locked and valuation in (None, run.manifest.valuation)]
    if not runs:
        when = OpinionCode.AT_OPINION_DATE(valuation=valuation) if valuation else None
        raise bad_input(OpinionCode.NO_STUDY_FOR_OPINION(when=when), str(file.folder))
    return max(runs, key=lambda run: (run.manifest.valuation, run.manifest.created)).verified()


def find_studies(file: StudyFile, open_study: Callable[[Path], StudyFile]) -> dict[str, tuple[StudyFile, Run]]:
    """By side: the study's file as it now stands, and its recorded run."""
    settings = opinion_settings(file)
    net = _find_study(file, settings, file.study.valuation)
    if settings.gross is None:
        return {"net": (file, net)}
    gross = open_study(file.folder / settings.gross.study)
    if gross.folder.resolve() == file.folder.resolve():
        raise bad_input(OpinionCode.STUDIES_SHARE_FOLDER(), file.where(key_path("gross", "study")))
    return {"net": (file, net), "gross": (gross, _find_study(gross, settings.gross, net.manifest.valuation))}


def _edited_keys(then: Study, now: Study) -> tuple[str, ...]:
    keys = (key for key in Study.model_fields if key not in ("opinion", "close", "schedule", "valuation"))
    return tuple(key for key in keys if getattr(then, key) != getattr(now, key))


def load_source(side: str, file: StudyFile, settings: Side, run: Run) -> StudySource:
    """With the change since the last locked study before it."""
    study, prior = run.study(), History(file.folder).last("study", run.manifest.valuation, locked=True)
    keys = () if settings.run else _edited_keys(study, file.study)
    earlier = prior.manifest.valuation if prior else None
    record = Provenance(manifest=run.manifest, locked=run.locked, edited=bool(keys), edited_keys=keys, earlier=earlier)
    if prior and (units := prior.verified().study().units) and study.units and units != study.units:
        raise bad_input(OpinionCode.PRIOR_UNITS_DIFFER(prior=units, units=study.units), prior.id)
    change = study_change(prior, study, load_stored_book(run.folder), run.table("selection")) if prior else None
    return StudySource(side, run.folder, "", record, change)
