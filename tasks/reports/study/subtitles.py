"""What an exhibit is of: its subject, basis, valuation date and units."""

from collections.abc import Sequence

from reserving_core.structure import LOSS, Basis
from tasks.document.formats import basis_words, long_date
from tasks.study.result import SegmentResult, StudyResult


def subtitle(result: StudyResult, subject: str, *, amounts: bool = True) -> str:
    """The segment, the valuation date and the units."""
    parts = [subject, f"As at {long_date(result.book.calendar.valuation)}"]
    if amounts:
        parts.append(f"In {result.study.units}" if result.study.units else "In the data's units")
    return " · ".join(filter(None, parts))


def on_bases(result: StudyResult, subject: str, bases: Sequence[Basis]) -> str:
    """The subject with its bases, if the data name them."""
    named = basis_words(bases) if result.book.structure.names_basis else ""
    return " · ".join(filter(None, (subject, named)))


def book_subtitle(result: StudyResult, *bases: Basis, subject: str = "All segments") -> str:
    return subtitle(result, on_bases(result, subject, bases))


def part_subject(result: StudyResult, title: str) -> str:
    """Only in a simple book does a part's title not give its basis."""
    structure = result.book.structure
    return on_bases(result, title, structure.bases) if structure.is_simple else title


def holds_loss(result: StudyResult, segment: SegmentResult) -> bool:
    """Whether a part is loss, alone or with other components."""
    name = segment.part.component
    return LOSS in (name, *result.book.structure.components[name].of)
