"""The Data page: how each file was read, and the ways to correct that."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, get_args

from flows.workbench.new_study import DATA_ENDINGS
from reserve_study.workbench.forms import FormField, as_typed, hint_for, in_title
from reserve_study.workbench.sheets import Entry, InputSheet, exhibit_sheet
from reserve_study.workbench.view import PageView
from reserving_core.calendar import Grain
from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.messages import Message, format_list
from reserving_core.structure import BASES, LOSS, STANDARD_COMPONENTS
from schemas.data import Data, DateOrder, Layout, Measure
from schemas.findings import Finding
from tasks.editing.changes.sources import DIMENSION, HEADINGS, READING_KEYS, ROLES, column_roles, role_words, sources_of
from tasks.editing.yaml_nodes import inline
from tasks.ingest.book import Book
from tasks.ingest.codes import DataCode
from tasks.ingest.reading.samples import TableSample
from tasks.reports.preview import preview

MOST_TABLES = 6
MOST_FINDINGS = 60
_CHOICES: dict[str, tuple[str, Sequence[str]]] = {
    "layout": ("Layout", get_args(Layout)),
    "incremental": ("Amounts are", ("true", "false")),
    "measure": ("Unnamed amounts are", get_args(Measure)),
    "date_order": ("Dates", get_args(DateOrder)),
    "decimal": ("Decimal mark", ("point", "comma")),
}
_OF_THE_CALENDAR = {
    "origin_grain": ("Origin period", get_args(Grain)),
    "development_grain": ("Development period", get_args(Grain)),
}
_WORDS = {"true": "incremental", "false": "cumulative"}


@dataclass(frozen=True)
class OfferedReading:
    title: str
    entries: list[Entry]


@dataclass(frozen=True)
class ShownFinding:
    finding: Finding
    words: str
    readings: list[OfferedReading]


@dataclass(frozen=True)
class ShownSource:
    """`roles` is by header, and `options` has every role that a column could take."""

    number: int
    title: str
    fields: list[FormField]
    tables: list[TableSample]
    more_tables: int
    roles: Mapping[str, str]
    options: list[tuple[str, str]]


def _entry(remedy: Message, value: object, source: int) -> Entry:
    """A header is quoted, since one such as 2020 or [paid] would be read as something else."""
    key, is_list = remedy.figures["key"], remedy.code is DataCode.SUGGESTED_LIST
    text = str.__str__(value) if isinstance(value, str) else str(value)
    return {
        "kind": "data",
        "path": [source],
        "key": key,
        "text": inline(text) if key.startswith("columns.") and not is_list else text,
    }


def _readings(figure: object, source: int) -> Iterator[OfferedReading]:
    """Those that a finding offers, wherever they are nested in its figures."""
    if isinstance(figure, list | tuple):
        yield from (reading for each in figure for reading in _readings(each, source))
    if not isinstance(figure, Message):
        return
    figures = figure.figures
    if figure.code in (DataCode.POSSIBLE_READING, DataCode.READING_WITH_FAULTS):
        entries = [_entry(each, each.figures["values"][0], source) for each in figures["settings"]]
        totals = (
            f"latest total {format_list(figures['totals'])}" if "totals" in figures else "with other errors to correct"
        )
        yield OfferedReading(f"{'; '.join(map(_setting_words, entries))}: {totals}", entries)
    elif str(figures.get("key", "")).partition(".")[0] in READING_KEYS and figures.get("values"):
        for entry in (_entry(figure, each, source) for each in figures["values"]):
            yield OfferedReading(_setting_words(entry), [entry])
    else:
        yield from _readings(list(figures.values()), source)


def _setting_words(entry: Entry) -> str:
    key, text = entry["key"], entry["text"]
    if key == "incremental":
        return f"Amounts are {_WORDS.get(text.lower(), text)}"
    if key.startswith("columns."):
        return f"{in_title(key.partition('.')[2])} is the column {text}"
    if key == "claims.absent":
        return (
            "Claims missing from later snapshots "
            f"{'are valued at zero' if text == 'drop' else 'close at their last paid amount'}"
        )
    return f"{in_title(key.replace('.', ' of '))} is {text.replace('_', ' ')}"


def _shown_finding(finding: Finding, data: Data | None) -> ShownFinding:
    sources = (data, *data.also) if data else ()
    own = (n for n, each in enumerate(sources) if any(finding.where.startswith(PurePath(f).name) for f in each.file))
    words, source = str(finding), next(own, 0)
    # The buttons stand in for the settings that a study file or a command would need.
    for each in (finding.figures.get(key) for key in ("readings", "remedy")):
        if isinstance(each, Message) and any(_readings(each, source)):
            words = words.replace(each, "Choose how to read the data.")
    return ShownFinding(finding, words, list(_readings(finding.message, source)))


def _role_options(source: Mapping[str, Any], data: Data) -> list[str]:
    if not source.get("amounts"):
        return ["", *ROLES, DIMENSION]
    bases = BASES if any(each.get("basis") for each in source["amounts"]) else ("",)
    components = dict.fromkeys([LOSS, *STANDARD_COMPONENTS, *data.components])
    amounts = [f"{m}/{c}/{b}" for c in components for b in bases for m in ("paid", "case", "reported")]
    by_origin = [f"{measure}//{basis}" for measure in ORIGIN_MEASURES for basis in bases]
    return ["", *(each for each in ROLES if each not in get_args(Measure)), DIMENSION, *amounts, *by_origin]


def _fields(number: int, written: Mapping[str, Any], settled: Mapping[str, Any]) -> Iterator[FormField]:
    for key, (title, values) in (_CHOICES | ({} if number else _OF_THE_CALENDAR)).items():
        found = as_typed(settled.get(key))
        unset = "Automatic" + (
            f": {_WORDS.get(found, found).replace('_', ' ')}" if found and key not in written else ""
        )
        options = [("", unset), *((each, in_title(_WORDS.get(each, each))) for each in values)]
        entry = {"kind": "data", "path": [number], "key": key}
        yield FormField(title, entry, as_typed(written.get(key)), options, hint=hint_for(Data, key))


def _sources(view: PageView, values: dict[str, Any], data: Data, book: Book | None) -> Iterator[ShownSource]:
    settled = sources_of(dict(book.settled)) if book else []
    for number, (written, tables) in enumerate(zip(sources_of(values), view.folder.samples(data), strict=True)):
        source, own = (data, *data.also)[number], settled[number] if number < len(settled) else {}
        title = format_list([PurePath(each).name for each in source.file]) or "A database query"
        title = f"Group {source.cas.company} of the CAS loss reserve database" if source.cas else title
        roles = column_roles(written, own)
        options = [(each, role_words(each)) for each in dict.fromkeys([*_role_options(written, data), *roles.values()])]
        fields = [] if source.cas else list(_fields(number, written, own))
        yield ShownSource(number, title, fields, tables[:MOST_TABLES], len(tables[MOST_TABLES:]), roles, options)


def _preview(book: Book | None) -> list[InputSheet]:
    """The totals come first."""
    sheets = [exhibit_sheet(*each) for each in preview(book)] if book else []
    return [*sheets[-1:], *sheets[:-1]]


def _headings(view: PageView, book: Book | None) -> list[FormField]:
    """A new study has only its valuation, since that bears on how the data are read."""
    new, latest = view.state.new, str(book.calendar.valuation) if book else "2024-12-31"
    written: Mapping[str, Any] = {"valuation": new.valuation} if new else view.state.now.source.values
    examples = {"valuation": latest, "units": "such as thousands of dollars"}
    return [
        FormField(
            in_title(key),
            {"kind": "heading", "key": key},
            str(written.get(key) or ""),
            (),
            examples.get(key, ""),
            wide=True,
        )
        for key in (["valuation"] if new else HEADINGS)
    ]


def data_page(view: PageView) -> dict[str, Any]:
    now, new = view.state.now, view.state.new
    data, book = (new.data, new.book) if new else (now.file.study.data if now.file else None, now.book)
    values, problems = (new.values, new.problems) if new else (now.source.values.get("data", {}), now.problems)
    others = [each for each in (*(new.notes if new else ()), *(book.findings if book else ())) if each not in problems]
    others.sort(key=lambda each: (each.severity == "note", not each.material))
    return {
        "problems": [_shown_finding(each, data) for each in problems[:MOST_FINDINGS]],
        "findings": [_shown_finding(each, data) for each in others[:MOST_FINDINGS]],
        "unlisted": len(problems[MOST_FINDINGS:]) + len(others[MOST_FINDINGS:]),
        "sources": list(_sources(view, values, data, book)) if data else [],
        "headings": _headings(view, book) if data else [],
        "previews": _preview(book),
        "endings": ",".join(DATA_ENDINGS),
    }
