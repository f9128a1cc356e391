"""Choose a long table's amounts. Headers propose columns for each measure, and each test strikes some out."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations, product

from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.triangle import COUNT_MEASURES
from tasks.ingest.codes import DataCode, Quoted
from tasks.ingest.reading import evidence
from tasks.ingest.reading.age_tables import LARGEST_RATIO
from tasks.ingest.reading.choices import OpenQuestionError, Settings
from tasks.ingest.reading.columns import AMOUNT_ROLES, LOSS_ROLES, Roles
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT, TableContext
from tasks.ingest.reading.profile import Profile

MONEY_ROLES = ("paid", "case", "reported", AMBIGUOUS_INCURRED, "incurred", "bulk")
_TINY = 0.01
_VARIANTS = frozenset({"cumulative", "incremental", "in", "period", "earned", "written"})


@dataclass
class Candidates:
    """`rivals` has the columns that may still fill each role. `fixed` has the keys, and the amounts that were set."""

    profile: Profile
    context: TableContext
    fixed: Roles
    rivals: Roles = field(default_factory=dict)

    def places(self, *roles: str) -> list[int]:
        return [place for role in roles for place in self.fixed.get(role, self.rivals.get(role, []))]

    def contested(self) -> list[tuple[str, list[int]]]:
        return [(role, places) for role, places in self.rivals.items() if len(places) > 1]

    def strike(self, places: Sequence[int]) -> None:
        kept = {role: [place for place in rivals if place not in places] for role, rivals in self.rivals.items()}
        self.rivals = {role: rivals for role, rivals in kept.items() if rivals}

    def keep(self, role: str, kept: Sequence[int]) -> None:
        self.strike([place for place in self.rivals[role] if place not in kept])

    def move(self, place: int, role: str) -> None:
        self.strike([place])
        if role not in self.fixed:
            self.rivals.setdefault(role, []).append(place)

    def quoted(self, places: Sequence[int]) -> list[Quoted]:
        return [*map(Quoted, self.profile.names(places))]


def choose_amounts(profile: Profile, found: Roles, fixed: Roles, context: TableContext) -> Roles:
    """The one column that is left for each measure. Raises `OpenQuestionError` if several are."""
    proposal = Candidates(profile, context, fixed, {role: list(found[role]) for role in AMOUNT_ROLES if role in found})
    if any(each.columns for each in context.source.amounts):
        proposal.strike([place for role in (*MONEY_ROLES, AMOUNT_OR_COUNT) for place in found.get(role, [])])
    for test in _TESTS:
        test(proposal)
    if contested := proposal.contested():
        role, places = contested[0]
        question = partial(DataCode.AMBIGUOUS_COLUMNS, columns=proposal.quoted(places), role=_setting(role, proposal))
        raise OpenQuestionError(question, _readings(proposal), [_setting(role, proposal) for role, _ in contested])
    return proposal.rivals


def plausible_amounts(proposal: Candidates) -> Roles:
    """The columns that are left by the tests that hold whatever their component or basis."""
    for test in (_without_names, _without_other_dates, _counts_or_money, _without_averages):
        test(proposal)
    return proposal.rivals


def without_twins(proposal: Candidates) -> Roles:
    """Of the columns of one component on one basis, those that do not only repeat others."""
    for test in (_one_of_twins, _by_variant, _whole_before_parts, _paid_plus_case, _incurred_without_bulk):
        test(proposal)
    return proposal.rivals


def _without_names(proposal: Candidates) -> None:
    """A column such as Reported by, or Case manager."""
    places = [place for places in proposal.rivals.values() for place in places]
    if len(places) > 1:
        proposal.strike([place for place in places if proposal.profile.holds_words(place)])


def _without_other_dates(proposal: Candidates) -> None:
    """An ultimate, a forecast or an opening balance is no amount at the row's own valuation."""
    meanings = proposal.profile.meanings
    places = [place for role in MONEY_ROLES if role != "bulk" for place in proposal.rivals.get(role, [])]
    # Beside IBNR, an ultimate is the incurred that includes it.
    terms = ("projected", "previous", "start", *([] if proposal.places("bulk") else ["ultimate"]))
    earlier = [place for place in places if re.search(r"\bprior\b(?! to)", " ".join(meanings[place].terms))]
    others = [place for place in places if meanings[place].has(*terms) or place in earlier]
    if others and set(proposal.places("paid", "reported", "incurred", AMBIGUOUS_INCURRED)) - set(others):
        proposal.context.note(DataCode.OTHER_DATE_COLUMNS_LEFT_OUT(columns=proposal.quoted(others)))
        proposal.strike(others)


