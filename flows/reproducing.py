"""Run a recorded job again from its stored inputs alone, and compare the figures."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from flows import retro, study
from tasks.close.basis import load_basis
from tasks.close.closing import close_books
from tasks.close.storing import close_record
from tasks.results import to_json
from tasks.retro.settings import RetroRequest
from tasks.retro.storing import retro_record
from tasks.runs.history import Run
from tasks.runs.stored_book import load_book
from tasks.study.records import study_record
from tasks.study.study_file import parse_study
from tasks.study.yaml_file import load_yaml

TOLERANCE = 1e-9
_WORDS = ("findings", "attention", "warnings", "reason", "change")
"""Keys that hold prose, or that depend on other runs, and are not compared."""


def _again(run: Run) -> dict[str, Any]:
    folder, manifest = run.folder, run.manifest
    if manifest.kind == "retro":
        options = {
            key: value
            for key, value in run.results().items()
            if key in ("valuation", "panel", "outcome", "methods", "draws", "seed")
        }
        files: dict[str, Any] = {
            Path(name).name.removeprefix("input-"): folder / name
            for name in manifest.files
            if name.startswith("input-")
        }
        return retro_record(retro.analyse(RetroRequest(**options, **files)))
    file, book = parse_study(load_yaml(folder / "study.yaml")), load_book(folder)
    if manifest.kind == "study":
        return study_record(study.analyse_book(file, book))
    earlier = [Run.open(folder.with_name(name)).verified() for name in (manifest.study, manifest.previous) if name]
    detail = run.table("detail") if "detail.parquet" in manifest.files else None
    basis = load_basis(earlier[0], load_book(earlier[0].folder), earlier[1] if earlier[1:] else None)
    return close_record(close_books(file, basis, book, detail))


def _differences(stored: Any, again: Any, path: str) -> Iterator[str]:
    """Whatever was stored must come back. A later release may add keys."""
    if isinstance(stored, dict) and isinstance(again, dict):
        for key in (key for key in stored if key not in _WORDS):
            yield from _differences(stored[key], again.get(key), f"{path}.{key}")
    elif isinstance(stored, list) and isinstance(again, list) and len(stored) == len(again):
        for place, pair in enumerate(zip(stored, again, strict=True)):
            yield from _differences(pair[0], pair[1], f"{path}[{place}]")
    elif isinstance(stored, int | float) and isinstance(again, int | float):
        if not math.isclose(stored, again, rel_tol=TOLERANCE, abs_tol=1e-6):
            yield f"{path[1:]} was {stored}, and is now {again}"
    elif stored != again:
        yield f"{path[1:]} was {str(stored)[:60]}, and is now {str(again)[:60]}"


def reproduce(run: Run) -> list[str]:
    """Each figure of `results.json` that does not come back."""
    return list(_differences(run.verified().results(), json.loads(to_json(_again(run))), ""))
