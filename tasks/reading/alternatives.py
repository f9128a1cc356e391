"""Tables that give the same amounts on another footing: gross beside net, and written premium beside earned."""

from collections.abc import Sequence
from dataclasses import replace

from reserving_core.experience import ORIGIN_MEASURES
from schemas.findings import bad_input
from tasks.reading import headers
from tasks.reading.blocks import Block
from tasks.reading.context import Context

_BARE = ("net", "gross", "direct", "assumed", "ceded")


def wanted_blocks(blocks: Sequence[Block], context: Context) -> list[Block]:
    """Those on the basis that `reinsurance` sets, and with earned premium where a sheet has both kinds."""
    kept = _on_basis(list(map(_titled, blocks)), context) if context.reinsurance else list(blocks)
    earned = {each.sheet for each in kept if _is_premium(each, "earned")}
    written = [each for each in kept if each.sheet in earned and _is_premium(each, "written")]
    for block in written:
        context.log.note("A table of written premium is left out for the earned.", block.where(context.place))
    return [each for each in kept if each not in written]


def _amounts(block: Block) -> list[str]:
    return [cell for cell in block.header if not headers.key_of(cell) and headers.measure_of(cell)]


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
    return replace(block, header=[f"{c} {measure}" if headers.words(c) in _BARE else c for c in block.header])


def _bases(block: Block) -> set[str | None]:
    """What its amounts' headers say; or else its corner, its nearest title or its sheet's name."""
    if block.shape == "long" and (found := set(map(headers.reinsurance_of, _amounts(block)))) - {None}:
        return found
    return {next(filter(None, map(headers.reinsurance_of, (*block.header[:1], *block.titles, block.sheet))), None)}


def _on_basis(blocks: Sequence[Block], context: Context) -> list[Block]:
    wanted = context.reinsurance
    kept = [each for each in blocks if _bases(each) & {wanted, None}]
    for block in (each for each in blocks if each not in kept):
        if not any(each.has_losses == block.has_losses and wanted in _bases(each) for each in kept):
            if any(name in block.header for names in context.source.columns.values() for name in names):
                kept.append(block)
                continue
            problem = f"reinsurance is {wanted}, but this table is not, and has no {wanted} table beside it."
            raise bad_input(f"{problem} Add one, or name the sheets to read in sheet.", block.where(context.place))
        context.log.note(f"A table that is not {wanted} is left out.", block.where(context.place))
    return kept