def _without_tiny_reported(proposal: Candidates) -> None:
    """A loss ratio or a logarithm may be headed incurred, with nothing beside it from which it follows."""
    profile = proposal.profile
    paid = [*map(profile.amounts, proposal.places("paid"))]
    for place in [place for role in ("reported", AMBIGUOUS_INCURRED) for place in proposal.rivals.get(role, [])]:
        values = profile.amounts(place)
        if 0 < evidence.scale(values, paid) < _TINY and not evidence.is_whole(values) and values.max() < LARGEST_RATIO:
            proposal.context.warn(DataCode.TINY_COLUMN_LEFT_OUT(column=profile.header[place]))
            proposal.strike([place])


def _counts_or_money(proposal: Candidates) -> None:
    """Counts are whole numbers, and as a rule far below the money."""
    profile, taken = proposal.profile, {place for places in proposal.fixed.values() for place in places}
    unsure = {place: each.count for place, each in enumerate(profile.meanings) if each.count and place not in taken}
    unsure = {place: count for place, count in unsure.items() if not profile.holds_words(place)}
    money = [place for place in proposal.places(*MONEY_ROLES) if place not in unsure]
    for place, count in sorted(unsure.items(), key=lambda pair: pair[1]):
        if count == "reported_count":
            if role := _reported_role(place, money, proposal):
                proposal.move(place, role)
        elif not evidence.is_whole(profile.amounts(place)):
            proposal.strike([place])
        elif not profile.meanings[place].measure and not proposal.places("claim", count):
            largest = [profile.amounts(each) for each in money]
            if evidence.scale(profile.amounts(place), largest) < evidence.FAR_BELOW or len(unsure) > 1:
                proposal.move(place, count)


def _reported_role(place: int, money: list[int], proposal: Candidates) -> str | None:
    """For a column headed Reported, or Reported claims. None leaves it to be judged beside the other extracts."""
    profile, meanings = proposal.profile, proposal.profile.meanings
    values, says_claims = profile.amounts(place), meanings[place].has("claims", "claim")
    if not evidence.is_whole(values) or proposal.places("reported_count") or _adds_up(proposal, reported=[place]):
        return "reported"
    counts = proposal.places("closed_count", "open_count")
    like_counts = 1 <= evidence.scale(values, [*map(profile.amounts, counts)]) <= 5
    like_twin = like_counts and any(meanings[each].count for each in counts)
    paid = [each for each in proposal.places("paid") if each in money]
    size = evidence.scale(values, [*map(profile.amounts, paid or money)])
    if math.isnan(size):
        if like_twin or (like_counts and says_claims):
            return "reported_count"
        return None if says_claims and not proposal.places("claim") else "reported"
    if size < (evidence.NEAR if says_claims or like_counts else evidence.FAR_BELOW):
        return "reported_count"
    # Counts can be as large as money that is in thousands, so the other headers have a say too.
    taken = not proposal.places("bulk") and set(proposal.places("reported", AMBIGUOUS_INCURRED)) - {place}
    odd_one_out = says_claims and not any(meanings[each].has("claims", "claim") for each in money)
    if not (like_twin or (odd_one_out and (taken or size > 3))):
        return "reported"
    if taken:
        return "reported_count"
    roles, column = ("reported", "reported_count"), profile.header[place]
    readings = [{f"columns.{role}": (column,)} for role in roles]
    raise OpenQuestionError(partial(DataCode.AMOUNT_OR_COUNT, column=column), readings, roles)


