"""Change a YAML file's values by editing its text, so that every other line stays exactly as it was.

Loading and dumping would keep the comments, but would indent, wrap and space the whole file anew.
"""

import codecs
import os
import re
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schemas.findings import InputError, bad_input
from tasks.config.yaml_file import YamlFile, load_yaml, parse_yaml
from tasks.editing.codes import EditCode
from tasks.editing.yaml_nodes import (
    GONE,
    MERGE,
    Node,
    after_key,
    aligned,
    comments_in,
    inline,
    key_text,
    read_nodes,
    wanted_values,
)
from tasks.runs.folder import check_destination

_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be", b"": "utf-8"}
_MOST_PASSES = 500
_RENAMED = {"ages": "origins"}
"""A key that takes the place of another."""
_FORMER = "# The reason given before this was changed: "


def rewritten(source: YamlFile, values: dict[str, Any], retired: str = "") -> YamlFile:
    """`source`, holding `values`. A reason that goes is left as a comment.

    With `retired`, so is every key and list entry that goes, under those words.
    """
    try:
        for _ in range(_MOST_PASSES):
            if source.values == values:
                return source
            root = read_nodes(source.text)
            editor = _Editor(source.text, root, dict(wanted_values(root, source.values, values)), retired)
            text = _together(source.text, editor.edits(root, None, None, source.values, values))
            source = parse_yaml(source.path, text)
    except InputError:
        pass  # The edit broke the text, which is then never written.
    raise bad_input(EditCode.YAML_NOT_EDITABLE(), source.path.name)


def left_open(source: YamlFile, sections: Collection[str], retired: str) -> YamlFile:
    """Without the `{}` of each entry of `sections` whose keys are all `retired`, since no key could be put back.

    Such an entry then has no value, which must mean the same.
    """
    root, text = read_nodes(source.text), source.text
    above = re.compile(rf"\{{\}}[^\n]*\n(?:\s*#[^\n]*\n)*? *# {re.escape(retired)}:")
    pairs = (pair for node in root.walk() for pair in zip(node.keys, node.items, strict=False))
    blocks = (item for key, item in pairs if key.text in sections and not item.flow)
    entries = [each for block in blocks for each in block.items if above.match(text, each.start)]
    for entry in sorted(entries, key=lambda each: -each.start):
        text = text[: entry.start].rstrip(" ") + text[entry.end :]
    return source if text == source.text else parse_yaml(source.path, text)


def _together(text: str, edited: Iterable[str]) -> str:
    """With each edit that touches no line of an earlier one. Parsing is slow, so a pass makes as many as it can."""
    lines, taken = text.splitlines(keepends=True), list[tuple[int, int, list[str]]]()
    for new in (each.splitlines(keepends=True) for each in edited):
        start = _shared(lines, new)
        after = _shared(lines[start:][::-1], new[start:][::-1])
        end = len(lines) - after
        if all(start != first and (end <= first or start >= last) for first, last, _ in taken):
            taken.append((start, end, new[start : len(new) - after]))
    for start, end, new in sorted(taken, reverse=True):
        lines[start:end] = new
    return "".join(lines)


def _shared(one: list[str], other: list[str]) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((place for place, pair in pairs if pair[0] != pair[1]), min(len(one), len(other)))


def save_study(old: YamlFile, text: str) -> None:
    """Replace the file in one step, in the encoding that it had."""
    path = old.path.resolve()
    check_destination(path.parent)
    if not os.access(path, os.W_OK):
        raise bad_input(EditCode.STUDY_FILE_READ_ONLY(), str(old.path))
    if load_yaml(path).text != old.text:
        raise bad_input(EditCode.STUDY_FILE_CHANGED_MEANWHILE(), str(old.path))
    mark = next(filter(path.read_bytes().startswith, _MARKS))
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(mark + text.encode(_MARKS[mark]))
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(path, name)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)


