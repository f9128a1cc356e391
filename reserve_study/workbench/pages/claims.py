"""The claims that moved one cell of a triangle."""

from typing import Any

import numpy as np

from flows.workbench.codes import WorkbenchCode
from reserve_study.workbench.view import PageView
from reserving_core.arrays import divide
from reserving_core.refusal import NotApplicable
from reserving_core.triangle import COUNT_MEASURES, in_words
from schemas.findings import InputError, bad_input
from tasks.document.formats import figure, sentence
from tasks.document.model import Column, Exhibit, Kind, Text
from tasks.editing.changes.codes import EntryCode
from tasks.ingest.reading.movements import claim_sources

MOST_CLAIMS = 25


def claims_table(view: PageView, origin: str, age: str) -> Exhibit:
    """Its total is the triangle's own movement, and anything that no claim explains has a row."""
    live, place = view.live, view.place
    if place.is_pool or place.part is None or not claim_sources(live.book.settled):
        raise bad_input(WorkbenchCode.NO_CLAIM_DATA())
    triangle = live.book.segments[place.name].triangle(place.measure)
    calendar, row = triangle.calendar, triangle.calendar.origin_index(origin)
    if age not in calendar.age_labels or not calendar.known[row, column := calendar.age_labels.index(age)]:
        raise bad_input(EntryCode.ENTRY_WITHOUT_PLACE(what=f"amount for {origin} at {age} months"))
    start, first = int(calendar.starts[row]), int(calendar.valued[row, column - 1]) + 1 if column else 0
    origins, months = range(start, start + calendar.origin_months), range(first, int(calendar.valued[row, column]) + 1)
    movements = view.folder.movements(live.file.study.data, live.book)
    claims = movements.between(place.part, live.book.structure, place.measure, origins, months)
    moved = claims[claims["movement"].abs() > 1e-6]
    shown, opening = moved[:MOST_CLAIMS], float(triangle.values[row, column - 1]) if column else 0.0
    rows = dict(zip(map(str, shown.index), shown.to_numpy(float), strict=True))
    others = {
        f"{len(moved) - len(shown):,} smaller movements": moved[MOST_CLAIMS:].sum().to_numpy(float),
        "Claims that did not move": claims.drop(moved.index).sum().to_numpy(float),
        "Not traced to a claim": [opening, triangle.values[row, column] - opening] - claims.sum().to_numpy(float),
    }
    listed = [*rows.items(), *((label, pair) for label, pair in others.items() if np.abs(pair).max() > 0.005)]
    before, movement = np.reshape([pair for _, pair in listed], (-1, 2)).T
    kind: Kind = "count" if place.measure in COUNT_MEASURES else "amount"
    columns = [
        Column("before", f"At {calendar.ages[column - 1] if column else 0} months", before, kind),
        Column("movement", "Movement", movement, kind),
        Column("after", f"At {age} months", before + movement, kind),
        Column("share", "Share of movement", divide(movement, movement.sum()), "percent"),
    ]
    notes = []
    if len(shown) and opening > 0 and (rest := opening - before[0]) > 0:
        ratio, without = (figure(1 + each, "factor") for each in (movement.sum() / opening, movement[1:].sum() / rest))
        notes.append(f"The link ratio is {ratio}, and would be {without} without the first claim listed.")
    title = f"Claims that moved {in_words(place.measure)} for {origin}, to {age} months"
    subtitle = f"{live.part(place.name)[0].title} · {view.about}"
    return Exhibit(title, "Claim or occurrence", [label for label, _ in listed], columns, subtitle, "Total", notes)


def claims_panel(view: PageView) -> dict[str, Any]:
    try:
        return {"blocks": [claims_table(view, view.query.get("origin", ""), view.query.get("age", ""))]}
    except InputError as error:
        return {"blocks": [Text([str(each) for each in error.findings], style="open")]}
    except NotApplicable as error:
        return {"blocks": [Text([sentence(error.refusal)], style="open")]}