def _without_rivals_of_settings(proposal: Candidates) -> None:
    """A role that was set has no other column, and a named measure leaves no room for a bare amount."""
    closed = set(proposal.fixed)
    if "reported" in closed and not proposal.places("bulk"):
        closed.add(AMBIGUOUS_INCURRED)
    if proposal.places(*(role for role in LOSS_ROLES if role != "amount")):
        closed.add("amount")
    proposal.rivals = {role: places for role, places in proposal.rivals.items() if role not in closed}


def _on_basis(proposal: Candidates) -> None:
    """Those that `reinsurance` asks for; or, if no header says so, those that say neither. Ceded is never assumed."""
    context, meanings = proposal.context, proposal.profile.meanings
    money = proposal.places(*MONEY_ROLES, "premium")
    ceded = [place for place in money if meanings[place].basis == "ceded"]
    chosen = {place for places in proposal.fixed.values() for place in places}
    if context.source.basis == "ceded":
        for role, places in proposal.contested():
            proposal.keep(role, [place for place in places if place in ceded] or places)
        return
    if len(ceded) < len(money) and chosen.isdisjoint(ceded):
        proposal.strike(ceded)
    if not (wanted := context.reinsurance):
        return
    for role, places in list(proposal.rivals.items()):
        if fitting := [place for place in places if meanings[place].basis == wanted]:
            proposal.keep(role, fitting)
            continue
        # Beside a ceded column, one that says nothing is gross.
        own = set(meanings[places[0]].terms) & {"paid", "payment", "case", "reported", "incurred", "premium"}
        is_gross = any(each.has("ceded") and each.has(*own) for each in meanings)
        unstated = [place for place in places if not meanings[place].basis]
        if not unstated or (wanted == "net" and is_gross):
            column = proposal.profile.header[places[0]]
            raise context.bad_input(DataCode.NO_COLUMN_ON_BASIS(basis=wanted, column=column))
        if any(each.measure and each.basis for each in meanings) and role not in ("exposure", *COUNT_MEASURES):
            context.alert(DataCode.COLUMN_BASIS_ASSUMED(column=proposal.profile.header[unstated[0]], basis=wanted))
        proposal.keep(role, unstated)


def _without_averages(proposal: Candidates) -> None:
    """A column that is other amounts divided by a count, an exposure or a premium."""
    profile = proposal.profile
    divisors = proposal.places(*COUNT_MEASURES, "exposure", "premium")
    divisors = [place for place in divisors if profile.amounts(place).median() > 1]
    money = [place for role in MONEY_ROLES for place in proposal.rivals.get(role, [])]
    for place, divisor in product(money, divisors):
        sums = [[each] for each in proposal.places(*MONEY_ROLES)]
        sums += map(list, product(proposal.places("paid"), proposal.places("case")))
        for parts in (parts for parts in sums if place not in parts):
            ratio = profile.total(parts) / profile.amounts(divisor)
            if any(evidence.agree(profile.amounts(place), ratio * unit, 0.51) for unit in (1, 100, 1000)):
                column, sources = profile.header[place], proposal.quoted([*parts, divisor])
                proposal.context.note(DataCode.RATIO_COLUMN_LEFT_OUT(column=column, sources=sources))
                proposal.strike([place])
                break


