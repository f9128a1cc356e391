"""Study files to start from: one filled in from the user's data, and the demo's."""

import io
import os
from collections.abc import Mapping
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from ruamel.yaml import YAML

from reserving_core.calendar import GRAIN_NAMES
from schemas.findings import DEFAULT_SEGMENT
from schemas.study import NOTHING_UNPAID, PLACEHOLDER
from tasks.editing.placeholders import Ages, has_nothing_unpaid
from tasks.ingest.book import Book
from tasks.ingest.reading.cas import CREDIT
from tasks.runs.folder import check_destination
from tasks.study.planned_methods import default_methods

SAMPLE = {"cas": {"company": 1767, "lines": ["commercial_auto", "workers_compensation"]}, "credit": CREDIT}
DEMO_PRIOR = "prior-study.yaml"


def write_demo(folder: Path, job: str) -> Path:
    """A study file that is already there may have been edited, so it is kept and run."""
    check_destination(folder)
    path, templates = folder / "study.yaml", files("templates")
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        parts = [job]
        if job == "opinion":  # The demo's own study with an opinion section after it, and the files that it names.
            parts = ["study", "opinion"]
            _copy_missing(templates.joinpath("demo_opinion"), folder)
        path.write_bytes(b"\n".join(templates.joinpath(f"demo_{part}.yaml").read_bytes() for part in parts))
    return path


def _copy_missing(source: Traversable, target: Path) -> None:
    if source.is_dir():
        target.mkdir(exist_ok=True)
        for each in source.iterdir():
            _copy_missing(each, target / each.name)
    elif not target.exists():
        target.write_bytes(source.read_bytes())


def _yaml(value: Any) -> str:
    writer, text = YAML(), io.StringIO()
    writer.width = 110
    writer.indent(mapping=2, sequence=4, offset=2)
    writer.dump(value, text)
    return text.getvalue().rstrip()


def _path_from(folder: Path, name: str) -> str:
    """A path as the study file gives it: relative, so that the two can move together, unless they are far apart."""
    target = Path(name).expanduser().resolve()
    try:
        relative = Path(os.path.relpath(target, folder.resolve()))
    except ValueError:  # Another drive, on Windows.
        return target.as_posix()
    return (relative if relative.parts.count("..") <= 2 else target).as_posix()


def _located(source: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    if (names := source.get("file")) is None:
        return dict(source)
    paths = _path_from(folder, names) if isinstance(names, str) else [_path_from(folder, name) for name in names]
    return {**source, "file": paths}


def starter_text(book: Book, given: Mapping[str, Any], folder: Path, placeholders: Mapping[str, Ages]) -> str:
    """`given` has the data settings that the user passed. The rest are as they were worked out."""
    calendar = book.calendar
    settled = {} if "cas" in given else dict(book.settled)
    if "columns" in settled:
        settled["columns"] = {**settled["columns"], **given.get("columns", {})}
    data = _located(given, folder)
    data |= {key: value for key, value in settled.items() if key not in given or key == "columns"}
    if "also" in data:
        data["also"] = [_located(source, folder) for source in data["also"]]
    data |= {
        "origin_basis": calendar.basis,
        "origin_grain": GRAIN_NAMES[calendar.origin_months],
        "development_grain": GRAIN_NAMES[calendar.development_months],
        **({"year_end": calendar.year_end} if calendar.origin_months == 12 else {}),
    }
    environment = Environment(
        loader=PackageLoader("templates", ""), undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    is_cas = "cas" in given or settled.get("layout") == "cas"
    methods = list(dict.fromkeys(name for each in book.segments.values() for name in default_methods(each)))
    return environment.get_template("starter.yaml.j2").render(
        data=_yaml({"data": data | ({"credit": CREDIT} if is_cas else {})}),
        units="thousands of US dollars" if is_cas else "",
        calendar=calendar,
        methods=methods,
        measures=[each for each in ("paid", "reported") if each in book.measures] or ["incurred"],
        has_premium="premium" in book.measures,
        segments=[
            (_yaml({name: None}), ages, has_nothing_unpaid(each, ages))
            for name, each in book.segments.items()
            for ages in [placeholders.get(name, {})]
        ],
        reason=PLACEHOLDER,
        why_certain=NOTHING_UNPAID,
        unnamed=list(book.segments) == [DEFAULT_SEGMENT],
    )
