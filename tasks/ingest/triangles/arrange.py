"""Make each analysed part from the amounts that the data give: its triangles, its premium, and its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving_core.calendar import Calendar
from reserving_core.experience import Experience
from reserving_core.structure import Basis, Part, Structure
from reserving_core.triangle import Triangle
from schemas.findings import FindingLog
from tasks.ingest.reading.read import Reading
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.triangles import parts, reporting
from tasks.ingest.triangles.occurrences import occurrences_of


@dataclass(frozen=True)
class Arrangement:
    """`signs` are those of the data's losses, and `volume_signs` those of its amounts by origin."""

    structure: Structure
    segments: dict[str, Experience]
    recipes: Mapping[Part, parts.Recipe]
    signs: Mapping[Part, int]
    volume_signs: Mapping[Part, int]


def _signed(held: Mapping[Part, parts.Amounts], signs: Mapping[Part, int]) -> dict[Part, parts.Amounts]:
    return {part: amounts | parts.combined({part: signs.get(part, 1)}, held) for part, amounts in held.items()}


def _by_basis(volumes: Mapping[Part, parts.Amounts]) -> dict[str, dict[Basis | None, parts.Amounts]]:
    shared: dict[str, dict[Basis | None, parts.Amounts]] = {}
    for part, each in volumes.items():
        shared.setdefault(part.segment, {}).setdefault(part.basis, {}).update(each)
    return shared


def _with_nothing_ceded(
    shared: dict[Basis | None, parts.Amounts], *, all_gross: bool
) -> dict[Basis | None, parts.Amounts]:
    """A segment whose losses and premium are all gross keeps its premium too, so that its net is its gross."""
    return shared | {"net": shared["gross"]} if all_gross and set(shared) == {"gross"} else shared


def arrange(
    given: Mapping[Part, parts.Amounts],
    volumes: Mapping[Part, parts.Amounts],
    calendars: Mapping[str, Calendar],
    reading: Reading,
    log: FindingLog,
) -> Arrangement:
    """`given` has the triangles as the data give them, and `volumes` the amounts by origin."""
    data = reading.data
    components = parts.components_of(data, {part.component for part in (*given, *volumes)}, log)
    signs, volume_signs = (parts.as_positive(held, components, log) for held in (given, volumes))
    given, volumes = _signed(given, signs), _signed(volumes, volume_signs)
    for held in (given, volumes):
        parts.check_signs(held, components, log)
        parts.check_three_bases(held, calendars, data.bases, log)
    given = parts.with_case_reserves(given, log)
    recipes = parts.recipes(given, components, data.bases, log)
    structure, segments, shared = Structure.of(recipes, components), {}, _by_basis(volumes)
    for segment, own in shared.items():
        if [basis for basis, amounts in own.items() if "premium" in amounts] == ["ceded"]:
            log.alert(StructureCode.CEDED_VOLUME_ALONE(measure="premium"), segment=segment)
    if len(structure.bases) > 1:
        reinsured = {part.segment for part in given if part.basis != "gross"}
        shared = {name: _with_nothing_ceded(own, all_gross=name not in reinsured) for name, own in shared.items()}
    for name, part in structure.parts.items():
        calendar, recipe = calendars[part.segment], recipes[part]
        triangles = {key: Triangle(each, calendar, key) for key, each in parts.combined(recipe, given).items()}
        if not triangles:
            log.error(StructureCode.NO_COMMON_MEASURE(part=name))
            continue
        by_origin = parts.shared_amounts(part, shared.get(part.segment, {}), several=len(structure.bases) > 1)
        by_origin |= {key: each for key, each in parts.combined(recipe, volumes).items() if key == "carried"}
        as_read = part == structure.lead(part.segment) and list(recipe) == [part]
        listed = occurrences_of(part.segment, calendar, reading.listings, log) if as_read else ()
        segments[name] = Experience(triangles, dict(sorted(by_origin.items())), (name,), listed)
    log.stop_on_errors()
    return Arrangement(structure, segments, recipes, signs, volume_signs)


def reporting_table(
    book: Arrangement, amounts: Sequence[reporting.CellAmounts], dimensions: Sequence[str], log: FindingLog
) -> pd.DataFrame:
    """`Book.reporting`. A part's cells are made as its triangles were, and must add up to them."""
    structure, frames = book.structure, list[pd.DataFrame]()
    by_segment: dict[str, list[reporting.CellAmounts]] = {name: [] for name in structure.segments}
    for each in sorted(amounts, key=lambda each: each.measure == "premium"):
        by_segment[each.part.segment].append(each)
    for segment, own in structure.segments.items():
        calendar = book.segments[next(iter(own))].calendar
        cells = reporting.segment_cells(by_segment[segment], calendar, dimensions, log)
        log.stop_on_errors()
        premium = {part: {"premium": each.pop("premium")} for part, each in cells.amounts.items() if "premium" in each}
        shared = _by_basis(_signed(premium, book.volume_signs)).get(segment, {})
        losses = {part: parts.completed(each) for part, each in cells.amounts.items()}
        losses = parts.with_case_reserves(_signed(losses, book.signs), FindingLog())
        if len(structure.bases) > 1:
            shared = _with_nothing_ceded(shared, all_gross=all(part.basis == "gross" for part in losses))
        for name, part in own.items():
            made = parts.combined(book.recipes[part], losses)
            made |= parts.shared_amounts(part, shared, several=len(structure.bases) > 1)
            _check_cells(made, book.segments[name], dimensions, log)
            log.stop_on_errors()
            frames.append(reporting.reporting_rows(name, calendar, cells.labels, made, dimensions))
    table = pd.concat(frames, ignore_index=True)
    leads = [next(iter(own)) for own in structure.segments.values()]
    reporting.check_premium_cells(table[table["part"].isin(leads)], dimensions, log)
    return table


def _check_cells(cells: parts.Amounts, experience: Experience, dimensions: Sequence[str], log: FindingLog) -> None:
    for measure in ("premium", "paid", "reported"):
        whole = experience.balance(measure)
        added = cells[measure].sum(axis=-1) if measure in cells else np.zeros_like(whole)
        if measure == "premium" and measure in cells:
            # Premium for an origin's full period is earned only in part.
            cells[measure] = cells[measure] * np.divide(whole, added, np.ones_like(whole), where=added != 0)[:, None]
        elif (np.abs(added - whole) > 1e-3 + 1e-9 * np.abs(whole)).any():
            log.error(
                StructureCode.CELLS_DO_NOT_ADD(measure=measure, dimensions=list(dimensions)),
                segment=experience.names[0],
            )
