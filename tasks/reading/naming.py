"""The measure and the segment of a table whose columns do not give them."""

from collections.abc import Sequence
from dataclasses import dataclass

from schemas.data import Source
from schemas.findings import DEFAULT_SEGMENT
from tasks.reading import headers
from tasks.reading.blocks import Block, development_columns
from tasks.reading.context import UNNAMED


@dataclass(frozen=True)
class Naming:
    """`incremental` is what the titles say, if anything."""

    measure: str
    segment: str
    incremental: bool | None = None


def _texts(block: Block) -> list[str]:
    """What may describe a table, nearest first: the corner of a wide one, its titles, and its sheet's name."""
    corner = block.header[: development_columns(block.header)[0]] if block.shape == "wide" else []
    plain = [cell for cell in corner if not headers.key_of(cell)][:1]
    return [cell for cell in plain if headers.measure_in(cell) not in ("premium", "exposure", "carried")] + [
        *block.titles,
        block.sheet,
    ]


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
    holdings = [
        {measure} if block.shape == "wide" else set(filter(None, map(headers.measure_of, block.header))) or {measure}
        for block, measure in zip(blocks, measures, strict=True)
    ]
    segments = [source.segment or DEFAULT_SEGMENT] * len(blocks)
    by_sheet = [headers.without_measure(block.sheet) for block in blocks]
    by_title = [next(filter(None, map(headers.without_measure, _texts(block))), "") for block in blocks]
    for names in (by_sheet, by_title):
        if source.segment is None and _clash(segments, holdings) and not _clash(names, holdings):
            segments = [name or DEFAULT_SEGMENT for name in names]
    said = [next((s for text in _texts(b) if (s := headers.says_incremental(text)) is not None), None) for b in blocks]
    return [Naming(*each) for each in zip(measures, segments, said, strict=True)]


def _clash(segments: Sequence[str], holdings: Sequence[set[str]]) -> bool:
    pairs = [(segment, measure) for segment, held in zip(segments, holdings, strict=True) for measure in held]
    return len(set(pairs)) < len(pairs)
