"""The files that a session reads, and whether they have changed on disk."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from flows.prepare import load_book
from flows.runtime.steps import Steps
from schemas.data import Data
from schemas.findings import InputError
from tasks.ingest.book import Book
from tasks.ingest.reading.movements import ClaimMovements, read_movements
from tasks.ingest.reading.samples import TableSample, sample_tables
from tasks.ingest.reading.sources import source_files
from tasks.runs.cache import Cache

Stamp = tuple[tuple[str, int, int], ...]
MOST_BOOKS = 3


@dataclass(eq=False)
class StudyFolder:
    """Reads data once for each way of reading them, until they change."""

    path: Path
    _books: dict[tuple[str, date | None, Stamp], Book] = field(default_factory=dict)
    _samples: tuple[object, list[list[TableSample]]] | None = None
    _movements: tuple[Book, ClaimMovements] | None = None

    def _data_files(self, data: Data) -> Iterator[Path]:
        for source in (data, *data.also):
            try:
                yield from source_files(source.file, self.path)
            except InputError:
                continue  # Reading says what is missing, and the stamp changes when it comes.

    def data_stamp(self, data: Data) -> Stamp:
        return tuple((str(each), (stat := each.stat()).st_mtime_ns, stat.st_size) for each in self._data_files(data))

    def runs_stamp(self) -> list[str]:
        """A new run or lock may be the prior study."""
        entries = (self.path / "runs").glob("[!.]*")
        return sorted(each.name for each in entries if each.suffix == ".lock" or each.is_dir())

    def forget(self) -> None:
        self._books, self._samples = {}, None

    def book(self, data: Data, valuation: date | None) -> Book:
        if (key := (repr(data), valuation, self.data_stamp(data))) not in self._books:
            kept = list(self._books.items())[1 - MOST_BOOKS :]
            self._books = dict([*kept, (key, load_book(data, self.path, valuation, Steps(cache=Cache(self.path))))])
        return self._books[key]

    def samples(self, data: Data) -> list[list[TableSample]]:
        """By source."""
        key = repr(data), self.data_stamp(data)
        if self._samples is None or self._samples[0] != key:
            self._samples = key, [sample_tables(each, data, self.path) for each in (data, *data.also)]
        return self._samples[1]

    def movements(self, data: Data, book: Book) -> ClaimMovements:
        if self._movements is None or self._movements[0] is not book:
            self._movements = book, read_movements(data, self.path, book.calendar.valuation, book.settled)
        return self._movements[1]
