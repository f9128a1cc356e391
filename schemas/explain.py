"""pydantic's errors in a user's words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from difflib import get_close_matches
from functools import reduce
from operator import getitem
from typing import Any, Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from reserving_core.messages import Message
from schemas.codes import SettingCode

KeyPath = tuple[str | int, ...]
Problem = tuple[KeyPath, Message]
_EXPECTED = {
    "float": SettingCode.EXPECTED_NUMBER,
    "finite": SettingCode.EXPECTED_FINITE,
    "int": SettingCode.EXPECTED_INTEGER,
    "bool": SettingCode.EXPECTED_BOOLEAN,
    "string": SettingCode.EXPECTED_TEXT,
    "date": SettingCode.EXPECTED_DATE,
    "tuple": SettingCode.EXPECTED_LIST,
    **dict.fromkeys(("dict", "mapping", "dataclass", "model"), SettingCode.EXPECTED_MAPPING),
}
"""By the first part of pydantic's type of error, such as `float_parsing`."""


def explain(error: ValidationError, model: type[BaseModel], given: Any) -> Iterator[Problem]:
    """Each problem once, with the path of the key at fault."""
    located = [(_real_path(detail["loc"], given), detail) for detail in error.errors()]
    seen = set()
    for path, detail in located:
        # A value that fits no arm of a union fails once for each; the deepest failure is the one that helps.
        deeper = any(len(other) > len(path) and other[: len(path)] == path for other, _ in located)
        if detail["type"] == "value_error":
            yield from _broken_rules(detail["ctx"]["error"], path, reduce(getitem, path, given))
        elif detail["type"] == "missing":
            yield path, SettingCode.MISSING_KEY(key=detail["loc"][-1])
        elif not (deeper or path in seen):
            seen.add(path)
            yield path, _message(detail, path, model)


def _real_path(location: KeyPath, given: Any) -> KeyPath:
    """The location without pydantic's own markers, as far as the input has it."""
    path: KeyPath = ()
    for part in location:
        node = reduce(getitem, path, given)
        if (isinstance(node, Mapping) and part in node) or (isinstance(node, list) and isinstance(part, int)):
            path += (part,)
    return path


def _broken_rules(error: ValueError, path: KeyPath, node: Any) -> Iterator[Problem]:
    """Those of `check_settings`, a line each. A rule that starts with one of the node's keys is placed at that key."""
    for line in str(error).splitlines():
        key = line.split()[0].rstrip(":")
        place = (*path, key) if isinstance(node, Mapping) and key in node else path
        rule = line.removeprefix(f"{key}: ") + ("" if line[-1] in ".?" else ".")
        yield place, SettingCode.INVALID_SETTING(rule=rule, key=dotted(place))


def dotted(path: KeyPath) -> str:
    """The keys of a path, without its places in lists."""
    return ".".join(part for part in path if isinstance(part, str))


def _message(detail: ErrorDetails, path: KeyPath, model: type[BaseModel]) -> Message:
    kind, value = detail["type"], str(detail["input"])
    if kind in ("extra_forbidden", "unexpected_keyword_argument") or detail["loc"][-1:] == ("[key]",):
        if path[-1] == "confirmed":
            return SettingCode.MARK_MISPLACED()
        hint = _hint(str(path[-1]), valid_keys(model, path[:-1]), SettingCode.VALID_KEYS)
        return SettingCode.UNKNOWN_KEY(key=path[-1], hint=hint)
    if kind == "literal_error":
        choices = [each.strip(" '") for each in detail["ctx"]["expected"].replace(" or ", ", ").split(",")]
        return SettingCode.NOT_A_CHOICE(value=value, hint=_hint(value, choices, SettingCode.VALID_CHOICES))
    if kind == "string_pattern_mismatch":
        return SettingCode.NOT_A_VARIABLE_NAME()  # The value may be a URL with a password in it.
    if (expected := _EXPECTED.get(kind.split("_")[0])) and "too" not in kind:
        if isinstance(detail["input"], Mapping | list):
            return SettingCode.WRONG_STRUCTURE(expected=expected())
        return SettingCode.WRONG_TYPE(value=value, expected=expected())
    bound = detail["msg"].removeprefix("Input ").removeprefix("String ")
    return SettingCode.VALUE_OUT_OF_BOUNDS(value=value, bound=bound)


def _hint(word: str, names: Sequence[str], listing: SettingCode) -> Message:
    nearest = get_close_matches(word.lower(), names, n=1)
    return SettingCode.DID_YOU_MEAN(nearest=nearest[0]) if nearest else listing(names=names)


def _fields(annotation: Any) -> dict[str, Any]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {name: field.annotation for name, field in annotation.model_fields.items()}
    return get_type_hints(annotation) if is_dataclass(annotation) else {}


def _literals(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [each for part in get_args(annotation) for each in _literals(part)]


def valid_keys(annotation: Any, path: KeyPath) -> list[str]:
    """The keys that may stand at `path` within a type."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if fields := _fields(annotation):
        return valid_keys(fields.get(str(path[0])), path[1:]) if path else list(fields)
    if origin in (dict, Mapping):
        return valid_keys(arguments[1], path[1:]) if path else _literals(arguments[0])
    if origin is tuple:
        return valid_keys(arguments[0], path[1:]) if path else []
    return [key for arm in arguments for key in valid_keys(arm, path)]


def stray_keys(model: type[BaseModel], node: Any, path: KeyPath = ()) -> Iterator[Problem]:
    """Keys with no value that are no setting. In `{ibnr: 1,200}`, YAML reads 1 and then a key named 200."""
    if not isinstance(node, Mapping | list):
        return
    for key, value in node.items() if isinstance(node, Mapping) else enumerate(node):
        if value is None and isinstance(key, str) and key not in valid_keys(model, path):
            yield (*path, key), SettingCode.KEY_WITHOUT_VALUE(key=key)
        yield from stray_keys(model, value, (*path, key))
