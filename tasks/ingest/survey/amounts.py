"""Propose a long table's `amounts`, from its headers or from a column of types. The values strike out what is derived."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reserving_core.structure import BASES, LOSS
from tasks.ingest.reading import evidence, headers
from tasks.ingest.reading.amount_columns import MONEY_ROLES, Proposal, plausible_amounts, without_twins
from tasks.ingest.reading.columns import Roles
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT, TableContext
from tasks.ingest.reading.profile import Profile
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.survey.kinds import AmountKind, has_netted, kind_of

Columns = dict[AmountKind, Roles]
_BY_BASIS = ("premium", "commission")
_TYPE_TERMS = ("type", "category", "code", "basis", "component")
_MOST_TYPES = 40
_ADDED = ({"indemnity", "medical"}, {"direct", "assumed"}, {"salvage", "subrogation", "subro"})
"""Words of columns that are parts of one amount."""


@dataclass(frozen=True)
class Entry:
    """An entry of `amounts`, with its columns by their places."""

    kind: AmountKind
    columns: Roles
    keep: Mapping[str, list[str]] = field(default_factory=dict)

    def settings(self, header: Sequence[str]) -> dict[str, object]:
        with_bulk = bool({"bulk", "reported"} & set(self.columns))
        names = {AMBIGUOUS_INCURRED: "incurred" if with_bulk else "reported", AMOUNT_OR_COUNT: "reported"}
        columns = {names.get(role, role): _one([header[at] for at in places]) for role, places in self.columns.items()}
        keep = {"keep": {name: _one(labels) for name, labels in self.keep.items()}} if self.keep else {}
        return {**self.kind.settings, **({"columns": columns} if columns else {}), **keep}


def _one(names: list[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else names


def propose_entries(profile: Profile, keys: Roles, context: TableContext) -> list[Entry] | None:
    """Every amount of money, by component and basis. None where the headers leave that open."""
    taken = {place for role, places in keys.items() if role != "measure" for place in places}
    found: Roles = {}
    for place, meaning in enumerate(profile.meanings):
        if place not in taken and (role := "amount" if meaning.key == "amount" else meaning.any_measure):
            found.setdefault(role, []).append(place)
    rivals = plausible_amounts(Proposal(profile, context, keys, found))
    money = {role: places for role, places in rivals.items() if role in (*MONEY_ROLES, AMOUNT_OR_COUNT)}
    if typed := _by_type(profile, money or {"amount": rivals.get("amount", [])}, taken):
        return typed
    bare = [place for place in range(len(profile.header)) if place not in taken and _is_bare(place, profile)]
    # Columns headed only Indemnity and ALAE are payments, where no other measure is named.
    if bare and set(money) <= {"paid"}:
        money["paid"] = [*money.get("paid", []), *bare]
    columns: Columns = {}
    for role, place in ((role, place) for role in (*money, *_BY_BASIS) for place in (rivals | money).get(role, [])):
        kind = kind_of(profile.header[place])
        columns.setdefault(AmountKind(basis=kind.basis) if role in _BY_BASIS else kind, {}).setdefault(role, []).append(
            place
        )
    if not _without_wholes(columns, profile, context):
        return None
    merged: Columns = {}
    for kind, roles in columns.items():
        for role, places in roles.items():
            own = kind if role in _BY_BASIS else kind.settled
            merged.setdefault(own, {}).setdefault(role, []).extend(places)
    _without_netted(merged, profile, context)
    entries = [Entry(kind, without_twins(Proposal(profile, context, keys, roles))) for kind, roles in merged.items()]
    open_roles = [places for each in entries for places in each.columns.values() if not _are_parts(places, profile)]
    return None if open_roles else _in_order(entries)


def _is_bare(place: int, profile: Profile) -> bool:
    meaning = profile.meanings[place]
    named = set(meaning.terms) - {"amount", "gross", "net", "ceded"}
    only_kind = bool(named) and named <= {"indemnity", "medical", "expense", "loss"}
    return only_kind and not meaning.any_measure and profile.holds_numbers(place)


def _are_parts(places: Sequence[int], profile: Profile) -> bool:
    """Whether several columns for one measure are to be added."""
    own = [set(headers.words(name).split()) for name in profile.names(places)]
    differences = [each - set.intersection(*own) for each in own]
    return len(places) == 1 or any(all(each & group for each in differences) for group in _ADDED)


def _in_order(entries: Sequence[Entry]) -> list[Entry]:
    """The loss on its first basis leads, and premium comes last."""

    def rank(each: Entry) -> tuple[bool, int, bool, bool]:
        component, basis = each.kind.component, each.kind.basis or "gross"
        return not component, [*BASES].index(basis), component != LOSS, component == "salvage"  # type: ignore[arg-type]

    return sorted(entries, key=rank)


def _is_reserved(roles: Roles) -> bool:
    return bool(set(roles) - {"paid"})


def _without_wholes(columns: Columns, profile: Profile, context: TableContext) -> bool:
    """Leave out the totals of the components. False if the loss alone lacks a measure that only a total has."""
    for kind in [each for each in columns if not each.component]:
        parts = {
            each.component: roles for each, roles in columns.items() if each.component and each.basis == kind.basis
        }
        for role, places in list(columns[kind].items()) if set(parts) - {LOSS} else []:
            wholes = [place for place in places if role not in _BY_BASIS and _is_whole(place, role, parts, profile)]
            if not wholes:
                continue
            rest = {
                each: own
                for each, own in (columns[kind] | {role: [at for at in places if at not in wholes]}).items()
                if own
            }
            loss = {each: own for each, own in (rest | parts.get(LOSS, {})).items() if each not in _BY_BASIS}
            if not (_is_reserved(loss) if role != "paid" else "paid" in loss):
                return False
            context.note(StructureCode.TOTAL_COLUMNS_LEFT_OUT(columns=profile.names(wholes)))
            columns[kind] = rest
    return True


def _is_whole(place: int, role: str, parts: Mapping[str | None, Roles], profile: Profile) -> bool:
    meaning, has_expenses = profile.meanings[place], bool(set(parts) - {LOSS, "salvage"})
    if has_netted(profile.header[place], "dcc") or (meaning.has("total") and has_expenses):
        return True
    alike = ("paid", "case") if role in ("reported", AMBIGUOUS_INCURRED) else ()
    own = {
        name: roles.get(role) or [at for each in alike for at in roles.get(each, [])] for name, roles in parts.items()
    }
    costs = [at for name, places in own.items() if name != "salvage" for at in places]
    if not own.get(LOSS) or costs == own[LOSS] and not own.get("salvage"):
        return False
    recovered = profile.total(own["salvage"]).fillna(0) if own.get("salvage") else 0
    return any(evidence.agree(profile.amounts(place), profile.total(costs) + sign * recovered) for sign in (0, 1, -1))


def _without_netted(columns: Columns, profile: Profile, context: TableContext) -> None:
    """Leave out what another column already allows for, and a net that is only gross less the others."""
    losses = [kind for kind in columns if kind.component == LOSS]
    for kind in [each for each in columns if each.component not in (None, LOSS)]:
        named = [name for each in losses for places in columns[each].values() for name in profile.names(places)]
        if netted := [name for name in named if has_netted(name, kind.component or "")]:
            left = profile.names([place for places in columns.pop(kind).values() for place in places])
            context.note(StructureCode.NETTED_COLUMNS_LEFT_OUT(columns=left, read=netted[0]))
    net, gross = (columns.get(AmountKind(LOSS, basis), {}) for basis in ("net", "gross"))
    gross = gross or columns.get(AmountKind(LOSS), {})
    salvage = [at for kind, roles in columns.items() if kind.component == "salvage" for at in roles.get("paid", [])]
    ceded = columns.get(AmountKind(LOSS, "ceded"), {}).get("paid", [])
    if not (salvage and net.get("paid") and gross.get("paid")):
        return
    gap = profile.total(gross["paid"]) - profile.total(net["paid"])
    gap -= profile.total(ceded).abs().fillna(0) if ceded else 0
    recovered = profile.total(salvage).fillna(0)
    if any(evidence.agree(gap, sign * recovered, least=1) for sign in (1, -1)):
        left = profile.names([place for places in columns.pop(AmountKind(LOSS, "net")).values() for place in places])
        context.note(StructureCode.TOTAL_COLUMNS_LEFT_OUT(columns=left))
        # Such a gross is before recoveries, and says nothing of reinsurance.
        if not ceded:
            for kind in [each for each in columns if each.component and each.basis == "gross"]:
                columns[AmountKind(kind.component)] = columns.pop(kind)


def _says(label: str) -> tuple[AmountKind, str | None]:
    return kind_of(label), headers.meaning(label).any_measure or headers.measure_in(label, any_part=True)


def type_columns(header: Sequence[str], labels: Mapping[int, Sequence[str]]) -> list[int]:
    """The columns of which every label names a component, a basis or a measure, and not all the same."""
    said = {place: [_says(label) for label in own if not headers.is_total(label)] for place, own in labels.items()}
    return [
        place
        for place, own in said.items()
        if len(set(own)) > 1
        and all(kind.settings or measure for kind, measure in own)
        and headers.key_of(header[place]) not in ("line", "status")
    ]


def typed_entries(
    header: Sequence[str], places: Sequence[int], rows: Sequence[Sequence[str]], money: Roles
) -> list[Entry]:
    """An entry for each mix of labels in `rows`. Those that mean the same, and differ in one column, are joined."""
    entries: dict[object, Entry] = {}
    for labels in sorted(each for each in rows if any(each) and not any(map(headers.is_total, each))):
        kind, measure = AmountKind(), None
        for own, named in map(_says, labels):
            kind, measure = kind.within(own), named if named not in (None, "paid") else measure or named
        columns = {(measure or "paid") if role == "amount" else role: own for role, own in money.items()}
        kind = AmountKind(basis=kind.basis) if measure in _BY_BASIS else kind.settled
        keep = {header[place]: [label] for place, label in zip(places, labels, strict=True)}
        entry = entries.setdefault((kind, measure, *labels[:-1]), Entry(kind, columns, keep))
        if labels[-1] not in (last := entry.keep[header[places[-1]]]):
            last.append(labels[-1])
    return _in_order(list(entries.values()))


def _by_type(profile: Profile, money: Roles, taken: set[int]) -> list[Entry]:
    if not all(len(places) == 1 for places in money.values()):
        return []
    words = [at for at in range(len(profile.header)) if at not in taken and profile.holds_words(at)]
    labels = {at: own for at in words if len(own := profile.labels(at)) <= _MOST_TYPES}
    if not (places := type_columns(profile.header, labels)):
        return []
    table = profile.table
    rows = table.connection.execute(
        f"SELECT DISTINCT {', '.join(map(table.text, places))} FROM {table.rows}"
    ).fetchall()
    known = [
        row
        for row in rows
        if all(
            label != profile.header[at] and any(map(bool, (_says(label)[0].settings, _says(label)[1])))
            for at, label in zip(places, row, strict=True)
        )
    ]
    entries = typed_entries(profile.header, places, known, money)
    # A table of cells may name its measures in a column, with no help from `amounts`.
    by_claim = any(each.key in ("claim", "event") for each in profile.meanings)
    several = len({each.kind for each in entries if each.kind.component}) > 1 or not entries[0].kind.component
    return entries if several or (by_claim and len({role for each in entries for role in each.columns}) > 1) else []
