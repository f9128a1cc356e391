"""Each pick, tail, a priori, weighting, override and other setting that differs between two recorded studies."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, get_args

from reserving_core.messages import Message
from reserving_core.structure import Part
from tasks.runs.codes import RunCode
from tasks.runs.history import Run
from tasks.runs.picks import PartPicks, PickKey, PickKind, RecordedPick, stored_picks
from tasks.study.prior import matched_parts


@dataclass(frozen=True)
class PickDifference:
    """`name` is the part's. `before` or `after` is None where that run has no such thing."""

    name: str
    part: Part
    key: PickKey
    before: RecordedPick | None
    after: RecordedPick | None

    def record(self) -> dict[str, Any]:
        sides = {"before": self.before and vars(self.before), "after": self.after and vars(self.after)}
        return {"part": self.name, **vars(self.part), "pick": str(self.key), **vars(self.key), **sides}


def _order(key: PickKey) -> tuple[int, str, int, str]:
    return get_args(PickKind).index(key.kind), key.of, int(key.at.split("-")[0]) if key.kind == "factor" else 0, key.at


def _value(pick: RecordedPick | None) -> Any:
    return pick.value if pick else None


def _differences(name: str, was: PartPicks, now: PartPicks) -> Iterator[PickDifference]:
    """Both files are read on the later origins, so a rule that has only met a new year has not changed."""
    measures = tuple(dict.fromkeys((*now.measures, *was.measures)))
    was, now = replace(was, measures=measures), replace(now, measures=measures)
    then, old, new = was.given(), was.given(now.calendar), now.given()
    for key in sorted(new | old, key=_order):
        before, after = old.get(key), new.get(key)
        if _value(before) == _value(after):
            continue
        is_new = key.kind in ("a_priori", "weights") and key.at not in was.calendar.origins
        if not is_new and _value(before) == _value(then.get(key)):
            before = then.get(key)
        else:  # The earlier run did not have the origin, or gave it the weights of another age.
            before = before or RecordedPick(None, "The default", given=False)
            before = replace(before, text=f"{before.text} (by the earlier rule)")
        yield PickDifference(name, now.part, key, before or was.worked_out(key), after or now.worked_out(key))


def _study_of(run: Run) -> Run | None:
    """A close makes no picks, and stands for the study that it rolls forward."""
    if run.manifest.kind == "study":
        return run
    folder = run.folder.resolve().with_name(str(run.manifest.study))
    return Run.open(folder).verified() if folder.is_dir() else None


def pick_differences(earlier: Run, later: Run) -> tuple[list[PickDifference] | None, list[Message]]:
    """With warnings of what could not be compared. There is no list if a close's study is not beside it."""
    first, second = _study_of(earlier), _study_of(later)
    if first is None or second is None:
        close = later if first else earlier
        return None, [RunCode.PICKS_NEED_STUDY(close=close.id, study=close.manifest.study)]
    was, now, parts = stored_picks(first), stored_picks(second), first.structure().parts
    pairs = matched_parts(first.structure(), second.structure())
    pairs |= {name: name for name, each in now.items() if each.origins is None and name in was and name not in parts}
    found = [each for name, old in pairs.items() for each in _differences(name, was[old], now[name])]
    alone = [*(name for name in was if name not in pairs.values()), *(name for name in now if name not in pairs)]
    return found, [RunCode.PICKS_OF_ONE_RUN(parts=list(dict.fromkeys(alone)))] if alone else []
