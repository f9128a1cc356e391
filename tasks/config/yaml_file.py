"""A YAML file that remembers the line of every key."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.scalarbool import ScalarBoolean

from reserving_core.messages import Message
from schemas.codes import SettingCode
from schemas.explain import KeyPath, dotted
from schemas.findings import bad_input
from tasks.config.yaml_limits import LimitPassed, load_bounded


@dataclass(frozen=True)
class YamlFile:
    """`values` is plain Python, with every key as text."""

    path: Path
    text: str
    values: dict[str, Any]
    lines: Mapping[KeyPath, int]

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()

    def depth(self, path: KeyPath) -> int:
        """How much of `path` the file has."""
        return next((size for size in range(len(path), 0, -1) if path[:size] in self.lines), 0)

    def line(self, path: KeyPath) -> int:
        return self.lines.get(path[: self.depth(path)], 1)

    def where(self, path: KeyPath) -> str:
        """Such as `study.yaml, line 12, segments.auto.weights`."""
        found = path[: self.depth(path)]
        return f"{self.path.name}, line {self.lines[found]}, {dotted(found)}" if found else self.path.name


def read_text(path: Path, remedy: Message) -> str:
    """A file that a person typed. `remedy` is for one that cannot be opened."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise bad_input(SettingCode.CANNOT_OPEN_FILE(cause=error.strerror, remedy=remedy), str(path)) from None
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        raise bad_input(SettingCode.TEXT_NOT_UTF8(), path.name) from None


def load_yaml(path: Path) -> YamlFile:
    return parse_yaml(path, read_text(path, SettingCode.INIT_WRITES_STUDY()))


def parse_yaml(path: Path, text: str) -> YamlFile:
    lines = dict[KeyPath, int]()
    try:
        values = _plain(load_bounded(text), (), lines)
    except LimitPassed as error:
        raise bad_input(error.message, f"{path.name}, line {error.line}") from None
    except MarkedYAMLError as error:
        message = SettingCode.YAML_SYNTAX(problem=str(error.problem).split(" with value")[0])
        raise bad_input(message, f"{path.name}, line {error.problem_mark.line + 1}") from None
    except (YAMLError, ValueError, TypeError) as error:
        raise bad_input(SettingCode.YAML_UNREADABLE(problem=str(error)), path.name) from None
    if not isinstance(values, dict):
        raise bad_input(SettingCode.YAML_WITHOUT_KEYS(), path.name)
    return YamlFile(path, text, values, lines)


def _plain(node: Any, path: KeyPath, lines: dict[KeyPath, int]) -> Any:
    places = getattr(getattr(node, "lc", None), "data", None) or {}
    lines |= {(*path, key if isinstance(node, list) else str(key)): place[0] + 1 for key, place in places.items()}
    if isinstance(node, Mapping):
        return {str(key): _plain(value, (*path, str(key)), lines) for key, value in node.items()}
    if isinstance(node, list):
        return [_plain(value, (*path, place), lines) for place, value in enumerate(node)]
    if isinstance(node, bool | ScalarBoolean):
        return bool(node)
    return next((kind(node) for kind in (int, float, str) if isinstance(node, kind)), node)


def parse_value(text: str, where: str = "") -> Any:
    """A value typed on the command line, read as a study file would read it."""
    try:
        value = _plain(load_bounded(text), (), {})
    except LimitPassed as error:
        raise bad_input(error.message, where) from None
    except (YAMLError, ValueError, TypeError):
        return text
    return text if value is None or (isinstance(value, dict) and not text.startswith("{")) else value