@dataclass(frozen=True)
class _Editor:
    """Each edit is given as the whole text after that edit alone. `wanted` has the value that each node is to hold."""

    text: str
    root: Node
    wanted: Mapping[Node, Any]
    retired: str

    @property
    def newline(self) -> str:
        return "\r\n" if "\r\n" in self.text else "\n"

    def spliced(self, start: int, end: int, new: str) -> str:
        return self.text[:start] + new + self.text[end:]

    def line_start(self, place: int) -> int:
        return self.text.rfind("\n", 0, place) + 1

    def line_end(self, place: int) -> int:
        return place + len(re.split(r"\r?\n", self.text[place:], maxsplit=1)[0])

    def column(self, place: int) -> int:
        return place - self.line_start(place)

    def edits(self, node: Node, parent: Node | None, key: Node | None, old: Any, new: Any) -> Iterator[str]:
        if node.alias and self.anchored(node) == new:
            return  # It follows its anchor.
        mapping, listed = (isinstance(old, kind) and isinstance(new, kind) for kind in (dict, list))
        if copies := self.detached(node, old, new):
            yield from copies
        elif node.alias is None and mapping and (self.only_retires(old, new) or not self.is_flat(node, old)):
            yield from self.in_mapping(node, old, new)
        elif node.alias is None and listed and not self.is_flat(node, old):
            yield from self.in_list(node, old, new)
        elif copies := self.freed(*node.items):
            yield from copies
        else:
            yield self.with_former_reason(self.replaced(node, parent, key, new), key, old)

    def only_retires(self, old: dict[str, Any], new: dict[str, Any]) -> bool:
        return bool(self.retired) and new.keys() < old.keys()

    def is_flat(self, node: Node, old: dict[str, Any] | list[Any]) -> bool:
        """Numbers or origins on one line, which are simply written again, in order."""
        values = old.values() if isinstance(old, dict) else old
        kinds = int | float if isinstance(old, dict) else int | str
        one_line = node.flow and not re.search(r"[\n&*]", self.text[node.start + 1 : node.end])
        return one_line and all(isinstance(each, kinds) for each in values)

    def aliases(self, node: Node) -> list[tuple[Node, Node, Node | None]]:
        """Those of this node's anchor, each with its parent and its key."""
        return [
            (item, parent, parent.keys[place] if parent.keys else None)
            for parent in (self.root.walk() if node.anchor else ())
            for place, item in enumerate(parent.items)
            if item.alias == node.anchor
        ]

    def anchored(self, alias: Node) -> Any:
        """What its anchor is to hold."""
        return next((self.wanted.get(each, GONE) for each in self.root.walk() if each.anchor == alias.alias), GONE)

    def follows(self, alias: Node, parent: Node, key: Node | None, new: Any) -> bool:
        """Whether an alias is to have its anchor's `new` value."""
        if key is None or key.text != MERGE:
            return bool(self.wanted.get(alias, GONE) == new)
        whole, own = self.wanted.get(parent), {each.text for each in parent.keys}
        if not (isinstance(new, dict) and isinstance(whole, dict)):
            return False
        return all(whole.get(name, GONE) == new.get(name, GONE) for name in {*new, *whole} - own)

    def detached(self, node: Node, old: Any, new: Any) -> list[str]:
        """What shares this value through an alias, and is not to change with it, gets a copy of its own."""
        return [self.replaced(*each, old) for each in self.aliases(node) if not self.follows(*each, new)]

    def freed(self, *nodes: Node) -> list[str]:
        """Before these nodes go, every alias of an anchor in them gets a copy."""
        inside = [each for node in nodes for each in node.walk()]
        shared = [(alias, each) for each in inside for alias in self.aliases(each) if alias[0] not in inside]
        return [self.replaced(*alias, self.value_of(each)) for alias, each in shared]

    def value_of(self, node: Node) -> Any:
        values = parse_yaml(Path(), self.text).values
        return dict(wanted_values(self.root, values, values))[node]

    def replaced(self, node: Node, parent: Node | None, key: Node | None, new: Any) -> str:
        comments = comments_in(node, self.text)
        return self.with_comments(self.respelt(node, parent, key, new), (key or node).start, comments)

    def respelt(self, node: Node, parent: Node | None, key: Node | None, new: Any) -> str:
        anchor = f"&{node.anchor} " if self.aliases(node) else ""
        if key is None or parent is None or parent.flow or (node.flow and node.items) or anchor:
            return self.spliced(node.start, node.end, f"{' ' if node.start == node.end else ''}{anchor}{inline(new)}")
        written, start = after_key(new, self.column(key.start), self.newline), len(self.text[: node.start].rstrip(" "))
        if written[0] == " ":
            return self.spliced(node.start, node.end, written if node.start == node.end else written[1:])
        end = self.line_end(node.end)
        start = len(self.text[:start].removesuffix(self.newline))
        return self.spliced(start, end, self.text[node.end : end] + written)

    def with_comments(self, text: str, place: int, comments: Iterable[str]) -> str:
        """Above the line of `place`. `text` differs from this one's only from that line on."""
        start = self.line_start(place)
        line = self.text[start:place]
        indent = line[: len(line) - len(line.lstrip(" "))]
        return text[:start] + "".join(f"{indent}{each}{self.newline}" for each in comments) + text[start:]

    def with_former_reason(self, text: str, key: Node | None, old: Any) -> str:
        if key is None or key.text != "reason" or not old:
            return text
        return self.with_comments(text, key.start, [f"{_FORMER}{' '.join(str(old).split())}"])

    def in_list(self, node: Node, old: list[Any], new: list[Any]) -> Iterator[str]:
        for item, before, after in zip(node.items, old, aligned(old, new), strict=True):
            if after is GONE:
                yield from self.freed(item) or [self.retire(node, item, item, before)]
            elif after != before:
                yield from self.edits(item, node, None, before, after)
        if len(new) > len(old):
            yield self.appended(node, new[len(old)])

    def in_mapping(self, node: Node, old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
        own = {key.text: (key, item) for key, item in zip(node.keys, node.items, strict=True)}
        merged = self.anchored(own[MERGE][1]) if MERGE in own and own[MERGE][1].alias else GONE
        gone = [name for name in old if name not in new]
        if any(name not in own and (merged is GONE or name in merged) for name in gone):
            yield from self.freed(*node.items) or [self.replaced(node, None, None, new)]
            return
        before = None
        for name, value in new.items():
            if name in own:
                if old[name] != value:
                    yield from self.edits(own[name][1], node, own[name][0], old[name], value)
                before = own[name][1]
            elif (former := _RENAMED.get(name)) in gone and former in own:
                gone.remove(former)
                yield self.spliced(own[former][0].start, own[former][0].end, name)
            # It is new, or it comes by `<<` from another mapping.
            elif old.get(name, GONE) != value and (merged is GONE or merged.get(name, GONE) != value):
                is_last = not any(each in own for each in list(new)[list(new).index(name) :])
                yield self.inserted(node, name, value, None if is_last else before)
        for name in (name for name in gone if name in own):
            key, item = own[name]
            if copies := self.freed(item):
                yield from copies
            elif self.retired:
                yield self.retire(node, key, item, {name: old[name]})
            else:
                yield self.with_former_reason(self.removed(node, key, item), key, old[name])

    def inserted(self, node: Node, name: str, value: Any, after: Node | None) -> str:
        """After the value `after`, or else last."""
        if node.flow:
            entry = f"{key_text(name)}: {inline(value)}"
            return self.spliced(after.end, after.end, f", {entry}") if after else self.in_flow(node, entry)
        indent, end = self.column(node.keys[0].start), self.line_end((after or node).end)
        line = f"{self.newline}{' ' * indent}{key_text(name)}:{after_key(value, indent, self.newline)}"
        return self.spliced(end, end, line)

    def retire(self, node: Node, first: Node, item: Node, old: Any) -> str:
        """The entry that runs from `first` to `item` becomes a comment."""
        opening = first.start if node.flow or node.keys else self.text.rindex("-", 0, first.start)
        start, end = self.line_start(opening), self.line_end(item.end)
        label = f"# {self.retired or 'Removed'}:"
        if node.flow or self.text[start:opening].strip():
            return self.with_comments(self.removed(node, first, item), opening, [f"{label} {inline(old)}"])
        indent = " " * (opening - start)
        lines = [f"{indent}# {line.removeprefix(indent)}".rstrip() for line in self.text[start:end].splitlines()]
        return self.spliced(start, end, self.newline.join([f"{indent}{label}", *lines]))

    def appended(self, node: Node, value: Any) -> str:
        if node.flow:
            return self.in_flow(node, inline(value))
        indent = re.findall(r"(?m)^ *(?=-\s)", self.text[: node.items[0].start])[-1]
        end = self.line_end(node.end)
        return self.spliced(end, end, f"{self.newline}{indent}- {inline(value)}")

    def in_flow(self, node: Node, entry: str) -> str:
        place = node.items[-1].end if node.items else node.end - 1
        return self.spliced(place, place, f", {entry}" if node.items else entry)

    def removed(self, node: Node, key: Node, item: Node) -> str:
        before, after = self.text[: key.start], self.text[item.end :]
        if node.flow:
            rest = re.sub(r"^[ \t]*, *", "", after, count=1)
            before, after = (re.sub(r", *\Z", "", before), after) if rest == after else (before, rest)
        start, end = self.line_start(key.start), len(re.split(r"(?<=\n)", after, maxsplit=1)[0])
        if (before[start:] + after[:end]).strip():
            return before + (after if node.flow else after.lstrip(" "))
        return before[:start] + after[end:]
