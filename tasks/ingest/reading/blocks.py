"""Find the tables in a grid: below titles, above one another, or side by side."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Literal

from reserving_core.experience import ORIGIN_MEASURES
from schemas.data import Source
from schemas.findings import at
from tasks.ingest.reading import headers
from tasks.ingest.reading.axes import parse_age
from tasks.ingest.reading.dates import first_month, is_when, parse_either_order
from tasks.ingest.reading.grids import Row, TextGrid
from tasks.ingest.reading.numbered import origin_numbers
from tasks.ingest.reading.numbers import DecimalMark, is_amount, is_blank, tidy

Shape = Literal["long", "wide", "derived"]
_STEP = re.compile(r"\d+ ?m? ?(-|–|:|/|to) ?(\d{1,3} ?m?|ult\w*)", re.IGNORECASE)
_SPAN = re.compile(r"(\d{1,3}) ?(?:-|–|to) ?(\d{1,3})(?: ?(?:m|mos?|months))?", re.IGNORECASE)


@dataclass
class Block:
    """A header with its rows. `derived` is a table of ratios. `above` holds the rows before the header.

    `default_decimal` is the decimal mark that the file's format implies. `incremental` and `twin_measure` are what a
    table that was left out as its twin showed of it.
    """

    shape: Shape
    header: list[str]
    header_row: int
    above: list[Row]
    sheet: str
    rows: list[Row] = field(default_factory=list)
    default_decimal: DecimalMark | None = None
    incremental: bool | None = None
    twin_measure: str | None = None

    @property
    def titles(self) -> list[str]:
        """The lines of text above the header, nearest first."""
        lines = [" ".join(tidy(cell) for cell in cells if cell.strip()) for _, cells in reversed(self.above)]
        return [line for line in lines if re.search(r"[^\W\d_]{2}", line)]

    @property
    def measures(self) -> set[str]:
        return set(filter(None, map(headers.measure_of, self.header)))

    @property
    def has_losses(self) -> bool:
        """Whether it is anything but a table of premium and the like."""
        return self.shape == "wide" or not self.measures or bool(self.measures - set(ORIGIN_MEASURES))

    def column(self, place: int) -> list[str]:
        return [cells[place] for _, cells in self.rows if place < len(cells)]

    def place(self, file: str) -> str:
        return f"{file}, sheet {self.sheet}" if self.sheet else file

    @property
    def position(self) -> str:
        """Where it is within its file."""
        return f"sheet {self.sheet}, row {self.header_row}" if self.sheet else f"row {self.header_row}"

    def where(self, file: str) -> str:
        return at(self.place(file), self.header_row)


def _header_kind(cell: str) -> str | None:
    if is_when(cell):
        return "date"
    return "age" if parse_age(cell) else None


def development_columns(header: list[str]) -> list[int]:
    """The longest run of columns that are headed with ages, or with dates."""
    places = [place for place, cell in enumerate(header) if cell.strip()]
    runs = [list(run) for kind, run in groupby(places, lambda place: _header_kind(header[place])) if kind]
    return max(runs, key=len, default=[])


def with_origins_down(block: Block) -> Block:
    """A triangle that has its origins across the top, turned. Any other is returned as it is."""
    columns = development_columns(block.header)
    labelled = [(n, cells) for n, cells in block.rows if 0 < columns[0] <= len(cells) and cells[columns[0] - 1].strip()]
    ages = [cells[columns[0] - 1] for _, cells in labelled]
    if not is_when(block.header[columns[0]]) or sum(bool(parse_age(age)) for age in ages) * 2 <= len(ages):
        return block
    if any(is_when(cell) for _, cells in labelled for cell in cells[: columns[0] - 1]):
        return block  # Those numbers are quarters or months, beside their years.
    rows = [
        (place + 1, [block.header[place], *(cells[place] if place < len(cells) else "" for _, cells in labelled)])
        for place in columns
    ]
    return replace(block, header=["origin", *map(tidy, ages)], rows=rows)


def _is_wide_header(cells: list[str], current: Block | None, *, apart: bool) -> bool:
    """`apart` is whether a blank row or a title stands between this row and the `current` table."""
    columns = development_columns(cells)
    if len(columns) < 2:
        return False
    corner = [cell for cell in cells[: columns[0]] if cell.strip()]
    if current is None and any(headers.key_of(cell) == "origin" for cell in corner):
        return True
    if any(is_when(cell) or is_amount(cell) or headers.is_total(cell) or headers.is_prior(cell) for cell in corner):
        return False
    if current is None or [tidy(cell) for cell in cells] == current.header:
        return True
    # Below another header, a row of data can look much like this one, so it has to be unmistakable.
    if not columns[0] or any(map(is_amount, cells[columns[-1] + 1 :])):
        return False
    # A row of data may hold a word such as Accident, but each of its cells stands under a header.
    fills_header = len(cells) <= len(current.header) and all(current.header[place] for place in columns)
    among_labels = current.shape == "long" or columns[0] < min(development_columns(current.header), default=0)
    if corner and fills_header and among_labels and not apart:
        return False
    if any(headers.key_of(cell) in ("origin", "period") for cell in corner):
        return True
    numbers = [_position(cells[place]) for place in columns]
    even = {later - earlier for earlier, later in pairwise(numbers)} in ({1}, {3}, {6}, {12})
    return even and (len(columns) > 2 or (not corner and current.shape != "long"))


def _position(label: str) -> float:
    when = parse_either_order(label)
    return first_month(when) if when else getattr(parse_age(label), "number", 0)


def _is_long_header(cells: list[str], source: Source, current: Block | None) -> bool:
    named = {headers.words(name) for names in source.columns.values() for name in names}
    filled = [cell for cell in cells if cell.strip()]
    figures = sum(is_amount(cell) or is_when(cell) for cell in filled)
    if len(filled) < 2 or figures * 2 >= len(filled):
        return False
    # A row of data may hold words such as Accident and paid, but it has an origin and an amount too.
    if figures > 1 or (figures and current and current.shape == "long" and len(cells) == len(current.header)):
        return False
    return sum(bool(headers.key_of(c) or headers.measure_of(c) or headers.words(c) in named) for c in filled) >= 2


def _shape(cells: list[str], source: Source, current: Block | None, *, apart: bool) -> Shape | None:
    """The kind of table that this row heads, if it heads one."""
    if sum(bool(_STEP.fullmatch(tidy(cell))) and not is_when(cell) for cell in cells) >= 2:
        return "derived"
    if source.layout in (None, "wide") and _is_wide_header(cells, current, apart=apart):
        return "wide"
    return "long" if source.layout != "wide" and _is_long_header(cells, source, current) else None


def _spans_as_ages(cells: list[str], current: Block | None) -> list[str]:
    """Spans of months from the start, 0-12 and 12-24, head amounts. Factors start later, unless ages count from 0."""
    spans = {place: found for place, cell in enumerate(cells) if (found := _SPAN.fullmatch(cell.strip()))}
    first = next(iter(spans.values()), None)
    if len(spans) < 2 or not first or int(first[1]) > 1 or int(first[2]) not in (3, 6, 12):
        return cells
    if current and current.shape == "wide" and not _position(current.header[development_columns(current.header)[0]]):
        return cells
    return [spans[place][2] if place in spans else cell for place, cell in enumerate(cells)]


def _is_text(cells: list[str]) -> bool:
    return not any(is_amount(cell) or is_when(cell) for cell in cells if cell.strip())


def _stacked(rows: list[Row], source: Source, sheet: str) -> list[Block]:
    blocks: list[Block] = []
    pending: list[Row] = []
    for number, cells in rows:
        current = blocks[-1] if blocks else None
        # A long table runs on until a blank row, which keeps the search for headers off its many rows.
        if current and current.shape == "long" and current.rows and not pending and any(map(str.strip, cells)):
            current.rows.append((number, cells))
            continue
        header = _spans_as_ages(cells, current)
        if (shape := _shape(header, source, current, apart=bool(pending))) and not (
            current and _repeats(cells, current, pending)
        ):
            if current and not current.rows:
                blocks.pop()
                pending = [*current.above, (current.header_row, current.header), *pending]
            blocks.append(Block(shape, [tidy(cell) for cell in header], number, pending, sheet))
            pending = []
        elif current is None or _is_text(cells):
            pending.append((number, cells))
        elif pending and _starts_again(cells, current):
            blocks.append(Block("wide", current.header, number, pending, sheet, [(number, cells)]))
            pending = []
        else:
            current.rows += [*pending, (number, cells)]
            pending = []
    if blocks:
        blocks[-1].rows += pending
    return blocks


def _starts_again(cells: list[str], current: Block) -> bool:
    """Whether a row has the first origin of a wide table once more, as a table under the same ages does."""
    if current.shape != "wide" or len(current.rows) < 2:
        return False
    width = development_columns(current.header)[0]
    first, own = ([tidy(cell) for cell in row[:width] if cell.strip()] for row in (current.rows[0][1], cells))
    return len(own) == 1 and own == first and bool(_header_kind(own[0]))


def _repeats(cells: list[str], current: Block, pending: list[Row]) -> bool:
    """A long table's header, printed again on a new page."""
    untitled = all(is_blank(cell) for _, row in pending for cell in row)
    return current.shape == "long" and untitled and [tidy(cell) for cell in cells] == current.header


