"""Put one pick into a study file's values, under its own segment and part, so that no other changes."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from itertools import groupby
from typing import Any

from reserving_core.calendar import Calendar
from reserving_core.structure import Part, Structure
from schemas.close import Close
from schemas.study import Plan, PoolPlan
from tasks.config.study_file import StudyFile, expand, settings_of
from tasks.ingest.book import Book
from tasks.study.planned_methods import default_methods, qualified_name

Values = dict[str, Any]


def _origin(label: str) -> int | str:
    return int(label) if label.isdigit() else label


def _spans(calendar: Calendar, origins: Sequence[str], like: Any = "") -> list[str]:
    """The fewest spans that name `origins`. An end that was open in `like` stays open, for next year's origins."""
    texts, every = [str(each) for each in (like if isinstance(like, list) else [like])], calendar.origins
    low, high = (any(t == "all" or test(t, "..") for t in texts) for test in (str.startswith, str.endswith))
    runs = [list(run) for named, run in groupby(every, origins.__contains__) if named]
    spans = []
    for first, last in ((run[0], run[-1]) for run in runs):
        ends = ("" if low and first == every[0] else first, "" if high and last == every[-1] else last)
        spans.append(first if ends == (first, first) else "..".join(ends))
    return spans


def _named(calendar: Calendar, origins: Any) -> list[str]:
    chosen = calendar.select(tuple(map(str, origins)) if isinstance(origins, list) else str(origins))
    return [origin for origin, named in zip(calendar.origins, chosen, strict=True) if named]


def _as_origins(spans: Sequence[str]) -> Any:
    return _origin(spans[0]) if len(spans) == 1 else [_origin(each) for each in spans]


def _with_ratio(ratios: Any, calendar: Calendar, origin: str, value: float) -> Values:
    """A by-origin setting, with the span that held `origin` split around it."""
    old = ratios if isinstance(ratios, dict | None) else {"all": ratios}
    new = {origin: value}
    for span, ratio in (old or {}).items():
        named = _named(calendar, span)
        rest = _spans(calendar, [each for each in named if each != origin], span) if origin in named else [span]
        new |= dict.fromkeys(rest, ratio)
    return dict(sorted(new.items(), key=lambda each: _named(calendar, each[0])))


def _block(parent: Values, key: str, inherited: Any) -> Values:
    """The segment's block. One that was null had turned the defaults off, and must keep them off."""
    if not isinstance(parent.get(key), dict):
        parent[key] = dict.fromkeys(inherited) if key in parent and isinstance(inherited, dict) else {}
    own: Values = parent[key]
    return own


def _own_keys(part: Part, whole: Plan | PoolPlan, structure: Structure) -> tuple[str, ...]:
    """Where, under its segment or group, a part has settings that no other inherits and that none replaces."""
    if len(structure.bases) > 1 or any(each.bases for each in (whole, *whole.components.values())):
        return "components", part.component, "bases", part.basis or "net"
    return ("components", part.component) if whole.components or not structure.is_simple else ()


class PatternWriter:
    """Each method changes `values`, and leaves in `dropped` any reason that was given for the old setting.

    As it stands, it writes for the `part` of a group's pool.
    """

    def __init__(self, file: StudyFile, book: Book, part: Part, reason: str) -> None:
        self.file, self.book, self.part, self.reason, self.dropped = file, book, part, reason, ""
        self.values: Values = deepcopy(file.source.values)
        self.merged = deepcopy(settings_of(self.values, part))
        whole = file.study.groups.get(part.segment) or file.study.plan(part.segment)
        self.keys = _own_keys(part, whole, book.structure)
        self.defaults = self.merged if self.keys else expand(self.values.get("defaults"))

    def _whole(self) -> Values:
        groups = self.values["groups"]
        if not isinstance(groups[self.part.segment], dict):
            groups[self.part.segment] = {"members": groups[self.part.segment]}
        return _block(groups, self.part.segment, None)

    def _plan(self) -> Values:
        """The most particular block, from which no other part inherits."""
        plan = self._whole()
        for key in self.keys:
            plan = _block(plan, key, None)
        return plan

    def _development(self, measure: str) -> tuple[Values, Values]:
        """The segment's own block, and the rule in force, written out in full."""
        inherited = self.defaults.get("development") or {}
        own = _block(_block(self._plan(), "development", inherited), measure, inherited.get(measure))
        return own, (self.merged.get("development") or {}).get(measure) or {}

    def _with_reason(self, old: Mapping[str, Any], **changes: Any) -> Values:
        self.dropped = "" if old.get("reason") == self.reason else str(old.get("reason") or "")
        new = {**old, **changes, "reason": self.reason}
        return {key: value for key, value in new.items() if key != "reason" or value}

    def factor(self, measure: str, age: str, value: float) -> None:
        own, rule = self._development(measure)
        if isinstance(short := own.get("picks"), dict) and not self.reason:
            short[next((key for key in short if key.partition("-")[0] == age), age)] = value
            return
        picks = [each | {"age": int(each["age"])} for each in rule.get("picks") or []]
        place = next((n for n, each in enumerate(picks) if each["age"] == int(age)), len(picks))
        picks[place : place + 1] = [self._with_reason([*picks, {}][place], age=int(age), factor=value)]
        own["picks"] = picks

    def tail(self, measure: str, value: float) -> None:
        own, rule = self._development(measure)
        kept = {key: each for key, each in (rule.get("tail") or {}).items() if key in ("standard_error", "reason")}
        new = {"factor": value} | self._with_reason(kept)
        own["tail"] = new if len(new) > 1 or isinstance(own.get("tail"), dict) else value