def _one_of_twins(proposal: Candidates) -> None:
    """Of increments and their running total, either gives the triangle. Of copies, the first serves."""
    profile, context = proposal.profile, proposal.context
    for role, places in proposal.contested():
        timeline = profile.timeline(proposal.fixed)
        events = any(profile.meanings[place].key == "event" for place in proposal.places("development"))
        for first, second in permutations(places, 2):
            if not {first, second} <= set(proposal.rivals[role]):
                continue
            ones, others = profile.amounts(first), profile.amounts(second)
            same_kind = profile.meanings[first].basis == profile.meanings[second].basis
            same_kind &= profile.meanings[first].component == profile.meanings[second].component
            if same_kind and profile.is_whole and len(ones) > 2 and ones.equals(others):
                proposal.strike([second])
                code, read, left = DataCode.COPIED_COLUMN_LEFT_OUT, first, second
            elif evidence.is_running_total(timeline.assign(amount=others), ones):
                read, left = (first, second) if events or context.source.incremental else (second, first)
                proposal.strike([left])
                code = DataCode.RUNNING_TOTAL_LEFT_OUT if left == second else DataCode.INCREMENTS_COLUMN_LEFT_OUT
            else:
                continue
            context.note(code(column=profile.header[left], read=profile.header[read]))


def _by_variant(proposal: Candidates) -> None:
    """Of headers that differ only in such words, the cumulative or the earned one."""
    meanings = proposal.profile.meanings
    for role, places in proposal.contested():
        if len({frozenset(meanings[place].terms) - _VARIANTS for place in places}) == 1:
            proposal.keep(role, [place for place in places if meanings[place].has("cumulative", "earned")] or places)


def _whole_before_parts(proposal: Candidates) -> None:
    """Total paid is read, and its own parts are not."""
    profile, meanings = proposal.profile, proposal.profile.meanings
    for role, places in proposal.contested():
        for whole in places if len(places) > 2 and len({meanings[place].basis for place in places}) == 1 else []:
            parts = [place for place in places if place != whole]
            titled = meanings[whole].has("total") and len(meanings[whole].terms) == 2
            titled &= all(meanings[place].component for place in parts)
            reinsured = any(meanings[place].has("reinsurance") for place in places)
            if titled or (not reinsured and evidence.agree(profile.amounts(whole), profile.total(parts))):
                message = DataCode.PART_COLUMNS_LEFT_OUT(columns=proposal.quoted(parts), read=profile.header[whole])
                proposal.context.note(message)
                proposal.keep(role, [whole])
                break


def _components(place: int, proposal: Candidates) -> set[str]:
    """A total beside expenses includes them. Any other column that names no component is of losses."""
    profile, own = proposal.profile, proposal.profile.meanings[place]
    if own.component:
        return {own.component}
    if not any(each.measure and each.component == "dcc" for each in profile.meanings):
        return {"loss"}
    parts = [at for at, each in enumerate(profile.meanings) if each.measure == own.measure and each.component]
    adds_up = len(parts) > 1 and evidence.agree(profile.amounts(place), profile.total(parts))
    return {"loss", "dcc"} if adds_up or own.has("total", "expense") else {"loss"}


def _one_component(proposal: Candidates) -> None:
    """Every measure is of the same thing: what the columns that were set hold, or a total does, or else the loss."""
    meanings, source = proposal.profile.meanings, proposal.context.source
    if any(each.columns for each in source.amounts):
        return
    held = {place: _components(place, proposal) for place in proposal.places(*MONEY_ROLES)}
    chosen = [place for role in MONEY_ROLES for place in proposal.fixed.get(role, [])]
    totals = [places[0] for role, places in proposal.rivals.items() if role in MONEY_ROLES and len(places) == 1]
    totals = [place for place in totals if len(held[place]) > 1]
    wanted = set().union(*(held[place] for place in chosen or totals)) or {source.component or "loss"}
    rivals = [proposal.rivals[role] for role in MONEY_ROLES if role in proposal.rivals]
    # With nothing to show that other columns are of another kind, a table of expenses is read as it stands.
    contrasted = any(len({frozenset(held[place]) for place in places}) > 1 for places in rivals)
    if contrasted or any(meanings[place].component in wanted for place in held):
        proposal.strike([place for places in rivals for place in places if not held[place] & wanted])
    read = proposal.places(*MONEY_ROLES)
    expenses = [at for at, each in enumerate(meanings) if each.measure in MONEY_ROLES and each.component == "dcc"]
    if expenses and read and not source.component and all("dcc" not in held[place] for place in read):
        proposal.context.alert(DataCode.EXPENSE_NOT_READ(columns=proposal.quoted(expenses)))


