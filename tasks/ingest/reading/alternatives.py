"""Tables that give the same amounts on another footing: gross beside net, and written premium beside earned."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from reserving_core.experience import ORIGIN_MEASURES
from schemas.findings import bad_input
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading import headers
from tasks.ingest.reading.blocks import Block
from tasks.ingest.reading.context import TableContext

_BASIS_HEADERS = ("net", "gross", "direct", "assumed", "ceded")
_BASIS_WORDS = re.compile(rf"\b({'|'.join(_BASIS_HEADERS)}|reinsurance|basis)\b")


def wanted_blocks(blocks: Sequence[Block], context: TableContext) -> list[Block]:
    """Those on the basis that `reinsurance` sets, and with earned premium where a sheet has both kinds."""
    kept = _on_basis(list(map(_titled, blocks)), context) if context.reinsurance else list(blocks)
    earned = {each.sheet for each in kept if _is_premium(each, "earned")}
    written = [each for each in kept if each.sheet in earned and _is_premium(each, "written")]
    for block in written:
        context.log.note(PeriodCode.WRITTEN_PREMIUM_LEFT_OUT(), block.where(context.place))
    return [each for each in kept if each not in written]


def _amounts(block: Block) -> list[str]:
    return [cell for cell in block.header if headers.measure_of(cell)]


def _is_premium(block: Block, kind: str) -> bool:
    """Whether a table has such premium, and nothing else."""
    amounts = _amounts(block) if block.shape == "long" else []
    return bool(amounts) and all(
        headers.measure_of(cell) == "premium" and kind in headers.words(cell).split() for cell in amounts
    )


def _titled(block: Block) -> Block:
    """A column headed only Net or Direct takes its measure from the table's title."""
    measure = next(filter(None, map(headers.measure_in, (*block.titles[:1], block.sheet))), None)
    if block.shape != "long" or measure not in ORIGIN_MEASURES:
        return block
    return replace(block, header=[f"{c} {measure}" if headers.words(c) in _BASIS_HEADERS else c for c in block.header])


def _bases(blocks: Sequence[Block], file_name: str) -> Iterator[set[str | None]]:
    """What each table's amounts' headers say; or else its titles, a heading further up, its sheet or its file."""
    headings: dict[str, str] = {}
    for block in blocks:
        above = [title for title in block.titles if not headers.measure_in(title) and headers.reinsurance_of(title)]
        headings |= {block.sheet: above[0]} if above else {}
        texts = (*block.header[:1], *block.titles, headings.get(block.sheet, ""), block.sheet, file_name)
        named = set(map(headers.reinsurance_of, _amounts(block))) if block.shape == "long" else set()
        yield named if named - {None} else {next(filter(None, map(headers.reinsurance_of, texts)), None)}


def _contents(block: Block) -> Counter[tuple[str, str]]:
    """Its measures, each with its sheet's name less the basis, so that a net table and its gross twin hold the same."""
    sheet = _BASIS_WORDS.sub("", headers.words(headers.without_measure(block.sheet))).split()
    titled = next(filter(None, map(headers.measure_in, (*block.header[:1], *block.titles, block.sheet))), "")
    measures = block.measures if block.shape == "long" and block.measures else {titled}
    return Counter((" ".join(sheet), measure) for measure in measures)


def _on_basis(blocks: Sequence[Block], context: TableContext) -> list[Block]:
    """A table is left out only for a twin on the wanted basis, so that no line or measure is lost."""
    wanted, bases, kept = context.reinsurance, list(_bases(blocks, Path(context.place).stem)), []
    twins = sum((_contents(b) for b, basis in zip(blocks, bases, strict=True) if wanted in basis), Counter())
    left_out: dict[frozenset[str | None], Counter[tuple[str, str]]] = defaultdict(Counter)
    named = {name for names in context.source.columns.values() for name in names}
    for block, basis in zip(blocks, bases, strict=True):
        where = block.where(context.place)
        if wanted in basis:
            kept.append(block)
        elif left_out[frozenset(basis)] + _contents(block) <= twins:
            left_out[frozenset(basis)] += _contents(block)
            context.log.note(PeriodCode.OTHER_BASIS_LEFT_OUT(basis=wanted), where)
        elif None in basis or named & set(block.header):
            kept.append(block)
            if basis == {None} and any(each != {None} for each in bases) and not _are_counts(block):
                context.log.alert(PeriodCode.TABLE_BASIS_ASSUMED(basis=wanted), where)
        elif basis == {"ceded"}:
            context.log.note(PeriodCode.CEDED_TABLE_LEFT_OUT(), where)
        else:
            raise bad_input(PeriodCode.NO_TABLE_ON_BASIS(basis=wanted), where)
    return kept


def _are_counts(block: Block) -> bool:
    return all(measure.endswith("_count") for _, measure in _contents(block))
