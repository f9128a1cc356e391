"""The store and render steps of a study."""

from pathlib import Path

from schemas.data import Data
from tasks.duck import write_parquet
from tasks.exhibits.study.report import study_report
from tasks.reading.sources import source_files
from tasks.rendering.chart_worker import Drawing, draw_here
from tasks.rendering.render import render_report
from tasks.results import to_json
from tasks.runs.manifest import Manifest, file_hash
from tasks.runs.stored_book import store_book
from tasks.study.records import study_record, study_tables
from tasks.study.result import StudyResult
from tasks.study.study_file import StudyFile


def input_hashes(file: StudyFile, other: Data | None = None) -> dict[str, str]:
    """The study file and each data file. Files are known by name, since their paths may be private."""
    data = other or file.study.data
    hashes = {file.source.path.name: file.source.digest}
    for path in dict.fromkeys(path for source in (data, *data.also) for path in source_files(source.file, file.folder)):
        hashes[f"{path.parent.name}/{path.name}" if path.name in hashes else path.name] = file_hash(path)
    return hashes


def store_study(file: StudyFile, result: StudyResult, folder: Path) -> None:
    """The study file as it was read, the validated data, and the results as tables."""
    (folder / "study.yaml").write_bytes(file.source.text.encode())
    store_book(result.book, folder)
    for name, table in study_tables(result).items():
        write_parquet(table, folder / f"{name}.parquet")


def render_study(
    result: StudyResult, manifest: Manifest, pdf: bool, folder: Path, draw: Drawing = draw_here
) -> list[str]:
    """Write the outputs, and return any warnings about them."""
    (folder / "results.json").write_text(to_json(study_record(result)), "utf-8")
    return render_report(study_report(result, manifest), folder, pdf=pdf, draw=draw)