def _adds_up(proposal: Candidates, reported: Sequence[int]) -> list[tuple[int, int, int]]:
    """The columns of paid, case and reported, of which the first two add up to the third."""
    amounts = proposal.profile.amounts
    sums = product(proposal.places("paid"), proposal.places("case"), reported)
    return [(a, b, total) for a, b, total in sums if evidence.agree(amounts(a) + amounts(b), amounts(total))]


def _paid_plus_case(proposal: Candidates) -> None:
    """Of the columns for reported, those that are paid plus case, where those two are in no doubt."""
    if len(proposal.places("paid")) == len(proposal.places("case")) == 1:
        for role in (role for role, _ in proposal.contested() if role in ("reported", AMBIGUOUS_INCURRED)):
            if sums := _adds_up(proposal, proposal.rivals[role]):
                proposal.keep(role, [total for _, _, total in sums])


def _incurred_without_bulk(proposal: Candidates) -> None:
    """Beside IBNR, an incurred that is just paid plus case does not include it."""
    bulk, incurred = proposal.places("bulk"), proposal.rivals.get(AMBIGUOUS_INCURRED, [])
    if len(bulk) == len(incurred) == 1 and not proposal.places("reported", "incurred"):
        amounts = proposal.profile.amounts
        parts = [amounts(a) + amounts(b) for a, b, _ in _adds_up(proposal, incurred)]
        with_bulk = amounts(bulk[0]).abs() > 3
        if any(evidence.agree(each[with_bulk], amounts(incurred[0])[with_bulk]) for each in parts):
            proposal.move(incurred[0], "reported")


_TESTS: tuple[Callable[[Candidates], None], ...] = (
    _without_names,
    _without_other_dates,
    _counts_or_money,
    _without_rivals_of_settings,
    _on_basis,
    _without_averages,
    _one_of_twins,
    _by_variant,
    _whole_before_parts,
    _one_component,
    _without_tiny_reported,
    _paid_plus_case,
    _incurred_without_bulk,
)


def _setting(role: str, proposal: Candidates) -> str:
    """The role's name under `columns`."""
    if role == AMBIGUOUS_INCURRED:
        return "incurred" if proposal.places("bulk", "reported") else "reported"
    return "reported_count" if role == AMOUNT_OR_COUNT else role


def _readings(proposal: Candidates) -> list[Settings]:
    """The readings that are left. Roles whose columns differ in the same words are settled together."""
    profile, contested = proposal.profile, proposal.contested()
    bases = [{profile.meanings[place].basis for place in places} for _, places in contested]
    if any({"net", "gross"} <= each for each in bases):
        return [{"reinsurance": "net"}, {"reinsurance": "gross"}]

    def by_difference(places: list[int]) -> dict[frozenset[str], int]:
        common = frozenset.intersection(*(frozenset(profile.meanings[place].terms) for place in places))
        return {frozenset(profile.meanings[place].terms) - common: place for place in places}

    (first_role, first), *rest = contested
    kinds = by_difference(first)
    together = {first_role: first}
    for role, places in rest if len(kinds) == len(first) else []:
        if (own := by_difference(places)).keys() == kinds.keys():
            together[role] = [own[kind] for kind in kinds]
    picks = [[number] for number in range(len(first))]
    # Parts of a whole, such as indemnity and medical, are most often wanted together.
    is_whole = any(not kind or kind & {"total", "and", "including"} for kind in kinds)
    if len(bases[0]) == 1 and not is_whole and len(kinds) == len(first) and first_role not in ORIGIN_MEASURES:
        picks.insert(0, list(range(len(first))))
    return [
        {
            f"columns.{_setting(role, proposal)}": tuple(profile.header[places[number]] for number in pick)
            for role, places in together.items()
        }
        for pick in picks
    ]
