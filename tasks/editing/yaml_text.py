"""Change a YAML file's values by editing its text, so that every other line stays exactly as it was.

Loading and dumping would keep the comments, but would indent, wrap and space the whole file anew.
"""

import codecs
import os
import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schemas.findings import InputError, bad_input
from tasks.config.yaml_file import YamlFile, load_yaml, parse_yaml
from tasks.editing.codes import EditCode
from tasks.editing.yaml_nodes import Node, after_key, inline, key_text, read_nodes
from tasks.runs.folder import check_destination

_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be", b"": "utf-8"}
_MOST_STEPS = 500
_FORMER = "# The reason given before this was changed: "


def rewritten(source: YamlFile, values: dict[str, Any]) -> YamlFile:
    """`source`, holding `values`. Lists may grow, but not shrink. A reason that goes is left as a comment."""
    try:
        for _ in range(_MOST_STEPS):
            if source.values == values:
                return source
            root = read_nodes(source.text)
            text = _Editor(source.text, root).step(root, None, None, source.values, values)
            source = parse_yaml(source.path, text)
    except InputError:
        pass  # The edit broke the text, which is then never written.
    raise bad_input(EditCode.YAML_NOT_EDITABLE(), source.path.name)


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
    """Each method returns the text after one edit, since an edit moves every node behind it."""

    text: str
    root: Node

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

    def step(self, node: Node, parent: Node | None, key: Node | None, old: Any, new: Any) -> str:
        if text := self.detached(node, old):
            return text
        if node.alias is None and isinstance(old, dict) and isinstance(new, dict) and not self.is_flat(node, old):
            return self.in_mapping(node, old, new)
        if node.alias is None and isinstance(old, list) and isinstance(new, list) and not self.is_flat(node, old):
            place = next((n for n, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]), len(old))
            if place < len(old):
                return self.step(node.items[place], node, None, old[place], new[place])
            if place < len(new):
                return self.appended(node, new[place])
        return self.with_former_reason(self.replaced(node, parent, key, new), key, old)

    def is_flat(self, node: Node, old: dict[str, Any] | list[Any]) -> bool:
        """Numbers or origins on one line, which are simply written again, in order."""
        values = old.values() if isinstance(old, dict) else old
        kinds = int | float if isinstance(old, dict) else int | str
        one_line = node.flow and not re.search(r"[\n&*]", self.text[node.start + 1 : node.end])
        return one_line and all(isinstance(each, kinds) for each in values)

    def detached(self, node: Node, old: Any) -> str | None:
        """What shares this value through an alias must keep it, so gets a copy of its own."""
        for parent in self.root.walk() if node.anchor else ():
            for place, item in enumerate(parent.items):
                if item.alias == node.anchor:
                    return self.replaced(item, parent, parent.keys[place] if parent.keys else None, old)
        return None

    def replaced(self, node: Node, parent: Node | None, key: Node | None, new: Any) -> str:
        if key is None or parent is None or parent.flow or node.flow:
            return self.spliced(node.start, node.end, f" {inline(new)}" if node.start == node.end else inline(new))
        written, start = after_key(new, self.column(key.start), self.newline), len(self.text[: node.start].rstrip(" "))
        if written[0] == " ":
            return self.spliced(node.start, node.end, written if node.start == node.end else written[1:])
        end = self.line_end(node.end)
        return self.spliced(start, end, self.text[node.end : end] + written)

    def with_former_reason(self, text: str, key: Node | None, old: Any) -> str:
        """`text` differs from this one's only from `key` on."""
        if key is None or key.text != "reason" or not old:
            return text
        start = self.line_start(key.start)
        line = self.text[start : key.start]
        indent = line[: len(line) - len(line.lstrip(" "))]
        return f"{text[:start]}{indent}{_FORMER}{' '.join(str(old).split())}{self.newline}{text[start:]}"

    def in_mapping(self, node: Node, old: dict[str, Any], new: dict[str, Any]) -> str:
        own = {key.text: (key, item) for key, item in zip(node.keys, node.items, strict=True)}
        for name, value in new.items():
            if name not in old or old[name] != value:
                if name not in own:  # It is new, or it comes by `<<` from another mapping.
                    return self.inserted(node, name, value)
                return self.step(own[name][1], node, own[name][0], old[name], value)
        name = next(each for each in old if each not in new)
        if name not in own:
            return self.replaced(node, None, None, new)
        key, item = own[name]
        return self.detached(item, old[name]) or self.with_former_reason(self.removed(node, key, item), key, old[name])

    def inserted(self, node: Node, name: str, value: Any) -> str:
        if node.flow:
            return self.in_flow(node, f"{key_text(name)}: {inline(value)}")
        indent, end = self.column(node.keys[0].start), self.line_end(node.end)
        line = f"{self.newline}{' ' * indent}{key_text(name)}:{after_key(value, indent, self.newline)}"
        return self.spliced(end, end, line)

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
