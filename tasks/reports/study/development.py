"""The summary's account of what moved: since the prior study, and in the last year's data."""

from dataclasses import replace

import numpy as np

from reserving_core.messages import format_list
from tasks.document.formats import in_sentence, long_date, money, statement
from tasks.document.model import Column, Exhibit
from tasks.reports.blocks import positive
from tasks.reports.study.across import movement_table
from tasks.reports.study.change import change_subtitle
from tasks.reports.study.position import shows
from tasks.study.priorities import ranked_segments
from tasks.study.result import StudyResult

MOST_RANKED = 5
_CAUSES = {
    "data": "Claims experience",
    "factors": "Changes to the development factors",
    "tail": "Changes to the tail factors",
    "a_priori": "Changes to the expected loss ratios",
    "methods": "Changes to the methods and their settings",
    "weights": "Changes to the methods' weights",
    "overrides": "Changes to amounts set by judgment",
}


def _causes(result: StudyResult) -> dict[str, float]:
    assert result.change is not None, "there is no prior study"
    amounts = {title: float(result.change[key].sum()) for key, title in _CAUSES.items()}
    return {title: each for title, each in amounts.items() if shows(each, result)}


def development_sentences(result: StudyResult) -> list[str]:
    """Prior-year development since the prior study, if there is one."""
    if result.change is None or result.earlier is None:
        return []
    change, units = result.change, result.study.units
    basis = f"{result.change_bases[1]} " if result.change_bases and len(result.bases) > 1 else ""
    since, lines = f"Since the study at {long_date(result.earlier)}", list[str]()
    apart = float(change["unseparated"].sum()) if change["unseparated"].any() else None
    if apart is not None and not change["prior_years_unpaid"].any():
        return [f"{since}, {money(apart, units)} of the change in {basis}ultimates cannot be split by cause."]
    developed, unpaid = float(change["prior_years"].sum()), change["prior_years_unpaid"].sum()
    if shows(developed, result):
        share = f", or {abs(developed) / unpaid:.1%} of what was then unpaid for those years" if unpaid > 0 else ""
        way = "adverse" if developed > 0 else "favourable"
        lines.append(f"{since}, {basis}prior-year development is {money(abs(developed), units)} {way}{share}.")
    else:
        lines.append(f"{since}, there has been no {basis}prior-year development.")
    if shows(current := float(change[list(_CAUSES)].sum().sum()) - developed, result):
        way = "risen" if current > 0 else "fallen"
        lines.append(
            f"The estimate for the part of this year that the earlier study covered has {way} by "
            f"{money(abs(current), units)}."
        )
    if causes := _causes(result):
        title, amount = max(causes.items(), key=lambda each: abs(each[1]))
        way = "added" if amount > 0 else "took off"
        which = "largest" if len(causes) > 1 else "only"
        lines.append(f"The {which} cause was {in_sentence(title)}, which {way} {money(abs(amount), units)}.")
    if apart is not None:
        lines.append(f"A further change of {money(apart, units)} cannot be split by cause.")
    return lines


def _last_year(result: StudyResult) -> tuple[Exhibit, dict[str, float]]:
    """The movement by segment, and the totals that the data give."""
    table = movement_table(result, "", result.headline)
    totals = {column.key: float(table.total_of(column)) for column in table.columns}
    return table, {key: each for key, each in totals.items() if np.isfinite(each)}


def prior_year_sentences(result: StudyResult) -> list[str]:
    """For page one. With no prior study, the company's own figures may still show its development."""
    if lines := development_sentences(result):
        return [*lines, *map(statement, result.change_warnings)]
    if (booked := _last_year(result)[1].get("incurred")) is None:
        return ["Prior-year development is not measured, because there is no earlier study to compare with."]
    moved = "no prior-year development"
    if shows(booked, result):
        moved = (
            f"{money(abs(booked), result.study.units)} of {'adverse' if booked > 0 else 'favourable'} prior-year "
            "development"
        )
    basis = f", {result.headline.basis} of reinsurance" if len(result.bases) > 1 else ""
    return [f"There is no earlier study to compare with. The company's own books show {moved} in the last year{basis}."]


def last_year_sentences(result: StudyResult) -> list[str]:
    (table, totals), units = _last_year(result), result.study.units
    parts = []
    if "paid" in totals:
        amount = money(abs(totals["paid"]), units) if shows(totals["paid"], result) else "nothing"
        parts.append(f"{amount} was {'paid' if totals['paid'] >= 0 else 'recovered'}")
    for key, name in (("reported", "reported losses"), ("incurred", "the ultimate in the company's books")):
        if key in totals and shows(totals[key], result):
            parts.append(f"{name} {'rose' if totals[key] > 0 else 'fell'} by {money(abs(totals[key]), units)}")
        elif key in totals:
            parts.append(f"{name} did not change")
    if not parts:
        return []
    basis = f" and {result.headline.basis} of reinsurance" if len(result.bases) > 1 else ""
    text = f"In the last twelve months, on the claims of earlier periods{basis}, {format_list(parts)}."
    if "incurred" in totals and len(table.rows) > 1:
        changes = np.asarray(table.columns[-1].values, dtype=float)
        place = max(table.added_in(len(changes)), key=lambda row: abs(changes[row]))
        if shows(changes[place], result):
            moved = f"{'a rise' if changes[place] > 0 else 'a fall'} of {money(abs(changes[place]), units)}"
            text += f" The largest change in the books was in {table.rows[place]}: {moved}."
    return [text]


def cause_tables(result: StudyResult) -> list[Exhibit]:
    """None without a prior study, or where page one has named the only cause."""
    if result.change is None or len(causes := _causes(result)) < 2:
        return []
    column = Column("change", "Change in the estimated ultimate", list(causes.values()))
    note = "A positive amount is adverse. Claims that have occurred since the earlier study are left out."
    title = "Why the estimate for earlier claims changed"
    return [Exhibit(title, "Cause", list(causes), [column], change_subtitle(result), "Total", [note], numbered=False)]


def ranking_tables(result: StudyResult) -> list[Exhibit]:
    """None without a prior study, or with only one segment."""
    if result.change is None or len(result.headline.segments) < 2:
        return []
    ranked = ranked_segments(result)
    if (ranked := ranked[ranked["size"] >= 0.5 * 10.0**-result.decimals][:MOST_RANKED]).empty:
        return []
    titles, developed = {each.name: each.title for each in result.headline.segments}, ranked["prior_year_development"]
    share = developed.to_numpy() / positive(ranked["prior_years_unpaid"].to_numpy())
    columns = [
        Column("developed", "Prior-year development", developed.to_numpy()),
        Column("share", "Development, % of prior unpaid", share, "percent"),
        Column("surprise", "Actual less expected claims", ranked["actual_less_expected"].to_numpy()),
        Column("gap", "Carried less estimate", ranked["carried_less_unpaid"].to_numpy()),
    ]
    note = (
        "Segments are ranked by the largest of their development, their actual less expected claims, and any shortfall "
        "in the carried reserve. Positive development is adverse. Actual less expected compares reported losses, or "
        "paid where there are none, with what the earlier study expected."
    )
    rows = [titles[name] for name in ranked.index]
    table = Exhibit(
        "Segments that moved most, or are most short of the estimate",
        "Segment",
        rows,
        columns,
        change_subtitle(result),
        notes=[note],
    )
    return [replace(table, numbered=False).known()]
