"""The files that a session reads, and whether they have changed on disk."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from flows.prepare import load_book
from flows.runtime.steps import Steps
from schemas.data import Data
from schemas.findings import InputError
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.ingest.reading.movements import ClaimMovements, read_movements
from tasks.ingest.reading.samples import TableSample, sample_tables
from tasks.ingest.reading.sources import source_files
from tasks.runs.cache import Cache
from tasks.runs.manifest import input_hashes

MOST_BOOKS = 3


class FileStamp(NamedTuple):
    """A copy may keep the size and the `written` time of the file that it replaces, but not its `touched` time."""

    path: Path
    size: int
    written: float
    touched: float

    @classmethod
    def of(cls, path: Path) -> "FileStamp":
        stat = path.stat()
        return cls(path, stat.st_size, stat.st_mtime, stat.st_ctime)


Stamp = tuple[FileStamp, ...]


@dataclass(eq=False)
class StudyFolder:
    """Reads data once for each way of reading them, until they change."""

    path: Path
    _books: dict[tuple[str, date | None, Stamp], Book] = field(default_factory=dict)
    _read_at: dict[str, Stamp] = field(default_factory=dict)
    _hashes: tuple[object, dict[str, str]] | None = None
    _samples: tuple[object, list[list[TableSample]]] | None = None
    _movements: tuple[Book, ClaimMovements] | None = None

    def _data_files(self, data: Data) -> Iterator[Path]:
        for source in (data, *data.also):
            try:
                yield from source_files(source.file, self.path)
            except InputError:
                continue  # Reading says what is missing, and the stamp changes when it comes.

    def data_stamp(self, data: Data) -> Stamp:
        return tuple(map(FileStamp.of, self._data_files(data)))

    def stamp_when_read(self, data: Data) -> Stamp:
        """From before the last reading began, since a file may be replaced while it is read."""
        return self._read_at[key] if (key := repr(data)) in self._read_at else self.data_stamp(data)

    def input_hashes(self, file: StudyFile) -> dict[str, str]:
        """As a run would record them now."""
        key = file.source.digest, self.data_stamp(file.study.data)
        if self._hashes is None or self._hashes[0] != key:
            self._hashes = key, input_hashes(file)
        return self._hashes[1]

    def runs_stamp(self) -> list[str]:
        """A new run or lock may be the prior study."""
        entries = (self.path / "runs").glob("[!.]*")
        return sorted(each.name for each in entries if each.suffix == ".lock" or each.is_dir())

    def forget(self) -> None:
        self._books, self._samples = {}, None

    def book(self, data: Data, valuation: date | None) -> Book:
        self._read_at[repr(data)] = stamp = self.data_stamp(data)
        if (key := (repr(data), valuation, stamp)) not in self._books:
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
