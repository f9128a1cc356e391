"""The measure and the segment of a table whose columns do not give them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from schemas.data import Source
from schemas.findings import DEFAULT_SEGMENT, at, bad_input
from tasks.ingest.codes import DataCode
from tasks.ingest.reading import headers
from tasks.ingest.reading.blocks import Block, development_columns
from tasks.ingest.reading.context import UNNAMED, measure_name


@dataclass(frozen=True)
class Naming:
    """`incremental` is what the titles say, if anything."""

    measure: str
    segment: str
    incremental: bool | None = None
    titles: tuple[str, ...] = ()


def _texts(block: Block) -> list[str]:
    """What may describe a table, nearest first: the corner of a wide one, its titles, and its sheet's name."""
    corner = block.header[: development_columns(block.header)[0]] if block.shape == "wide" else []
    plain = [cell for cell in corner if not headers.key_of(cell)][:1]
    plain = [cell for cell in plain if headers.measure_in(cell) not in ("premium", "exposure", "carried")]
    # A merged header can leave the origin's heading on a line of its own, above the ages.
    titles = [title for title in block.titles if not headers.key_of(re.sub(r"[\d\s]+$", "", title))]
    return [*plain, *titles, block.sheet]


def _measure(texts: Sequence[str]) -> str:
    named = [measure for text in texts if (measure := headers.measure_in(text))]
    # Schedule P's Part 2 is incurred in the full sense, though its subtitle says only incurred or reported.
    return "incurred" if "incurred" in named else next(iter(named), UNNAMED)


def name_table(source: Source, file_name: str = "") -> Naming:
    """For a file that is one table with no titles."""
    return Naming(source.measure or _measure([file_name]), source.segment or DEFAULT_SEGMENT)


def name_blocks(blocks: Sequence[Block], source: Source, file_name: str) -> list[Naming]:
    """Tables of different measures are one segment. Where a measure repeats, titles or sheets name the segments."""
    measures = [source.measure or _measure([*_texts(block), file_name]) for block in blocks]
    said = [
        next((s for text in _texts(b) if (s := headers.says_incremental(text, title=True)) is not None), None)
        for b in blocks
    ]
    holdings = [
        {measure + " increments" * bool(increments)} if block.shape == "wide" else block.measures or {measure}
        for block, measure, increments in zip(blocks, measures, said, strict=True)
    ]
    segments = [source.segment or DEFAULT_SEGMENT] * len(blocks)
    by_sheet = [headers.without_measure(block.sheet) for block in blocks]
    by_title = [_segment_in(_texts(block)) for block in blocks]
    # Sheets named Auto Paid and GL Incurred are two segments, though no measure repeats.
    lined = (
        len({name for name, block in zip(by_sheet, blocks, strict=True) if name and headers.measure_in(block.sheet)})
        > 1
    )
    for names in (by_sheet, by_title):
        if (
            source.segment is None
            and (_clash(segments, holdings) or (lined and names is by_sheet))
            and not _clash(names, holdings)
        ):
            segments = [name or DEFAULT_SEGMENT for name in names]
    if source.segment is None and not source.sheet and "wide" in {block.shape for block in blocks}:
        _refuse_twins(blocks, segments, holdings, file_name)
    return [Naming(*each) for each in zip(measures, segments, said, (tuple(_texts(b)) for b in blocks), strict=True)]


def _segment_in(texts: Sequence[str]) -> str:
    """Schedule P names the line in the title of its Part. Elsewhere the nearest text does."""
    parts = [text for text in texts if re.search(r"(?i)\bpart \d", text)]
    return next(filter(None, map(headers.without_measure, parts or texts)), "")


def _clash(segments: Sequence[str], holdings: Sequence[set[str]]) -> bool:
    pairs = [(segment, measure) for segment, held in zip(segments, holdings, strict=True) for measure in held]
    return len(set(pairs)) < len(pairs)


def _refuse_twins(
    blocks: Sequence[Block], segments: Sequence[str], holdings: Sequence[set[str]], file_name: str
) -> None:
    """Two triangles that nothing tells apart would otherwise be reported cell by cell."""
    seen: dict[tuple[str, str], Block] = {}
    for block, segment, held in zip(blocks, segments, holdings, strict=True):
        keyed = any(headers.key_of(cell) in ("line", "group", "measure") for cell in block.header)
        for measure in held if block.shape == "wide" and not keyed else ():
            other = seen.setdefault((segment, measure), block)
            if other is not block and other.header == block.header and other.rows != block.rows:
                first, second = (
                    at(f"sheet {b.sheet}", b.header_row) if b.sheet else f"row {b.header_row}" for b in (other, block)
                )
                code = DataCode.TRIANGLES_WITHOUT_MEASURE if measure == UNNAMED else DataCode.TRIANGLES_OF_ONE_MEASURE
                remedy = DataCode.TITLE_EACH_TRIANGLE()
                raise bad_input(
                    code(first=first, second=second, measure=measure_name(measure), remedy=remedy), file_name
                )
