"""Settings as the fields of a form. Each field sends one entry when it changes."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Literal, get_args, get_origin, get_type_hints

from reserve_study.workbench.sheets import Entry
from schemas.descriptions import describe_setting
from tasks.editing.yaml_nodes import inline


@dataclass(frozen=True)
class FormField:
    """With `options`, which are values and their titles, it is a list to choose from."""

    title: str
    entry: Entry
    value: str = ""
    options: Sequence[tuple[str, str]] = ()
    placeholder: str = ""
    hint: str = ""
    wide: bool = False


def as_typed(value: Any) -> str:
    return "" if value in (None, [], ()) else value if isinstance(value, str) else inline(value)


def in_title(key: str) -> str:
    return key.replace("_", " ").capitalize()


def hint_for(kind: type, key: str) -> str:
    """A setting's description, as a tooltip."""
    return describe_setting(kind, key).replace("`", "")


def _choice_words(choice: str) -> str:
    return {"true": "yes", "false": "no"}.get(choice, choice.replace("_", " "))


def _choices(annotation: Any) -> list[str]:
    """Its values, if it has only a few."""
    if annotation is bool:
        return ["true", "false"]
    if get_origin(annotation) is Literal:
        return [str(each) for each in get_args(annotation)]
    arms = [each for each in get_args(annotation) if each is not type(None)]
    return _choices(arms[0]) if len(arms) == 1 and type(None) in get_args(annotation) else []


def setting_fields(key: str, settings: Any, written: Any, without: Sequence[str] = ()) -> list[FormField]:
    """For the block `key` of a plan. `written` is what the study file gives it."""
    hints, found = get_type_hints(type(settings)), []
    for each in (each for each in fields(settings) if each.name not in ("reason", *without)):
        if any(map(is_dataclass, (hints[each.name], *get_args(hints[each.name])))):
            continue  # A block of its own is no thing to type in a field.
        default = each.default if isinstance(each.default, str | int | float) else None
        choices, usual = _choices(hints[each.name]), as_typed(default)
        options = [("", f"Default: {_choice_words(usual)}" if usual else "Default")]
        options += [(one, _choice_words(one)) for one in choices]
        value = as_typed(written.get(each.name) if isinstance(written, dict) else None)
        entry, hint = {"kind": "setting", "key": f"{key}.{each.name}"}, hint_for(type(settings), each.name)
        found.append(
            FormField(in_title(each.name), entry, value, options if choices else (), usual, hint, wide=len(value) > 8)
        )
    return found
