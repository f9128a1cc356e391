"""Each pick, tail, a priori, weighting, override and other setting that differs between two studies."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

from reserving_core.structure import Part
from tasks.runs.history import Run
from tasks.runs.picks import PartPicks, PickKey, PickKind, PickValue, stored_picks


@dataclass(frozen=True)
class ChangedPick:
    """`before` or `after` is None where that run has no such thing."""

    name: str
    part: Part
    key: PickKey
    before: PickValue | None
    after: PickValue | None

    def record(self) -> dict[str, Any]:
        sides = {"before": self.before and vars(self.before), "after": self.after and vars(self.after)}
        return {"part": self.name, **vars(self.part), "pick": str(self.key), **vars(self.key), **sides}


def _changes(name: str, was: PartPicks, now: PartPicks) -> Iterator[ChangedPick]:
    """Both files are read on the later origins, so a rule that has only met a new year has not changed."""
    old, new = was.given(now.calendar), now.given()
    for key in sorted(new | old, key=_order):
        before, after = old.get(key), new.get(key)
        if key.of.removeprefix("development.").partition(".")[0] in set(was.measures) ^ set(now.measures):
            if key.kind == "setting":
                continue  # A measure that only one run has brings its default rule with it.
        if before is None or after is None or before.value != after.value:
            yield ChangedPick(name, now.part, key, before or was.worked_out(key), after or now.worked_out(key))


def _order(key: PickKey) -> tuple[int, str, int, str]:
    return get_args(PickKind).index(key.kind), key.of, int(key.at.split("-")[0]) if key.kind == "factor" else 0, key.at


def changed_picks(earlier: Run, later: Run) -> tuple[list[ChangedPick], list[str]]:
    """With the names of the parts that only one of the two studies has."""
    was, now = stored_picks(earlier), stored_picks(later)
    named = all(any(each.part.basis for each in side.values()) for side in (was, now))
    changes, paired = list[ChangedPick](), set[str]()
    alone = []
    for name, own in now.items():
        # Data that name no basis match the part on the headline basis.
        found = [
            old
            for old, each in was.items()
            if (each.part.segment, each.part.component) == (own.part.segment, own.part.component)
            and (each.part.basis == own.part.basis or not named)
        ]
        alike = [
            each
            for each in now.values()
            if (each.part.segment, each.part.component) == (own.part.segment, own.part.component)
        ]
        if len(found) == 1 and (named or len(alike) == 1):
            changes += _changes(name, was[found[0]], own)
            paired.add(found[0])
        else:
            alone.append(name)
    return changes, [*alone, *(name for name in was if name not in paired)]
