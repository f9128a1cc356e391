"""Exhibits of a ratio to loss: its triangle, and its development."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import append
from reserving_core.estimate import Estimate
from reserving_core.methods.ratios import DevelopedRatios
from tasks.document.model import Block, Mark
from tasks.reports.blocks import grid, origins_with_ratios


def ratio_blocks(fit: DevelopedRatios, estimate: Estimate, subtitle: str) -> list[Block]:
    calendar, settings, name = estimate.calendar, fit.settings, f"{fit.measure.capitalize()} ratio to loss"
    steps = "factors" if settings.by_factors else "differences"
    triangle = replace(
        grid(f"{name} by age in months, for its {steps}", subtitle, calendar, calendar.ages, fit.ratios, "factor"),
        notes=[f"Each amount is divided by that of {fit.title}. There is no ratio where that is not above zero."],
    )
    shown = origins_with_ratios(calendar)
    rows = {"Average used": append(fit.averages, np.nan), "Selected": fit.selected, "To ultimate": fit.to_ultimate}
    values = np.vstack([append(fit.changes, np.nan)[:shown], *rows.values()])
    older = [(row, step) for row, step in np.argwhere(np.isfinite(fit.changes) & ~fit.used).tolist()]
    picked = np.flatnonzero(settings.selections().selected_steps(calendar)).tolist()
    picked += [] if settings.tail is None else [len(calendar.steps)]
    marks: dict[tuple[int, int], Mark] = dict.fromkeys(older, "older")
    marks |= {(shown + 1, step): "picked" for step in picked}
    notes = [f"The simple average of {f'the latest {settings.latest}' if settings.latest else 'all'} {steps} is used."]
    if picked:
        notes.append("Boxed figures were picked by the actuary.")
    if settings.tail is None:
        notes.append(
            "The ratio does not change after the last age, so these amounts have the same tail as the losses that they "
            "are a ratio to."
        )
    development = replace(
        grid(f"{name}: {steps}", subtitle, calendar, [*calendar.steps, "Tail"], values, "factor"),
        rows=[*calendar.origins[:shown], *rows], marks=marks, notes=notes, ruled=(shown,), strong=(shown + 1,),
    )  # fmt: skip
    return [triangle, development]
