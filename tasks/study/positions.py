"""The finest rows of a study: each segment, component, basis and origin, and each cell of its dimensions."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reserving_core.arrays import Array, Mask
from reserving_core.selection.allocation import Allocation, allocate
from reserving_core.structure import Basis
from tasks.ingest.book import Book
from tasks.study.result import SegmentResult, StudyResult

POSITION_AMOUNTS = ("paid", "case", "ibnr", "unpaid", "ultimate")
Cells = dict[str, Array]
"""Premium, paid, reported and ultimate, each of shape (origins, cells)."""
ByPart = Mapping[str, Mapping[str, Array]]
"""Each part's premium, paid, reported and ultimate, by origin."""
_ONE_CELL = pd.DataFrame(index=[0])


def _cells(book: Book, parts: ByPart) -> tuple[pd.DataFrame, dict[str, Cells]]:
    """The labels of one segment's cells, and each of its parts' amounts to date in them."""
    if book.reporting is None:
        keys = ("premium", "paid", "reported")
        whole = {name: {key: each[key][:, None] for key in keys} for name, each in parts.items()}
        return _ONE_CELL, whole
    rows, dimensions = book.reporting[book.reporting["part"].isin(list(parts))], list(book.dimensions)
    labels = rows[dimensions].drop_duplicates().sort_values(dimensions, ignore_index=True)
    column = pd.MultiIndex.from_frame(labels).get_indexer(pd.MultiIndex.from_frame(rows[dimensions]))
    cells: dict[str, Cells] = {}
    for name, each in parts.items():
        own, origins = (rows["part"] == name).to_numpy(), book.segments[name].calendar.origins
        places = pd.Index(origins).get_indexer(pd.Index(rows.loc[own, "origin"])), column[own]
        cells[name] = {}
        for key in ("premium", "paid", "reported"):
            values = np.zeros((len(origins), len(labels)))
            np.add.at(values, places, np.nan_to_num(rows.loc[own, key].to_numpy(float)))
            cells[name][key] = np.where(np.isnan(each[key])[:, None], np.nan, values)
    return labels, cells


def _deciding(bases: Mapping[str, Basis | None]) -> str:
    """A derived basis takes the settings of the part that is not otherwise allocated."""
    return next((name for name, basis in bases.items() if basis == "net"), next(iter(bases)))


def allocation_of(signs: Mapping[str, int], parts: Mapping[str, SegmentResult]) -> Allocation:
    """Of one component on one basis."""
    return parts[_deciding({name: parts[name].part.basis for name in signs})].plan.allocation


def _allocated(
    book: Book, signs: Mapping[str, int], parts: ByPart, cells: Mapping[str, Cells], rules: Mapping[str, Allocation]
) -> tuple[Cells, Mask]:
    """One component on one basis, and the origins in which a base was replaced."""
    first = next(iter(cells.values()))
    zeros = np.zeros_like(first["paid"])
    known = {key: sum((sign * cells[n][key] for n, sign in signs.items()), zeros) for key in first}
    ultimate = sum((sign * parts[name]["ultimate"] for name, sign in signs.items()), zeros[:, 0])
    if zeros.shape[1] == 1 or not signs:
        return known | {"ultimate": ultimate[:, None] + zeros}, np.zeros(len(ultimate), dtype=bool)
    to_date = "paid" if np.isnan(known["reported"]).any() else "reported"
    rule = rules[_deciding({name: book.structure.parts[name].basis for name in signs})]
    allocated, replaced = allocate(ultimate, known, to_date, rule)
    return known | {"ultimate": allocated}, replaced


def with_allocation(result: StudyResult) -> StudyResult:
    return replace(result, allocation=position_table(result))


def position_table(result: StudyResult) -> pd.DataFrame:
    amounts = {each.name: each.amounts for each in result.segments}
    rules = {each.name: each.plan.allocation for each in result.segments}
    return allocated_positions(result.book, [each.name for each in result.headline.segments], amounts, rules)


def allocated_positions(
    book: Book, segments: Iterable[str], by_name: ByPart, rules: Mapping[str, Allocation]
) -> pd.DataFrame:
    """With the columns of `positions.csv`, and then `premium` and `fallback`.

    Paid and case are actual, and IBNR is allocated. With all three bases, gross and ceded are allocated and net is
    their difference, so that it is so on every key. A recovery is negative. Premium stands on the lead component alone.
    `fallback` marks the rows of an origin in which a base of the allocation had nothing to allocate on.
    """
    structure, blocks = book.structure, list[dict[str, Any]]()
    for segment in segments:
        parts = {name: by_name[name] for name in structure.segments[segment]}
        labels, cells = _cells(book, parts)
        origins = book.calendar_of(segment).origins
        keys = {"origin": np.repeat(np.array(origins, dtype=object), len(labels))}
        keys |= {
            name: np.tile(labels[name].to_numpy(object), len(origins)) for name in book.dimensions if name in labels
        }
        for component in dict.fromkeys(part.component for part in structure.segments[segment].values()):
            on: dict[Basis, tuple[Cells, Mask]] = {
                basis: _allocated(book, structure.component_signs(segment, component, basis), parts, cells, rules)
                for basis in structure.bases[:2]
            }
            if len(on) > 1:
                (gross, first), (ceded, second) = on["gross"], on["ceded"]
                on["net"] = {key: gross[key] - ceded[key] for key in gross}, first | second
            sign, leads = structure.components[component].sign, component == structure.lead(segment).component
            for basis, (amounts, replaced) in on.items():
                paid, reported, ultimate = (
                    sign * amounts[key].ravel() + 0.0 for key in ("paid", "reported", "ultimate")
                )
                names = {"segment": segment, "component": component, "basis": basis}
                figures = (paid, reported - paid, ultimate - reported, ultimate - paid, ultimate)
                blocks.append(
                    {
                        **{key: np.full(len(paid), name, dtype=object) for key, name in names.items()},
                        **keys,
                        **dict(zip(POSITION_AMOUNTS, figures, strict=True)),
                        "premium": amounts["premium"].ravel() if leads else np.zeros(len(paid)),
                        "fallback": np.repeat(replaced, len(labels)),
                    }
                )
    # One frame at the end, since a frame for each block would take most of the time.
    return pd.DataFrame({key: np.concatenate([each[key] for each in blocks]) for key in blocks[0]})
