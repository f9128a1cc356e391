"""The judgments in the study file, with their reasons to edit and their marks to confirm."""

from collections.abc import Iterable
from typing import Any

from reserve_study.workbench.sheets import Entry, InputSheet, SheetRow, ShownCell, text_cell
from reserve_study.workbench.view import PageView
from tasks.config.places import value_at
from tasks.document.formats import readable
from tasks.document.model import Text
from tasks.editing.changes.judgments import WrittenJudgment, written_judgments
from tasks.study.setting_words import span_words


def judgment_sheet(title: str, name: str, judgments: Iterable[WrittenJudgment]) -> InputSheet:
    rows, waiting = [], list[Entry]()
    for each in judgments:
        place: Entry = {"path": each.path, "key": each.subject}
        reason, state = text_cell(each.reason, "prose"), ShownCell()
        reason.entry, reason.label = place | {"kind": "reason"}, f"Reason for {each.owner} {each.subject}"
        if not each.confirmed:
            waiting.append(place | {"kind": "confirm"})
            state = ShownCell("Confirm", "action", entries=waiting[-1:], label=f"Confirm {each.owner} {each.subject}")
        subject = " ".join(map(span_words, each.subject.split()))
        subject = subject[:1].upper() + subject[1:]
        rows.append(
            SheetRow(
                ShownCell(subject), [text_cell(readable(each.owner), "name"), text_cell(each.choice), reason, state]
            )
        )
    last = ShownCell("Confirm all", "action", entries=waiting) if waiting else ShownCell()
    heads = [text_cell("Applies to"), text_cell("Choice"), text_cell("Reason"), last]
    return InputSheet(title, "Judgment", heads, rows, name=name, style="lined full")


def judgments_page(view: PageView) -> dict[str, Any]:
    values, blocks = view.live.file.source.values, list[InputSheet | Text]()
    places = {
        "This segment's own judgments": ("segments", view.segment),
        "The defaults, which all segments share": ("defaults",),
    }
    for title, path in places.items():
        sheet = judgment_sheet(title, path[0], written_judgments(value_at(values, path), path))
        blocks.append(sheet if sheet.rows else Text(["There are none."], title))
    return {"blocks": blocks, "later": [], "stale": False}
