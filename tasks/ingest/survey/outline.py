"""What one file holds, as far as its headers, its titles and its first rows show."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from reserving_core.experience import ORIGIN_MEASURES
from schemas.data import Data, Source
from schemas.findings import Finding, FindingLog, InputError
from tasks.ingest.codes import Quoted
from tasks.ingest.duck import connect
from tasks.ingest.reading import headers
from tasks.ingest.reading.amount_columns import MONEY_ROLES, Candidates, plausible_amounts
from tasks.ingest.reading.blocks import Block, development_columns
from tasks.ingest.reading.cas import is_cas_layout
from tasks.ingest.reading.columns import LOSS_ROLES, Roles, given_roles
from tasks.ingest.reading.context import AMOUNT_OR_COUNT, TableContext
from tasks.ingest.reading.filtering import apply_filters
from tasks.ingest.reading.naming import Naming, describing_texts, measure_named
from tasks.ingest.reading.profile import Profile
from tasks.ingest.reading.sources import read_source
from tasks.ingest.reading.tables import SourceTable
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.survey.by_header import entries_by_header
from tasks.ingest.survey.by_type import entries_by_type, type_columns
from tasks.ingest.survey.kinds import OF_A_BASIS, AmountEntry, AmountKind, kind_of

MOST_LABELS = 200
"""A column with as many labels as this is not proposed as a dimension."""
_ROLES = {
    "event": "development",
    "valuation": "development",
    "age": "development",
    "line": "segment",
    "group": "segment",
}
_OF_A_LINE = ("name", "category", "code", "cd")
_CEDED_TERMS = frozenset({"ceded", "reinsurance", "transaction", "amount"})
_BARE_TERMS = frozenset({"indemnity", "medical", "expense", "loss"})


@dataclass(frozen=True)
class TableOutline:
    """`measures` are its measures of losses, and `titled` is the kind of amount that its titles or its sheet name.

    `entries` are None where its amounts are unclear. `labels` has some of each column's, by its header.
    """

    header: Sequence[str]
    measures: frozenset[str]
    labels: Mapping[str, frozenset[str]]
    entries: Sequence[AmountEntry] | None = ()
    sheet: str = ""
    titled: AmountKind = field(default_factory=AmountKind)
    by_claim: bool = False
    notes: Sequence[Finding] = ()

    @property
    def lines(self) -> list[str]:
        return [name for name in self.labels if headers.key_of(name) == "line"] or self.coded_line

    @property
    def coded_line(self) -> list[str]:
        """A header such as LOB_DESC, which a study file must name. A description serves before a code."""
        if any(headers.key_of(name) == "line" for name in self.labels):
            return []
        said = {headers.meaning(name).terms: name for name in self.labels}
        return [said["line", word] for word in _OF_A_LINE if ("line", word) in said][:1]

    @property
    def groups(self) -> list[str]:
        """Columns such as Legal entity and Risk state."""
        said = {name: headers.meaning(name) for name, own in self.labels.items() if 1 < len(own) < MOST_LABELS}
        return [
            name
            for name, each in said.items()
            if each.has("group", "co") and len(each.terms) < 4 and not each.any_measure
        ]


def _key_roles(profile: Profile, context: TableContext) -> Roles:
    """Near enough to put the rows in order."""
    found: Roles = {}
    for place, meaning in enumerate(profile.meanings):
        if meaning.key and meaning.key not in ("amount", "measure"):
            role = _ROLES.get(meaning.key, meaning.key)
            found[role] = [*found.get(role, []), place][: 1 if role in ("origin", "development") else None]
    return found | given_roles(profile.header, context)


def _amount_roles(profile: Profile, keys: Roles, context: TableContext) -> Roles:
    taken, found = {place for places in keys.values() for place in places}, Roles()
    spare = [(place, meaning) for place, meaning in enumerate(profile.meanings) if place not in taken]
    for place, meaning in spare:
        if role := "amount" if meaning.key == "amount" else meaning.any_measure:
            found.setdefault(role, []).append(place)
    roles = plausible_amounts(Candidates(profile, context, keys, found))
    money = {role: own for role, own in roles.items() if role in (*MONEY_ROLES, AMOUNT_OR_COUNT, *OF_A_BASIS)}
    # Columns headed only Indemnity and ALAE are payments, where no other measure is named.
    bare = [at for at, each in spare if each.has(*_BARE_TERMS) and set(each.terms) <= {*_BARE_TERMS, "amount"}]
    bare = [place for place in bare if profile.holds_numbers(place)]
    if set(money) <= {"paid", *OF_A_BASIS} and len([*bare, *money.get("paid", [])]) > 1:
        return money | {"paid": sorted([*bare, *money.get("paid", [])])}
    return money if set(money) - set(OF_A_BASIS) or "amount" not in roles else money | {"amount": roles["amount"]}


def _entries(profile: Profile, keys: Roles, money: Roles, context: TableContext) -> list[AmountEntry] | None:
    taken, table = {place for places in keys.values() for place in places}, profile.table
    words = [place for place in range(len(profile.header)) if place not in taken and profile.holds_words(place)]
    places = type_columns(profile.header, {place: profile.labels(place) for place in words})
    if not places or not money:
        return entries_by_header(profile, {r: own for r, own in money.items() if r != "amount"}, keys, context)
    losses = {role: own for role, own in money.items() if role not in OF_A_BASIS} or money
    if any(len(own) > 1 for own in losses.values()):
        return None
    query = f"SELECT DISTINCT {', '.join(map(table.text, places))} FROM {table.rows}"
    entries = entries_by_type(profile.header, places, table.connection.execute(query).fetchall(), losses)
    if set(losses) == {"amount"} and not any(each.kind.basis in ("ceded", "net") for each in entries):
        entries += _ceded_entries(profile, places, query, entries)
    if losses is money and "amount" not in money:
        return [AmountEntry(each.kind.of_measure("premium"), each.columns, each.keep) for each in entries]
    # A table of cells may name its measures in a column with no help from `amounts`, and claim records may not.
    several = len({each.kind for each in entries if each.kind.component}) > 1
    return entries if several or _is_by_claim(profile) else None


def _ceded_entries(
    profile: Profile, types: Sequence[int], query: str, gross: Sequence[AmountEntry]
) -> list[AmountEntry]:
    """For a column with the reinsurers' share of each row's amount. A component with nothing in it is not ceded."""
    table = profile.table
    shares = [
        place
        for place, each in enumerate(profile.meanings)
        if each.has("ceded", "reinsurance") and each.has("amount") and set(each.terms) <= _CEDED_TERMS
    ]
    if len(shares) != 1:
        return []
    rows = table.connection.execute(f"{query} WHERE regexp_matches({table.text(shares[0])}, '[1-9]')").fetchall()
    ceded = {each.kind.component for each in entries_by_type(profile.header, types, rows, {})} - {None}
    return [
        AmountEntry(replace(each.kind, basis="ceded"), dict.fromkeys(each.columns, shares), each.keep)
        for each in gross
        if each.kind.component in ceded
    ]


def _check_signs(entry: AmountEntry, profile: Profile, context: TableContext) -> None:
    """Salvage and subrogation are added as they stand, and a ledger may hold only one of them as negative."""
    if "paid" not in entry.columns or (entry.kind.component != "salvage" and entry.kind.basis != "ceded"):
        return
    table, places = profile.table, entry.columns["paid"]
    if len(places) < 2 and all(len(labels) < 2 for labels in entry.keep.values()):
        return
    types = [table.text(profile.header.index(name)) for name in entry.keep]
    kept = " AND ".join(map(table.is_one_of, types, entry.keep.values())) or "true"
    # Rows are counted by the sign of their text, which needs no knowledge of the decimal mark.
    balance: dict[str, int] = {}
    for place in places:
        text = table.text(place)
        sign = f"CASE WHEN regexp_matches({text}, '[-(]') THEN -1 ELSE 1 END"
        query = (
            f"SELECT {types[-1] if types else 'NULL'}, sum({sign}) FROM {table.rows} "
            f"WHERE {kept} AND regexp_matches({text}, '[1-9]') GROUP BY ALL"
        )
        rows = table.connection.execute(query).fetchall()
        balance |= {label or profile.header[place]: count or 0 for label, count in rows}
    negative, positive = ([Quoted(name) for name in sorted(balance) if balance[name] * way > 0] for way in (-1, 1))
    if negative and positive:
        context.log.alert(StructureCode.SIGNS_DIFFER_BY_LABEL(negative=negative, positive=positive))


def _is_by_claim(profile: Profile) -> bool:
    return any(each.key in ("claim", "event") for each in profile.meanings)


def _long(table: SourceTable, naming: Naming, context: TableContext) -> TableOutline:
    own = context.trial(context.source)
    profile = Profile(apply_filters(table, context), own)
    keys = _key_roles(profile, own)
    money = _amount_roles(profile, keys, own)
    is_set = bool(set(context.source.columns) & {*LOSS_ROLES, "measure"})
    named = {each.any_measure for each in profile.meanings if each.any_measure} | set(context.source.columns)
    measures = named & set(LOSS_ROLES)
    if (
        not measures
        and naming.measure not in ORIGIN_MEASURES
        and ("amount" in money or named.isdisjoint(ORIGIN_MEASURES))
    ):
        measures = {naming.measure}
    sheet = naming.titles[-1] if naming.titles else ""
    entries = None if is_set else _entries(profile, keys, money, own)
    for entry in entries or ():
        _check_signs(entry, profile, own)
    return TableOutline(
        header=table.header,
        measures=frozenset(measures),
        labels={name: frozenset(profile.labels(place, MOST_LABELS)) for place, name in enumerate(table.header)},
        entries=entries,
        sheet=sheet,
        titled=kind_of(sheet),
        by_claim=_is_by_claim(profile),
        notes=own.log.findings,
    )


def _wide(block: Block) -> TableOutline:
    left = range(development_columns(block.header)[0])
    labels = {place: sorted({text for text in block.column(place) if text.strip()}) for place in left}
    places = [at for at in type_columns(block.header, labels) if any(kind_of(each).settings for each in labels[at])]
    rows = {tuple(cells[place] for place in places) for _, cells in block.rows if len(cells) > len(left)}
    entries = entries_by_type(block.header, places, rows, {}) if places else []
    by_kind: dict[AmountKind, dict[str, list[str]]] = {}
    for entry in entries:
        for name, own in entry.keep.items():
            kept = by_kind.setdefault(entry.kind, {}).setdefault(name, [])
            kept += [label for label in own if label not in kept]
    titled, texts = AmountKind(), describing_texts(block)
    for text in texts:
        titled = titled.within(kind_of(text))
    return TableOutline(
        header=block.header,
        measures=frozenset([measure_named(texts, any_part=True)]),
        labels={block.header[place]: frozenset(each) for place, each in labels.items()},
        entries=[AmountEntry(kind, {}, keep) for kind, keep in by_kind.items()] if len(by_kind) > 1 else (),
        sheet=block.sheet,
        titled=titled,
    )


def outline(source: Source, data: Data) -> list[TableOutline]:
    """A file that cannot be opened has none. The reading that follows says why."""
    found: list[TableOutline] = []

    def look(table: SourceTable | Block, naming: Naming, context: TableContext) -> None:
        if isinstance(table, Block):
            found.append(_wide(table))
        elif not is_cas_layout(table.header):
            found.append(_long(table, naming, context))

    with connect() as connection, suppress(InputError):
        read_source(connection, Path(), TableContext(data, source, None, "", FindingLog(), survey=look))
    return found
