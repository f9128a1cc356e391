"""pydantic's errors in a user's words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from difflib import get_close_matches
from typing import Any, Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

KeyPath = tuple[str | int, ...]
_EXPECTED = {
    "float": "a number, with no thousands separators or percent sign",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "date": "a date such as 2024-12-31",
    "tuple": "a list",
    "dict": "keys with values",
    "mapping": "keys with values",
    "dataclass": "keys with values",
    "model": "keys with values",
}


def explain(error: ValidationError, model: type[BaseModel], given: Any) -> Iterator[tuple[KeyPath, str]]:
    """Each problem once, with the path of the key at fault."""
    located = [(_real_path(detail["loc"], given), detail) for detail in error.errors()]
    seen = set()
    for path, detail in located:
        own = detail["type"] in ("missing", "value_error")
        # A value that fits no arm of a union fails once for each; the deepest failure is the one that helps.
        deeper = any(len(other) > len(path) and other[: len(path)] == path for other, _ in located)
        if own or not (deeper or path in seen):
            seen |= set() if own else {path}
            yield from _messages(detail, path, model, given)


def _at(given: Any, path: KeyPath) -> Any:
    for part in path:
        given = given[part]
    return given


def _real_path(location: KeyPath, given: Any) -> KeyPath:
    """The location without pydantic's own markers, as far as the input has it."""
    path: KeyPath = ()
    for part in location:
        node = _at(given, path)
        if (isinstance(node, Mapping) and part in node) or (isinstance(node, list) and isinstance(part, int)):
            path += (part,)
    return path


def _messages(detail: ErrorDetails, path: KeyPath, model: type[BaseModel], given: Any) -> Iterator[tuple[KeyPath, str]]:
    kind, value = detail["type"], detail["input"]
    if kind == "value_error":
        node = _at(given, path)
        for line in detail["msg"].removeprefix("Value error, ").splitlines():
            key = line.split()[0].rstrip(":")
            named = isinstance(node, Mapping) and key in node
            message = line.removeprefix(f"{key}: ")
            yield (*path, key) if named else path, message + ("" if message[-1] in ".?" else ".")
    elif kind in ("extra_forbidden", "unexpected_keyword_argument") or detail["loc"][-1:] == ("[key]",):
        yield path, f"unknown key '{path[-1]}'. {_nearest(str(path[-1]), valid_keys(model, path[:-1]), 'keys here')}"
    elif kind == "missing":
        yield path, f"the key '{detail['loc'][-1]}' is missing. Add it."
    elif kind == "literal_error":
        choices = [each.strip(" '") for each in detail["ctx"]["expected"].replace(" or ", ", ").split(",")]
        yield path, f"'{value}' is not allowed. {_nearest(str(value), choices, 'choices')}"
    elif kind == "string_pattern_mismatch":
        # The value may be a URL with a password in it.
        yield path, "this must be the name of an environment variable, such as LOSS_DB_URL, and not its value."
    elif (expected := _EXPECTED.get(kind.split("_")[0])) and "too" not in kind:
        shown = "this" if isinstance(value, Mapping | list) else f"'{value}'"
        yield path, f"{shown} should be {expected}."
    else:
        yield path, f"'{value}' {detail['msg'].removeprefix('Input ').removeprefix('String ')}."


def _nearest(word: str, choices: Sequence[str], what: str) -> str:
    nearest = get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"The {what} are {', '.join(choices)}."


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


def stray_keys(model: type[BaseModel], node: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, str]]:
    """Keys with no value that are no setting. In `{ibnr: 1,200}`, YAML reads 1 and then a key named 200."""
    children = node.items() if isinstance(node, Mapping) else enumerate(node) if isinstance(node, list) else ()
    for key, value in children:
        if value is None and isinstance(key, str) and key not in valid_keys(model, path):
            yield (
                (*path, key),
                (
                    f"'{key}' is no key here, and has no value. Write numbers without commas, put a space after each "
                    "colon, and put text that has a comma in quotation marks."
                ),
            )
        yield from stray_keys(model, value, (*path, key))
