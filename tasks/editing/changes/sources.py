"""Corrections to how the data are read: a setting, or the role of a column."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any, get_args

from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.structure import LOSS
from schemas.data import Key, Measure
from schemas.findings import bad_input
from tasks.config.options import assignments
from tasks.editing.changes.codes import EntryCode
from tasks.editing.changes.model import CellEntry, ChangeAccount
from tasks.editing.changes.typed import typed_date
from tasks.editing.settings import Values
from tasks.editing.yaml_nodes import inline

ROLES: tuple[str, ...] = (*get_args(Key), *get_args(Measure))
HEADINGS = ("title", "company", "units", "valuation")
DIMENSION = "dimension"
READING_KEYS = (
    "layout", "incremental", "accumulation", "case_reserves", "date_order", "decimal", "dash", "age_unit", "encoding",
    "separator", "sheet", "measure", "segment", "valued", "reinsurance", "basis", "component", "columns", "claims",
    "keep", "omit", "origin_basis", "origin_grain", "development_grain", "year_end", "first_origin",
    "part_period_premium",
)  # fmt: skip
"""They say how a source is read. Where it is cannot be set here, so the workbench reads only the study's own files."""


def _names(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [str(each) for each in value.values()]
    return [str(each) for each in (value if isinstance(value, list | tuple) else [value]) if each is not None]


def sources_of(data: Mapping[str, Any]) -> list[Values]:
    return [each for each in (data, *(data.get("also") or ())) if isinstance(each, dict)]


def column_roles(source: Mapping[str, Any], settled: Mapping[str, Any]) -> dict[str, str]:
    """By header. An amount of one component or basis has a role such as `paid/dcc/gross`."""
    columns = {**(settled.get("columns") or {}), **(source.get("columns") or {})}
    roles = {name: role for role, names in columns.items() for name in _names(names)}
    roles |= dict.fromkeys(_names(source.get("dimensions")), DIMENSION)
    for entry in source.get("amounts") or ():
        for measure, names in (entry.get("columns") or {}).items():
            roles |= dict.fromkeys(_names(names), _amount_role(measure, entry))
    return roles


def _amount_role(measure: str, entry: Mapping[str, Any]) -> str:
    component = "" if measure in ORIGIN_MEASURES else entry.get("component") or LOSS
    return f"{measure}/{component}/{entry.get('basis') or ''}"


def role_words(role: str) -> str:
    """
    >>> role_words("paid/dcc/gross"), role_words("reported_count"), role_words("")
    ('paid: dcc, gross', 'reported count', 'not read')
    """
    measure, *kind = role.replace("_", " ").split("/")
    return ": ".join(filter(None, (measure, ", ".join(filter(None, kind))))) or "not read"


def with_headings(values: Values, entries: Sequence[CellEntry], account: ChangeAccount) -> Values:
    """The top of a study file, with its `HEADINGS` as they were typed."""
    new = dict(values)
    for entry in (each for each in entries if each.kind == "heading"):
        if entry.key not in HEADINGS:
            raise bad_input(EntryCode.ENTRY_WITHOUT_PLACE(what=f"heading {entry.key}"))
        text, old = " ".join(entry.text.split()), str(new.get(entry.key) or "")
        if text != old:
            new[entry.key] = typed_date(entry) if text and entry.key == "valuation" else text
            new = {key: value for key, value in new.items() if key != entry.key or text}
            account.add(entry.key.capitalize(), old or "not set", text or "not set", takes_reason=False)
    return new


def with_readings(
    data: Values, entries: Sequence[CellEntry], settled: Mapping[str, Any], account: ChangeAccount
) -> Values:
    """A study file's `data`, corrected. `settled` has what the reader last worked out."""
    new = deepcopy(data)
    for number in dict.fromkeys(each.path for each in entries if each.kind != "heading"):
        if len(number) != 1 or number[0] not in range(len(sources_of(new))):
            raise bad_input(EntryCode.ENTRY_WITHOUT_PLACE(what="such source of data"))
        source, own = sources_of(new)[int(number[0])], [each for each in entries if each.path == number]
        worked_out = [*sources_of(dict(settled)), *[dict[str, Any]()] * len(sources_of(new))][int(number[0])]
        _set_roles(source, {each.key: each.text for each in own if each.kind == "role"}, worked_out, account)
        for entry in (each for each in own if each.kind == "data"):
            _set_reading(source, entry, account)
    return new


def _set_reading(source: Values, entry: CellEntry, account: ChangeAccount) -> None:
    name, _, inner = entry.key.partition(".")
    if name not in READING_KEYS or "=" in entry.key:
        raise bad_input(EntryCode.ENTRY_WITHOUT_PLACE(what=f"setting {entry.key} that can be changed here"))
    value = assignments([f"{'value' if inner else name}={entry.text}"]).popitem()[1] if entry.text else None
    if inner and not isinstance(source.get(name), dict):
        source[name] = {}
    block, key = (source[name], inner) if inner else (source, name)
    if (old := block.get(key)) != value:
        block[key] = value
        if value is None:
            del block[key]
        words = ["automatic" if each is None else inline(each) for each in (old, value)]
        account.add(f"Data: {entry.key}", *words, takes_reason=False)


def _set_roles(source: Values, wanted: Mapping[str, str], settled: Mapping[str, Any], account: ChangeAccount) -> None:
    """A column takes its role from any that had it. Several that are given one role together share it."""
    old = column_roles(source, settled)
    if not (changed := {name: role for name, role in wanted.items() if role != old.get(name, "")}):
        return
    taken = set(changed.values()) - {DIMENSION}
    new = {name: role for name, role in old.items() if role not in taken} | changed
    for name in (name for name in {**old, **new} if old.get(name, "") != new.get(name, "")):
        account.add(f"Column {name}", role_words(old.get(name, "")), role_words(new.get(name, "")), takes_reason=False)
    for role in dict.fromkeys(filter(None, (*changed.values(), *map(old.get, changed)))):
        names = [name for name, each in new.items() if each == role]
        if role == DIMENSION:
            _set_dimensions(source, names)
        elif "/" in role:
            _set_amounts(source, role, names)
        else:
            source["columns"] = (source.get("columns") or {}) | {role: names[0] if len(names) == 1 else names}


def _set_dimensions(source: Values, names: list[str]) -> None:
    given = source.get("dimensions")
    renamed = {header: key for key, header in given.items()} if isinstance(given, dict) else {}
    source["dimensions"] = {renamed.get(name, name): name for name in names} if renamed else names


def _set_amounts(source: Values, role: str, names: list[str]) -> None:
    measure, component, basis = (*role.split("/"), "")[:3]
    entries = list(source.get("amounts") or [])
    if not (own := [each for each in entries if _amount_role(measure, each) == role]):
        own = [{key: value for key, value in (("component", component), ("basis", basis)) if value}]
        entries += own
    holders = [each for each in own if measure in (each.get("columns") or {})] or own[:1]
    for entry in holders:
        columns = (entry.get("columns") or {}) | {measure: names[0] if len(names) == 1 else names}
        entry["columns"] = {key: each for key, each in columns.items() if each}
    source["amounts"] = [each for each in entries if each.get("columns") or each.get("keep")]
