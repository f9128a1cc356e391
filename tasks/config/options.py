"""Settings that come from the command line or from Python, held to the study file's rules."""

from collections.abc import Iterable, Mapping
from typing import Any

from schemas.explain import KeyPath
from schemas.findings import bad_input
from tasks.config.study_file import Settings, validate_settings
from tasks.config.yaml_file import parse_value


def validated(model: type[Settings], values: Mapping[str, Any]) -> Settings:
    def where(path: KeyPath) -> str:
        return ".".join(key for key in path if key != "defaults" and isinstance(key, str))

    return validate_settings(model, dict(values), where)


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
