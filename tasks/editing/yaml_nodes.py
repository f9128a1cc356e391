"""Where each value stands in a YAML text, and how to write a new one."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML, events

from tasks.config.yaml_file import parse_value

GONE: Any = object()
"""In place of the value of a key or an entry that is removed."""
MERGE = "<<"


@dataclass(eq=False)
class Node:
    """`start` and `end` count characters. A mapping has `keys` beside its `items`. An `alias` names an anchor."""

    start: int
    end: int
    text: str | None = None
    anchor: str | None = None
    alias: str | None = None
    flow: bool = False
    keys: list["Node"] = field(default_factory=list)
    items: list["Node"] = field(default_factory=list)

    def walk(self) -> Iterator["Node"]:
        yield self
        for item in self.items:
            yield from item.walk()


def read_nodes(text: str) -> Node:
    stream = iter(YAML(typ="safe", pure=True).parse(text))
    return _node(next(each for each in stream if isinstance(each, events.NodeEvent)), stream, text)


def _node(event: Any, stream: Iterator[Any], text: str) -> Node:
    start = event.start_mark.index
    end = start + len(text[start : event.end_mark.index].rstrip())
    if isinstance(event, events.AliasEvent):
        return Node(start, end, alias=event.anchor)
    if isinstance(event, events.ScalarEvent):
        return Node(start, end, event.value, event.anchor)
    node = Node(start, end, anchor=event.anchor, flow=bool(event.flow_style))
    while not isinstance(inner := next(stream), events.CollectionEndEvent):
        child = _node(inner, stream, text)
        if isinstance(event, events.MappingStartEvent) and len(node.keys) == len(node.items):
            node.keys.append(child)
            continue
        if node.keys and child.start == child.end:  # An empty value: the parser puts it at whatever comes next.
            key_end = node.keys[-1].end
            child.start = child.end = key_end + len(re.match(r"[ \t]*:?", text[key_end:])[0])  # type: ignore[index]
        node.items.append(child)
    node.end = inner.end_mark.index if node.flow else node.items[-1].end
    return node


def aligned(old: list[Any], new: list[Any]) -> list[Any]:
    """What becomes of each old entry. Where a list shrinks, the entries most like the new ones are those that stay.

    >>> aligned([{"origin": 1, "ibnr": 5}, {"origin": 2, "ibnr": 6}], [{"origin": 2, "ibnr": 5}])[1]
    {'origin': 2, 'ibnr': 5}
    """
    result: list[Any] = []
    for place, entry in enumerate(new[: len(old)]):
        spare = max(len(old) - len(result) - (len(new) - place), 0)
        likeness = [_likeness(each, entry) for each in old[len(result) : len(result) + spare + 1]]
        result += [*[GONE] * likeness.index(max(likeness)), entry]
    return result + [GONE] * (len(old) - len(result))


def _likeness(old: Any, new: Any) -> list[bool]:
    """The first keys say which entry it is, so they count most."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [old.get(key) == value for key, value in new.items()]
    return [old == new]


def wanted_values(node: Node, old: Any, new: Any) -> Iterator[tuple[Node, Any]]:
    """Each node that has a place in `new`, with its value there."""
    yield node, new
    if node.keys and isinstance(old, dict) and isinstance(new, dict):
        for key, item in zip(node.keys, node.items, strict=True):
            if key.text in old and key.text in new:
                yield from wanted_values(item, old[key.text], new[key.text])
    elif node.items and isinstance(old, list) and isinstance(new, list):
        for entry in zip(node.items, old, aligned(old, new), strict=True):
            yield from wanted_values(*entry)


def comments_in(node: Node, text: str) -> list[str]:
    """Those between the values of a list or a mapping."""
    words = sorted((one.start, one.end) for each in node.walk() for one in (each, *each.keys) if not one.items)
    gaps = zip([node.start, *(end for _, end in words)], [*(start for start, _ in words), node.end], strict=True)
    return [comment for start, end in gaps for comment in re.findall(r"#[^\r\n]*", text[start:end])]


def _plain(text: str) -> bool:
    return bool(re.fullmatch(r"[\w.][\w .:/%()'-]*(?<![ :])", text)) and ": " not in text


def key_text(key: str) -> str:
    return key if _plain(key) and str(parse_value(key)) == key and key.lower() != "null" else _quoted(key)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def inline(value: Any) -> str:
    """
    >>> inline({"origins": ["2005..", 2001], "methods": {"bf:paid": 1e-05}, "reason": "One, or two", "tail": None})
    '{origins: [2005.., 2001], methods: {bf:paid: 1.0e-05}, reason: "One, or two", tail: null}'
    """
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key_text(key)}: {inline(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, str):
        return value if _plain(value) and parse_value(value) == value and value.lower() != "null" else _quoted(value)
    if isinstance(value, float):
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(value))
    return json.dumps(value) if value is None or isinstance(value, bool) else str(value)


def after_key(value: Any, indent: int, newline: str) -> str:
    """What follows a key's colon in a block: the value on that line if it is flat, or else on the lines below."""
    children = value.values() if isinstance(value, dict) else value
    if not isinstance(value, dict | list) or not any(isinstance(each, dict | list) for each in children):
        return f" {inline(value)}"
    lead = newline + " " * (indent + 2)
    if isinstance(value, list):
        return "".join(f"{lead}- {inline(each)}" for each in value)
    return "".join(f"{lead}{key_text(key)}:{after_key(each, indent + 2, newline)}" for key, each in value.items())
