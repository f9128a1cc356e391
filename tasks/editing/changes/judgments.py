"""The judgments that a study file already holds: their reasons, and their confirmation."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

from reserving_core.development.factors import AVERAGING_KEYS
from reserving_core.triangle import in_words
from schemas.explain import KeyPath
from schemas.study import Study
from tasks.config.confirmation import CONFIRMED, describe_block, takes_mark
from tasks.config.places import value_at
from tasks.editing.changes.codes import EntryCode
from tasks.editing.changes.model import CellEntry, ChangeAccount, EntryRefused
from tasks.editing.changes.selections import weight_words
from tasks.editing.settings import Values
from tasks.study.setting_words import setting_phrase, value_words

_NOT_A_CHOICE = ("reason", CONFIRMED, "origin", "origins", "age", "to_age", "ages", "as_of")
_CLASSES = {
    "development": "Development",
    "benchmark": "Benchmark",
    "overrides": "Override",
    "distribution": "Outcomes",
    "bf": "BornhuetterFerguson",
}
"""By a block's key. Any other class is named as its key is."""


@dataclass(frozen=True)
class WrittenJudgment:
    """A block of the study file that takes a reason."""

    path: KeyPath
    owner: str
    subject: str
    settings: Mapping[str, Any]
    reason: str
    confirmed: bool

    @property
    def choice(self) -> str:
        """The `settings`, in the report's words."""
        keys = [key for key in self.path if isinstance(key, str)]
        block = keys[-2] if keys[-2:-1] in (["development"], ["benchmark"]) else keys[-1]
        owner = _CLASSES.get(block) or block.title().replace("_", "")
        words = "; ".join(_choice(owner, key, value) for key, value in self.settings.items())
        return words[:1].upper() + words[1:]


def _choice(owner: str, key: str, value: Any) -> str:
    if value is None:
        return f"no {in_words(key)}"
    if owner == "Override" and isinstance(value, int):
        value = float(value)  # An amount, and not a year, so it takes commas.
    if key == "credibility":
        value = value_words(value, percent=True)
    if key == "methods" and isinstance(value, dict):
        return weight_words({name: float(weight) for name, weight in value.items()})
    return setting_phrase(owner, key, value)


def written_judgments(node: Any, path: KeyPath) -> Iterator[WrittenJudgment]:
    """Those at or under `path`, whose value is `node`."""
    if isinstance(node, dict) and takes_mark(Study, path):
        is_pattern = path[-2:-1] == ("development",)
        keys = [key for key in node if (key in AVERAGING_KEYS if is_pattern else key not in _NOT_A_CHOICE)]
        if keys or not is_pattern or node.get("reason") or CONFIRMED in node:
            reason, confirmed = str(node.get("reason") or ""), node.get(CONFIRMED) is not False
            yield WrittenJudgment(
                path, *describe_block(path, node), {key: node[key] for key in keys}, reason, confirmed
            )
    if isinstance(node, dict | list):
        for key, each in node.items() if isinstance(node, dict) else enumerate(node):
            yield from written_judgments(each, (*path, key))


def _with_block(node: Any, path: KeyPath, block: Values) -> Any:
    """Only the blocks on the way to it are copied."""
    if not path:
        return block
    changed = copy(node)
    changed[path[0]] = _with_block(node[path[0]], path[1:], block)
    return changed


def with_judgment(values: Values, entry: CellEntry, account: ChangeAccount) -> Values:
    """`entry.key` is the judgment's subject, which shows whether an index in its path still means the same one."""
    block = value_at(values, entry.path)
    if not (isinstance(block, dict) and takes_mark(Study, entry.path)):
        raise EntryRefused(EntryCode.JUDGMENT_MOVED(), entry)
    owner, subject = describe_block(entry.path, block)
    if subject != entry.key:
        raise EntryRefused(EntryCode.JUDGMENT_MOVED(), entry)
    subject, old = ": ".join(filter(None, (owner, subject))), str(block.get("reason") or "")
    if entry.kind == "confirm" and block.get(CONFIRMED) is False:
        account.add(subject, "to confirm", "confirmed", takes_reason=False)
        return dict(_with_block(values, entry.path, {key: each for key, each in block.items() if key != CONFIRMED}))
    if entry.kind == "reason" and (new := " ".join(entry.text.split())) != old:
        account.add(f"Reason for {subject}", old or "none", new or "none", takes_reason=False)
        written = {key: each for key, each in (block | {"reason": new}).items() if key != "reason" or new}
        return dict(_with_block(values, entry.path, written))
    return values