def _panels(rows: list[Row]) -> Iterator[list[Row]]:
    """The parts of a grid that wholly empty columns divide."""
    filled = sorted({place for _, cells in rows for place, cell in enumerate(cells) if cell.strip()})
    for _, run in groupby(enumerate(filled), lambda pair: pair[1] - pair[0]):
        places = [place for _, place in run]
        yield [(number, cells[places[0] : places[-1] + 1]) for number, cells in rows]


def _has_origins(block: Block) -> bool:
    if block.shape == "long":
        return any(headers.key_of(cell) in ("origin", "period") for cell in block.header)
    labels = (development_columns(block.header) or [1])[0]
    dated = any(is_when(cell) for _, cells in block.rows for cell in cells[:labels])
    return dated or any(origin_numbers(block.column(place)) for place in range(labels))


def _shared_labels(left: list[Block], right: list[Block]) -> int:
    """The number of columns of origins that a table on the right takes from the first, if its ages start again."""
    if not left or not right or left[0].shape != "wide" or right[0].shape == "long" or not right[0].header[0]:
        return 0
    columns, head = development_columns(left[0].header), right[0].header[0]
    starts_again = _header_kind(head) and _position(head) <= _position(left[0].header[columns[1]])
    return columns[0] if starts_again or _STEP.fullmatch(head) else 0


def find_blocks(grid: TextGrid, source: Source) -> list[Block]:
    """The grid's tables, left to right and top to bottom."""
    panels = list(_panels(grid.rows))
    if len(panels) > 1:
        found = [_stacked(panel, source, grid.sheet) for panel in panels]
        for place in range(1, len(panels)):
            if width := _shared_labels(found[0], found[place]):
                rows = [
                    (n, [*(left + [""] * width)[:width], *own])
                    for (n, left), (_, own) in zip(panels[0], panels[place], strict=True)
                ]
                found[place] = _stacked([(n, row if any(row[width:]) else []) for n, row in rows], source, grid.sheet)
        tables = [blocks for blocks in found if blocks]
        if len(tables) > 1 and all(any(map(_has_origins, blocks)) for blocks in tables) and len(tables) == len(found):
            return [block for blocks in tables for block in blocks]
    return _stacked(grid.rows, source, grid.sheet)
