"""The drill-down of a close: the period's movement of each treaty or claim, in each part."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from reserving_core.calendar import month_number, period_label
from reserving_core.structure import BASES, STANDARD_COMPONENTS, Component, Part, basis_signs
from schemas.data import Data
from schemas.findings import FindingLog, bad_input
from tasks.close.codes import CloseCode
from tasks.close.positions import amounts_at
from tasks.ingest.book import Book
from tasks.ingest.reading.ledger import SEPARATED_SUFFIXES
from tasks.ingest.reading.read import read_data
from tasks.ingest.triangles.parts import with_bases
from tasks.ingest.validation import validate

DETAIL = ["segment", "origin", "item", "premium", "reported", "commission"]
_KIND = ["component", "basis"]


def read_detail(data: Data, folder: Path, columns: Sequence[str], book: Book, opened: date) -> pd.DataFrame:
    """With the columns of `DETAIL`, and the part's name as `segment`. It comes from the main source's file alone."""
    named = book.settled.get("columns", {})
    if "origin" not in named:
        raise bad_input(CloseCode.NO_DETAIL(), "close.detail")
    lines = _columns(named.get("segment", ()))
    roles = ({"claim": _columns(named["claim"])} if "claim" in named else {}) | {"segment": (*lines, *columns)}
    # One file may be named again for its other components and bases.
    place = (data.file, data.sql, data.sheet)
    again = [each for each in data.also if (each.file, each.sql, each.sheet) == place and not book.structure.is_simple]
    also = tuple(each.model_copy(update={"columns": each.columns | roles}) for each in again)
    split = data.model_copy(update={"columns": data.columns | roles, "also": also, "control_totals": ()})
    cells = validate(read_data(split, folder, book.calendar.valuation, thorough=False)).cells
    dated = with_bases(cells, FindingLog()).dropna(subset=["origin", "valued"])
    kinds = {kind: _items(rows, book, opened, len(lines)) for kind, rows in dated.groupby(_KIND)}
    if book.structure.is_simple:
        return _summed(pd.concat(kinds.values()))
    # Premium is often in another file on some bases, so the items of a part are its losses alone.
    losses = pd.concat(
        rows.assign(component=str(component), basis=str(basis), premium=0.0, commission=0.0)
        for (component, basis), rows in kinds.items()
    )
    given, components = _signs(dated), {**STANDARD_COMPONENTS, **data.components, **book.structure.components}
    parts = {name: _of_part(losses, part, given, components) for name, part in book.structure.parts.items()}
    return _summed(pd.concat(rows.assign(segment=name) for name, rows in parts.items()))


def _items(cells: pd.DataFrame, book: Book, opened: date, depth: int) -> pd.DataFrame:
    """Of one component on one basis."""
    moved = pd.concat(_movements(cells, month_number(opened), month_number(book.calendar.valuation)))
    table = moved.pivot_table("amount", ["segment", "origin"], "measure", "sum", fill_value=0.0).reset_index()
    if "reported" not in table:
        signs = {"incurred": 1, "bulk": -1} if "incurred" in table else {"paid": 1, "case": 1}
        table["reported"] = sum(sign * table.get(key, 0.0) for key, sign in signs.items())
    return _named(table.reindex(columns=["segment", "origin", *DETAIL[3:]], fill_value=0.0), book, depth)


def _signs(cells: pd.DataFrame) -> dict[tuple[str, str], int]:
    """By component and basis: -1 where the data hold a recovery or a cession as negative amounts."""
    sizes = cells[cells["measure"].isin(["paid", "case", "reported", "incurred"])].groupby(_KIND)["amount"].sum()
    return {kind: -1 if size < 0 else 1 for kind, size in zip(sizes.index, sizes, strict=True)}


def _of_part(
    losses: pd.DataFrame, part: Part, given: Mapping[tuple[str, str], int], components: Mapping[str, Component]
) -> pd.DataFrame:
    """`losses` are of the components and bases that the data give."""
    component, own = components[part.component], losses[losses["segment"] == part.segment]
    terms = [own.iloc[:0]]
    for member in component.of or (part.component,):
        held = [basis for basis in BASES if (member, basis) in given]
        sign = components[member].sign * component.sign
        sides = list((basis_signs(part.basis, held) or {}).items()) if part.basis else [("", 1)]
        for basis, side in sides:
            rows = own[(own["component"] == member) & (own["basis"] == basis)]
            terms.append(rows.assign(reported=sign * side * given.get((member, basis), 1) * rows["reported"]))
    return pd.concat(terms)


def drilled_parts(detail: pd.DataFrame, book: Book, opened: date) -> list[str]:
    """The parts whose items add up to their movement. The others have amounts in files that were not drilled."""
    if book.structure.is_simple:
        return list(book.segments)
    drilled = []
    for name, experience in book.segments.items():
        measure = "reported" if "reported" in experience.triangles else "paid"
        now, then = (amounts_at(experience, measure, day, stale=True) for day in (book.calendar.valuation, opened))
        items = detail[detail["segment"] == name].groupby("origin")["reported"].sum()
        found = items.reindex(experience.calendar.origins, fill_value=0.0).to_numpy(float)
        if np.allclose(found, np.nan_to_num(now - then), rtol=1e-6, atol=0.5):
            drilled.append(name)
    return drilled


def _columns(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _movements(cells: pd.DataFrame, opened: int, closed: int) -> Iterator[pd.DataFrame]:
    changes = cells["kind"].isin(["incremental", "transaction"])
    yield cells[changes & (cells["valued"] > opened) & (cells["valued"] <= closed)]
    yield cells[~changes & (cells["valued"] == closed)]
    opening = cells[~changes & (cells["valued"] == opened)]
    yield opening.assign(amount=-opening["amount"])


def _named(table: pd.DataFrame, book: Book, depth: int) -> pd.DataFrame:
    """Split each name into the study's segment and the item. Claims set apart keep their segment's ending."""
    calendar = book.calendar
    apart = table["segment"].str.extract(f"({'|'.join(SEPARATED_SUFFIXES)})$")[0].fillna("")
    parts = [name.removesuffix(end).split(" / ") for name, end in zip(table["segment"], apart, strict=True)]
    whole = min(book.structure.segments, key=len)
    starts = table["origin"] - (table["origin"] - calendar.starts[0]) % calendar.origin_months
    return table.assign(
        segment=[(" / ".join(each[:depth]) or whole) + end for each, end in zip(parts, apart, strict=True)],
        item=[" / ".join(each[depth:]) for each in parts],
        origin=[period_label(int(start), calendar.origin_months) for start in starts],
    )


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    summed = rows.groupby(DETAIL[:3], as_index=False)[DETAIL[3:]].sum()
    return summed[summed[DETAIL[3:]].abs().sum(axis=1) > 1e-9].reset_index(drop=True)
