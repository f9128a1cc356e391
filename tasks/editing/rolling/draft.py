"""A study file's values while they are being rolled, and the list of what was done to them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from reserving_core.experience import Experience
from reserving_core.messages import Message
from reserving_core.registry.assumptions import Assumptions
from reserving_core.structure import Part, Structure
from schemas.explain import KeyPath
from tasks.config.confirmation import CONFIRMED, describe_block
from tasks.config.places import block_setting, blocks_of, value_at
from tasks.config.study_file import StudyFile, expand, parse_study
from tasks.editing.settings import Values, own_block


@dataclass(frozen=True)
class RollChange:
    """What became of one setting. `owner` is its segment, group or section."""

    owner: str
    subject: str
    message: Message


@dataclass(frozen=True, eq=False)
class RolledPart:
    """A part, or a group's pool, in the locked study and now. One that is new has today's data for both."""

    name: str
    part: Part
    plan: Assumptions
    then: Experience
    now: Experience

    @property
    def is_new(self) -> bool:
        return self.then is self.now

    @property
    def new_origins(self) -> list[str]:
        now = self.now.calendar
        return [
            origin
            for origin, start in zip(now.origins, now.starts, strict=True)
            if start > self.then.calendar.starts[-1]
        ]


@dataclass(frozen=True)
class Carried:
    """A setting at the new valuation, or None if it is retired."""

    value: Values | None
    notes: Sequence[Message] = ()


Carrier = Callable[[RolledPart, Values], Carried | None]
"""From a block or a list entry, written out in full. None leaves the choice to the other parts that share it."""


def with_key(block: Values, after: str, **new: Any) -> Values:
    """With the `new` keys straight after the key `after`."""
    items = [(key, value) for key, value in block.items() if key not in new]
    place = next(n for n, (key, _) in enumerate(items) if key == after) + 1
    return dict([*items[:place], *new.items(), *items[place:]])


def _choice(block: Any) -> Any:
    return (
        {key: each for key, each in block.items() if key not in ("reason", CONFIRMED)}
        if isinstance(block, dict)
        else block
    )


@dataclass
class RollDraft:
    """`locked` is the locked study's own file, which was valued at `since`.

    A file that is already valued at `to` may hold new judgments, so only what it shares with `locked` is carried.
    """

    file: StudyFile
    locked: StudyFile
    since: date
    to: date
    values: Values = field(init=False)
    changes: list[RollChange] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.values = deepcopy(self.file.source.values)

    @property
    def is_redated(self) -> bool:
        return self.file.study.valuation == self.to

    def parsed(self) -> StudyFile:
        """With the lines of the file as it stands, which is the one that the actuary can look at."""
        return parse_study(replace(self.file.source, values=deepcopy(self.values)))

    def is_old(self, path: KeyPath) -> bool:
        own = value_at(self.file.source.values, path)
        return own is not None and (not self.is_redated or own == value_at(self.locked.source.values, path))

    def note(self, path: KeyPath, message: Message, block: Any = None) -> None:
        if (change := RollChange(*describe_block(path, block), message)) not in self.changes:
            self.changes.append(change)

    def retire(self, path: KeyPath, message: Message) -> None:
        self.note(path, message)
        del value_at(self.values, path[:-1])[path[-1]]

    def blocks(self, *under: str) -> Iterator[KeyPath]:
        """The defaults and the segments, with their components and bases."""
        segments = value_at(self.values, (*under, "segments")) or {}
        waiting: list[KeyPath] = [(*under, "defaults"), *((*under, "segments", name) for name in segments)]
        for path in waiting:
            if isinstance(block := value_at(self.values, path), dict):
                yield path
                waiting += [(*path, key, name) for key in ("components", "bases") for name in block.get(key) or ()]

    def carry(
        self,
        parts: Sequence[RolledPart],
        structure: Structure,
        path: tuple[str, ...],
        carrier: Carrier,
        *,
        set_by: str | None = None,
        amounts: bool = False,
    ) -> None:
        """Carry the setting at `path` for each part, from the block that gives it, or gives its key `set_by`.

        Parts that share a setting may need different ones now. It becomes what most need, and the rest get their own.
        """
        original, sharing = self.file.source.values, defaultdict[KeyPath, list[RolledPart]](list)
        for each in parts:
            blocks = blocks_of(each.part, structure, amounts=amounts)
            if block := block_setting(original, blocks, (*path, set_by) if set_by else path):
                sharing[block].append(each)
        for block, sharers in sharing.items():
            given = value_at(expand(value_at(original, block)), path)
            former = value_at(expand(value_at(self.locked.source.values, block)), path)
            results = {
                each: found for each in sharers if given and (found := self._carried(each, given, former, carrier))
            }
            texts = {each: repr(value) for each, (value, _) in results.items()}
            usual = next((text for text, _ in Counter(texts.values()).most_common(1)), None)
            for each, (value, notes) in results.items():
                place = block
                if texts[each] != usual:
                    alike = {text for other, text in texts.items() if other.part.segment == each.part.segment}
                    keys = block[1:] if block[0] == "defaults" and len(alike) == 1 else None
                    place = own_block(self.values, self.file, structure, each.part, keys)
                if place != block or value != given:
                    # A part that is given its own copy takes the shared one's reason with it.
                    before = given if place == block or not set_by else _choice(given) | {set_by: None}
                    self.write(place, path, self._merged((*place, *path), before, value) if set_by else value)
                for entry, message in notes:
                    self.note((*place, *path), message, entry)

    def _carried(
        self, part: RolledPart, given: Any, former: Any, carrier: Carrier
    ) -> tuple[Any, list[tuple[Values, Message]]] | None:
        """A block, or a list entry by entry, with its marks."""
        entries, before = (each if isinstance(each, list) else [each] for each in (given, former))
        kept, notes = [], list[tuple[Values, Message]]()
        for entry in entries:
            is_old = not self.is_redated or _choice(entry) in map(_choice, before)
            if (carried := carrier(part, deepcopy(entry)) if is_old else Carried(entry)) is None:
                return None
            untouched = self.is_redated and carried.value == entry
            if carried.value is not None:
                kept.append(carried.value if untouched else carried.value | {CONFIRMED: False})
            notes += [] if untouched else [(entry, message) for message in carried.notes]
        return (kept if isinstance(given, list) else next(iter(kept), None)), notes

    def _merged(self, path: KeyPath, given: Values, value: Values) -> Values:
        """What has changed in a block, over what is at `path`, since its other keys are carried on their own."""
        if not isinstance(own := value_at(self.values, path), dict):
            return {key: each for key, each in value.items() if each is not None}
        changed = {key: each for key, each in value.items() if key not in given or given[key] != each}
        kept = {key: each for key, each in own.items() if key in value or key not in given}
        return {key: each for key, each in ({**value, **kept} | changed).items() if key in kept or key in changed}

    def write(self, block: KeyPath, path: tuple[str, ...], value: Any) -> None:
        parent = value_at(self.values, block)
        for key in path[:-1]:
            parent[key] = parent.get(key) or {}
            parent = parent[key]
        parent[path[-1]] = deepcopy(value)
        if value == [] and path == ("overrides",):  # An empty list of any other kind keeps the defaults' out.
            del parent["overrides"]
