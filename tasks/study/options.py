"""Settings that come from the command line or from Python, held to the study file's rules."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from schemas.explain import explain
from schemas.findings import Finding, InputError, bad_input
from tasks.study.study_file import for_validation
from tasks.study.yaml_file import parse_value

Settings = TypeVar("Settings", bound=BaseModel)


def validated(model: type[Settings], values: Mapping[str, Any]) -> Settings:
    given = for_validation(dict(values))
    try:
        return model.model_validate(given)
    except ValidationError as error:
        problems = explain(error, model, given)
        raise InputError(
            Finding("error", message, ".".join(key for key in path if key != "defaults" and isinstance(key, str)))
            for path, message in problems
        ) from None


def assignments(pairs: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` pairs as nested keys.

    >>> assignments(["columns.paid=Net Paid", "year_end=6"])
    {'columns': {'paid': 'Net Paid'}, 'year_end': 6}
    """
    values: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        *outer, last = key.strip().split(".", 1 if key.startswith(("keep.", "omit.")) else -1)
        node = values
        for part in outer:
            node = node.setdefault(part, {}) if isinstance(node, dict) else node
        if not equals or not isinstance(node, dict):
            raise bad_input(f"'{pair}' should be KEY=VALUE, such as date_order=day_first, and each key is set once.")
        node[last] = text.replace("\\t", "\t") if last == "separator" else parse_value(text)
    return values
