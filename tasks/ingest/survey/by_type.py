"""Propose `amounts` for a table in which a column of types says what each row holds."""

from collections.abc import Iterable, Mapping, Sequence

from tasks.ingest.reading import headers
from tasks.ingest.reading.columns import Roles
from tasks.ingest.reading.roles import TYPE_TERMS
from tasks.ingest.reading.vocabulary import terms
from tasks.ingest.survey.kinds import AmountEntry, AmountKind, kind_of

MOST_TYPES = 40
_TYPE_WORDS = (
    "loss claim claims indemnity medical expense allocated unallocated salvage net gross ceded reinsurance paid "
    "payment received recoverable case reserve outstanding change movement reported incurred bulk premium earned "
    "commission cumulative incremental amount and plus of in"
)
"""A label with any other word, such as Auto, names more than a type."""


def _is_known(label: str) -> bool:
    said = kind_of(label).settings or headers.measure_in(label, any_part=True)
    return bool(said) and set(terms(label).split()) <= set(_TYPE_WORDS.split())


def type_columns(header: Sequence[str], labels: Mapping[int, Sequence[str]]) -> list[int]:
    """Those whose labels name components, bases or measures. Under a header such as Type, a few may be unknown."""
    places = []
    for place, own in labels.items():
        named = [label for label in own if not headers.is_total(label) and label != header[place]]
        known = [*filter(_is_known, named)]
        meanings = {(kind_of(label), headers.measure_in(label, any_part=True)) for label in known}
        headed = headers.meaning(header[place]).has(*TYPE_TERMS, "component") and len(known) * 2 > len(named)
        if len(meanings) > 1 and len(named) <= MOST_TYPES and (headed or known == named):
            places.append(place)
    return places


def _meaning(labels: Iterable[str]) -> tuple[AmountKind, str | None]:
    """A label that is not known is a component of the user's own."""
    kind, measures = AmountKind(), []
    for label in labels:
        own = headers.words(headers.without_measure(label) or label).replace(" ", "_")
        kind = kind.within(kind_of(label)) if _is_known(label) else AmountKind(own, kind.basis)
        measures.append(headers.measure_in(label, any_part=True))
    # Salvage alone reads as paid, and gives way to a label that says reserve.
    measure = min(filter(None, measures), key=lambda each: each == "paid", default=None)
    return kind.of_measure(measure), measure


def entries_by_type(
    header: Sequence[str], places: Sequence[int], rows: Iterable[Sequence[str]], money: Roles
) -> list[AmountEntry]:
    """`rows` are the distinct labels of the columns `places`. Those that mean the same share an entry."""
    entries: dict[object, AmountEntry] = {}
    names = [header[place] for place in places]
    for labels in sorted(map(list, rows)):
        if not all(map(str.strip, labels)) or labels == names or any(map(headers.is_total, labels)):
            continue
        kind, measure = _meaning(labels)
        columns = {(measure or "paid") if role == "amount" else role: own for role, own in money.items()}
        keep = {name: [label] for name, label in zip(names, labels, strict=True)}
        entry = entries.setdefault((kind, measure, *labels[:-1]), AmountEntry(kind, columns, keep))
        if entry.keep is not keep:
            entry.keep[names[-1]].append(labels[-1])
    return list(entries.values())
