"""`confirmed: false`, which any block that takes a reason may hold. It moves no figure, so is kept out of the plans."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from schemas.explain import KeyPath, valid_keys
from schemas.study import UnconfirmedJudgment

CONFIRMED = "confirmed"
_SECTIONS, _NAMING = ("defaults", "close", "opinion"), ("segments", "groups", "components", "bases")
_ENTRIES = {"picks": "pick", "exclude": "exclusion", "overrides": "override"}
_PLACES = {
    "origin": "of {}",
    "origins": "of {}",
    "ages": "at ages {}",
    "age": "from {} months",
}


def takes_mark(model: type[BaseModel], path: KeyPath) -> bool:
    return "reason" in valid_keys(model, path)


def without_marks(model: type[BaseModel], node: Any, path: KeyPath = ()) -> Any:
    """A mark in the wrong place, or one that is neither true nor false, is left to be reported."""
    if isinstance(node, list):
        return [without_marks(model, each, (*path, place)) for place, each in enumerate(node)]
    if not isinstance(node, dict):
        return node
    marked = isinstance(node.get(CONFIRMED), bool) and takes_mark(model, path)
    kept = {key: each for key, each in node.items() if not (marked and key == CONFIRMED)}
    return {key: without_marks(model, each, (*path, key)) for key, each in kept.items()}


def describe_block(path: KeyPath, block: Any) -> tuple[str, str]:
    """Whose it is, and what.

    >>> describe_block(("segments", "auto", "bases", "net", "development", "paid", "picks", 0), {"age": 12})
    ('auto, net', 'paid pick from 12 months')
    """
    keys, owner = [key for key in path if isinstance(key, str)], []
    while len(keys) > 1 and keys[0] in (*_SECTIONS, *_NAMING):
        owner.append(keys[1] if keys[0] in _NAMING else keys[0])
        keys = keys[2:] if keys[0] in _NAMING else keys[1:]
    if keys[:1] == ["development"]:
        keys = keys[1:] if keys[2:] else [*keys[1:], "factors"]
    words = [_ENTRIES.get(key, key.replace("_", " ")) for key in keys]
    for key, phrase in _PLACES.items() if isinstance(block, dict) else ():
        if (value := block.get(key)) is not None:
            words.append(phrase.format(", ".join(map(str, value)) if isinstance(value, list) else value))
    return ", ".join(owner), " ".join(words)


def unconfirmed(node: Any, path: KeyPath = ()) -> Iterator[UnconfirmedJudgment]:
    """The blocks that are marked, in the file's order."""
    if isinstance(node, dict) and node.get(CONFIRMED) is False:
        yield UnconfirmedJudgment(path, *describe_block(path, node))
    if isinstance(node, dict | list):
        for key, each in node.items() if isinstance(node, dict) else enumerate(node):
            yield from unconfirmed(each, (*path, key))
