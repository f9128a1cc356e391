"""A book's triangles in a run folder: `data.parquet` has the amounts, and `data.json` the calendars and findings."""

from dataclasses import asdict
from pathlib import Path

from tasks.duck import write_parquet
from tasks.results import finding_records, to_json
from tasks.triangles.book import Book


def store_book(book: Book, folder: Path) -> None:
    write_parquet(book.table(), folder / "data.parquet")
    segments = {
        name: {"calendar": asdict(each.calendar), "triangles": list(each.triangles), "by_origin": list(each.by_origin)}
        for name, each in book.segments.items()
    }
    about = {"segments": segments, "carried_totals": book.carried_totals, "findings": finding_records(book.findings)}
    (folder / "data.json").write_text(to_json(about), "utf-8")
