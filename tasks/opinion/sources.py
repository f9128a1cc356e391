"""What an opinion stands on: a recorded study, net or gross, and the Schedule P that goes with it."""

import shutil
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Annotated

import pandas as pd
from pydantic import BaseModel, PlainSerializer, PlainValidator

from schemas.explain import KeyPath
from schemas.findings import Finding, bad_input
from schemas.opinion import Side
from schemas.study import Study
from tasks.config.study_file import StudyFile
from tasks.ingest.duck import read_parquet, write_parquet
from tasks.runs.history import History, Run
from tasks.runs.manifest import Manifest
from tasks.runs.stored_book import load_stored_book
from tasks.study.change import study_change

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
    about: Provenance
    change: pd.DataFrame | None = None
    schedule_p: pd.DataFrame | None = None

    def path(self, name: str) -> Path:
        return self.folder / f"{self.prefix}{name}"

    def with_schedule_p(self, table: pd.DataFrame, findings: tuple[Finding, ...]) -> "StudySource":
        return replace(self, schedule_p=table, about=self.about.model_copy(update={"schedule_p_findings": findings}))

    def store(self, folder: Path) -> None:
        """A copy, so that the opinion can be reproduced when the gross study has moved."""
        for name in (each for each in _COPIED if self.path(each).exists()):
            shutil.copyfile(self.path(name), folder / f"{self.side}-{name}")
        for name in (each for each in _TABLES if getattr(self, each) is not None):
            write_parquet(getattr(self, name), folder / f"{self.side}-{name}.parquet")
        (folder / f"{self.side}-about.json").write_text(self.about.model_dump_json(indent=1) + "\n", "utf-8")

    @classmethod
    def stored(cls, folder: Path, side: str) -> "StudySource":
        about = Provenance.model_validate_json((folder / f"{side}-about.json").read_text("utf-8"))
        tables = [folder / f"{side}-{name}.parquet" for name in _TABLES]
        return cls(side, folder, f"{side}-", about, *(read_parquet(each) if each.exists() else None for each in tables))


def key_path(side: str, *keys: str | int) -> KeyPath:
    """Where one side's setting is in the study file."""
    return ("opinion", *(("gross",) if side == "gross" else ()), *keys)


def find_study(file: StudyFile, settings: Side, valuation: date | None) -> Run:
    """The run that is named, or else the newest locked study at `valuation`, or at the latest date that has one."""
    history = History(file.folder)
    if settings.run:
        if (run := history.find(settings.run)).manifest.kind != "study":
            raise bad_input(f"this is a {run.manifest.kind} run, and an opinion stands on a study.", run.id)
        return run.verified()
    runs = [run for run in history.runs("study") if run.locked and valuation in (None, run.manifest.valuation)]
    if not runs:
        remedy = "Run `reserve study`, and then `reserve runs lock latest`."
        raise bad_input(f"there is no locked study{f' at {valuation}' * bool(valuation)}. {remedy}", str(file.folder))
    return max(runs, key=lambda run: (run.manifest.valuation, run.manifest.created)).verified()


def _edited_keys(then: Study, now: Study) -> tuple[str, ...]:
    keys = (key for key in Study.model_fields if key not in ("opinion", "close", "schedule", "valuation"))
    return tuple(key for key in keys if getattr(then, key) != getattr(now, key))


def load_source(side: str, file: StudyFile, settings: Side, run: Run) -> StudySource:
    """With the change since the last locked study before it."""
    study, prior = run.study(), History(file.folder).last("study", run.manifest.valuation, locked=True)
    edited = () if settings.run else _edited_keys(study, file.study)
    about = Provenance(
        manifest=run.manifest,
        locked=run.locked,
        edited=bool(edited),
        edited_keys=edited,
        earlier=prior.manifest.valuation if prior else None,
    )
    if prior and (units := prior.verified().study().units) and study.units and units != study.units:
        problem = f"this prior study is in {units} and the later in {study.units}, so they cannot be compared."
        raise bad_input(f"{problem} Record it again in the same units, or unlock it.", prior.id)
    change = study_change(prior, study, load_stored_book(run.folder), run.table("selection")) if prior else None
    return StudySource(side, run.folder, "", about, change)