class PickWriter(PatternWriter):
    """For the part called `segment`, which has more to pick than a pattern."""

    def __init__(self, file: StudyFile, book: Book, segment: str, reason: str) -> None:
        super().__init__(file, book, book.structure.parts[segment], reason)
        self.segment, self.calendar = segment, book.segments[segment].calendar
        self.plan = file.study.plan_of(segment, book.structure)
        if self.keys:
            # A part does not take every ratio and weight of the blocks above it.
            ratios = {"loss_ratio": self.plan.a_priori.loss_ratio, "reason": self.plan.a_priori.reason}
            self.merged["a_priori"] = (self.merged.get("a_priori") or {}) | ratios
            self.merged["weights"] = self.merged.get("weights") if self.plan.weights else None

    def _whole(self) -> Values:
        # Listed segments come first in the report, so those before this one are listed too.
        listed, names = _block(self.values, "segments", None), list(self.book.structure.segments)
        for name in names[: names.index(self.part.segment)] if self.part.segment not in listed else ():
            listed.setdefault(name, {})
        return _block(listed, self.part.segment, None)

    def a_priori(self, origin: str, value: float) -> None:
        plan, rule = self._plan(), self.merged.get("a_priori") or {}
        if isinstance(plan.get("a_priori"), int | float | str):
            plan["a_priori"] = {}
        own = _block(plan, "a_priori", self.defaults.get("a_priori"))
        ratios = _with_ratio(rule.get("loss_ratio"), self.calendar, origin, value)
        if self.reason and rule.get("reason") not in (None, "", self.reason):
            # The block has one reason, and the old one still stands for the other origins.
            kept = [each for each in str(rule["reason"]).split(" | ") if not each.startswith(f"{origin}: ")]
            plan["a_priori"] = own | {"loss_ratio": ratios, "reason": " | ".join([*kept, f"{origin}: {self.reason}"])}
            return
        plan["a_priori"] = self._with_reason(own | {"reason": rule.get("reason")}, loss_ratio=ratios)

    def override(self, origin: str, form: str, value: float) -> None:
        """It is changed where it stands, which is the most particular block that has any."""
        whole = self.values["segments"][self.part.segment]
        component = (whole.get("components") or {}).get(self.part.component) or {}
        on_basis = [(each.get("bases") or {}).get(self.part.basis or "net") or {} for each in (component, whole)]
        blocks = (on_basis[0], component, on_basis[1], whole)
        overrides = next(each["overrides"] for each in blocks if each.get("overrides"))
        place = next(n for n, each in enumerate(overrides) if str(each["origin"]) == origin)
        overrides[place] = self._with_reason(overrides[place], **{form: value})

    def weight(self, origins: Sequence[str], weights: Mapping[str, float]) -> None:
        """`origins` are all in one entry of `weights`, or all in none."""
        entries, plan = self.merged.get("weights") or [], self._plan()
        methods = {name: weight for name, weight in weights.items() if weight}
        new = {"origins": _as_origins(_spans(self.calendar, origins))}
        plan["weights"] = [*entries, self._with_reason(new, methods=methods)]
        for place, entry in enumerate(entries):
            named = _named(self.calendar, like := entry.get("origins") or "all")
            if rest := [each for each in named if each not in origins]:
                if rest != named:
                    plan["weights"][place] = entry | {"origins": _as_origins(_spans(self.calendar, rest, like))}
            else:
                plan["weights"] = list(entries)
                plan["weights"][place] = self._with_reason(entry, methods=methods | self._unlisted(entry, methods))
                return

    def _unlisted(self, entry: Values, methods: Mapping[str, float]) -> dict[str, float]:
        """A method that runs only because it has weight keeps a weight of 0, since default weights may draw on it."""
        experience = self.book.segments[self.segment]
        listed = self.plan.methods or default_methods(experience)
        running = {*methods, *(qualified_name(name, experience) for name in listed)}
        return {name: 0 for name in entry["methods"] if qualified_name(name, experience) not in running}

    def expected(self, origin: str, value: float) -> None:
        close = _block(self.values, "close", None)
        own = _block(_block(close, "segments", None), self.part.segment, None)
        for key in self.book.structure.key_path(self.segment):
            own = _block(own, key, None)
        ratios = (self.file.study.close or Close()).plan_of(self.segment, self.book.structure).expected_loss_ratio
        own["expected_loss_ratio"] = _with_ratio(ratios, self.calendar, origin, value)
