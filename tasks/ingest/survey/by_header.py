"""Propose `amounts` for a table with columns for each component and basis. The values strike out what is derived."""

from collections.abc import Mapping, Sequence

from reserving_core.structure import LOSS
from tasks.ingest.codes import Quoted
from tasks.ingest.reading import evidence, headers
from tasks.ingest.reading.amount_columns import Candidates, without_twins
from tasks.ingest.reading.columns import Roles
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, TableContext
from tasks.ingest.reading.profile import Profile
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.survey.kinds import OF_A_BASIS, AmountEntry, AmountKind, allows_for, kind_of

Columns = dict[AmountKind, Roles]
_ADDED = ({"indemnity", "medical"}, {"direct", "assumed"}, {"salvage", "subrogation", "subro"})
"""The words of columns that are parts of one amount."""


def entries_by_header(profile: Profile, money: Roles, keys: Roles, context: TableContext) -> list[AmountEntry] | None:
    """`money` has the columns of each measure. None where they leave the reading open."""
    said = [(kind_of(profile.header[place]), role, place) for role, places in money.items() for place in places]
    wholes = [(kind, role, place) for kind, role, place in said if _is_whole(kind, role, place, said, profile)]
    columns: Columns = {}
    for kind, role, place in (each for each in said if each not in wholes):
        columns.setdefault(kind.of_measure(role), {}).setdefault(role, []).append(place)
    # A total can give way to its parts only if the loss has that measure on its own.
    for kind, role, _ in wholes:
        own = set(columns.get(kind.of_measure(role), {}))
        if not (own & {"paid"} if role == "paid" else own - {"paid"}):
            return None
    left_out = [place for _, _, place in wholes] + _take_derived_net(columns, profile)
    if left_out:
        context.note(StructureCode.TOTAL_COLUMNS_LEFT_OUT(columns=[*map(Quoted, profile.names(left_out))]))
    _take_what_is_allowed_for(columns, profile, context)
    entries = [
        AmountEntry(kind, without_twins(Candidates(profile, context, keys, roles))) for kind, roles in columns.items()
    ]
    settled = all(_are_parts(places, profile) for each in entries for places in each.columns.values())
    return entries if settled else None


def _are_parts(places: Sequence[int], profile: Profile) -> bool:
    """Whether a measure has one column, or several that are to be added."""
    own = [set(headers.words(name).split()) for name in profile.names(places)]
    differences = [each - set.intersection(*own) for each in own]
    return len(places) == 1 or any(all(each & group for each in differences) for group in _ADDED)


def _is_whole(
    kind: AmountKind, role: str, place: int, said: Sequence[tuple[AmountKind, str, int]], profile: Profile
) -> bool:
    """Whether a column is the sum of components that have their own."""
    beside = [(each.component, own, at) for each, own, at in said if each.component and each.basis == kind.basis]
    components = {component for component, _, _ in beside}
    if kind.component or role in OF_A_BASIS or not components - {LOSS}:
        return False
    if components - {LOSS, "salvage"} and (
        profile.meanings[place].has("total") or allows_for(profile.header[place], "dcc")
    ):
        return True
    terms: dict[str, list[int]] = {}
    for component in components:
        held = {each: [at for one, own, at in beside if (one, own) == (component, each)] for _, each, _ in beside}
        parts = ("paid", "case") if role in ("reported", AMBIGUOUS_INCURRED) else ()
        terms[component] = held.get(role) or [at for each in parts for at in held.get(each, [])]
    salvage = terms.pop("salvage", [])
    costs = [at for places in terms.values() for at in places]
    if not terms.get(LOSS):
        return False
    recovered = profile.total(salvage).fillna(0) if salvage else 0
    amounts = profile.amounts(place)
    is_loss = (amounts - profile.total(terms[LOSS])).abs().max() < 1.5
    return not is_loss and any(evidence.agree(amounts, profile.total(costs) + sign * recovered) for sign in (0, 1, -1))


def _places(roles: Mapping[str, Sequence[int]]) -> list[int]:
    return [place for places in roles.values() for place in places]


def _take_derived_net(columns: Columns, profile: Profile) -> list[int]:
    """Take out a net that is net of salvage too, and return its columns. The salvage would come off it twice."""
    paid = {kind: roles["paid"] for kind, roles in columns.items() if "paid" in roles}
    gross = paid.get(AmountKind(LOSS, "gross")) or paid.get(AmountKind(LOSS))
    net, ceded = (paid.get(AmountKind(LOSS, basis)) for basis in ("net", "ceded"))
    salvage = [place for kind, places in paid.items() if kind.component == "salvage" for place in places]
    if not (gross and net and salvage):
        return []
    gap = profile.total(gross) - profile.total(net) - (profile.total(ceded).abs().fillna(0) if ceded else 0)
    if not any(evidence.agree(gap, sign * profile.total(salvage).fillna(0), least=1) for sign in (1, -1)):
        return []
    # With nothing ceded, that gross is only before recoveries, and says nothing of reinsurance.
    for kind in [] if ceded else [each for each in columns if each.component and each.basis == "gross"]:
        columns.setdefault(AmountKind(kind.component), {}).update(columns.pop(kind))
    return _places(columns.pop(AmountKind(LOSS, "net")))


def _take_what_is_allowed_for(columns: Columns, profile: Profile, context: TableContext) -> None:
    losses = profile.names([place for kind in columns if kind.component == LOSS for place in _places(columns[kind])])
    for kind in list(columns):
        if holding := [name for name in losses if allows_for(name, kind.component)]:
            left_out = [*map(Quoted, profile.names(_places(columns.pop(kind))))]
            context.note(StructureCode.NETTED_COLUMNS_LEFT_OUT(columns=left_out, read=holding[0]))
