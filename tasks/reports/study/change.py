"""The change in ultimates since an earlier run."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tasks.document.formats import figure, long_date, money_together, readable, statement
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Text
from tasks.reports.study.against_expected import against_expected_tables
from tasks.reports.study.subtitles import book_subtitle
from tasks.study.change import PARTS, STEPS
from tasks.study.plan_changes import CAUSES
from tasks.study.result import StudyResult

MOST_LISTED = 20
"""Changed judgments under one cause. The smaller ones share a line."""
_HOW = (
    "New exposure is the new origin periods, and the rest of any period that had not ended at the earlier study. "
    "Experience is the effect of applying the earlier study's judgments to the later data, so it includes the effect "
    "of new link ratios on the averages. The changes of judgment are then made one at a time, in the order shown."
)
_IN_TWO = (
    "Assumptions are the changes to factors, tails, loss ratios and methods. Judgment is the changes to weights and "
    "overrides."
)


def _steps(change: pd.DataFrame) -> dict[str, str]:
    """A close, and an opinion of the first format, have no finer causes."""
    steps = STEPS if CAUSES.keys() <= set(change) else PARTS
    return {key: title for key, title in steps.items() if key not in ("methods", "unseparated") or change[key].any()}


def change_table(change: pd.DataFrame, by: str, subtitle: str, titles: Mapping[str, str] | None = None) -> Exhibit:
    """`by` is segment or origin."""
    steps = _steps(change)
    totals = change.groupby(by, sort=by == "origin")[["before", *steps, "after"]].sum()
    formula = " + ".join(f"{{{key}}}" for key in ("before", *steps))
    columns = [
        Column("before", "Prior ultimate", totals["before"].to_numpy()),
        *(Column(key, title, totals[key].to_numpy()) for key, title in steps.items()),
        Column("after", "Current ultimate", totals["after"].to_numpy(), formula=formula),
    ]
    rows = [(titles or {}).get(name) or readable(str(name)) for name in totals.index]
    notes = [_HOW, _IN_TWO] if "assumptions" in steps else [_HOW]
    return Exhibit(f"Change in ultimates, by {by}", by.capitalize(), rows, columns, subtitle, "Total", notes=notes)


def waterfall(change: pd.DataFrame, subtitle: str, decimals: int, units: str) -> Chart:
    """It starts after the new exposure, which would dwarf every other bar."""
    totals = {title: float(change[key].sum()) for key, title in _steps(change).items()}
    exposure, before, after = totals.pop(STEPS["exposure"]), change["before"].sum(), change["after"].sum()
    amounts, places = np.array(list(totals.values())), np.arange(len(totals), dtype=float)
    ends = np.cumsum(amounts)
    labels = [figure(each, decimals=decimals) for each in (*amounts, ends[-1])]
    series = [
        Series("", places, amounts, "steps", low=ends - amounts, labels=labels[:-1]),
        Series("", [len(places)], ends[-1:], "steps", low=[0.0], strong=True, labels=labels[-1:]),
    ]
    shown = money_together([before, exposure, after, ends[-1]], units)
    note = (
        f"The prior ultimate was {shown[0]}. New exposure adds {shown[1]}, and the steps shown bring it to {shown[2]}."
    )
    title = "Change in ultimates by cause, apart from new exposure"
    return Chart(title, series, categories=[*totals, "All causes"], sideways=True, note=note, subtitle=subtitle)


def judgment_table(judgments: pd.DataFrame, subtitle: str, titles: Mapping[str, str]) -> Exhibit:
    """By cause, the largest first. `titles` are by part, and are left out of the rows if there are none."""
    lines, subtotals = list[tuple[str, str, str, float, float]](), dict[int, list[int]]()
    # A segment's setting reaches all of its parts, and is not repeated for those in which it moves nothing.
    moves = (judgments[["effect", "on_new_exposure"]] != 0).any(axis=1)
    judgments = judgments[
        moves | ~moves.groupby([judgments[key] for key in ("segment", "subject", "after")]).transform("any")
    ]
    for cause, title in CAUSES.items():
        own = judgments[judgments["cause"] == cause]
        if own.empty:
            continue
        sizes = (own["effect"].abs() + own["on_new_exposure"].abs()).fillna(np.inf).to_numpy()
        own, first = own.iloc[np.argsort(-sizes, kind="stable")], len(lines)
        for each in own[:MOST_LISTED].to_dict("records"):
            name = f"{titles[each['part']]}: {each['subject']}" if titles else each["subject"]
            lines.append((name, each["before"], each["after"], each["effect"], each["on_new_exposure"]))
        if len(rest := own[MOST_LISTED:]):
            lines.append(
                (f"{len(rest):,} smaller changes", "", "", rest["effect"].sum(), rest["on_new_exposure"].sum())
            )
        subtotals[len(lines)] = list(range(first, len(lines)))
        lines.append((title, "", "", own["effect"].sum(), own["on_new_exposure"].sum()))
    rows, before, after, *amounts = map(list, zip(*lines, strict=True))
    effect, new = np.array(amounts)
    joined = np.isnan(effect)
    columns = [
        Column("before", "Prior", before, "text"),
        Column("after", "Now", after, "text"),
        Column("effect", "Effect on earlier exposure", effect, note="This is the cause's column in the tables above."),
        Column("new", "Effect on new exposure", new, note="The tables above count this under New exposure."),
        Column("whole", "Whole effect", effect + new, formula="{effect} + {new}"),
    ]
    if joined.any():
        columns[2:] = [
            replace(each, total=float(np.asarray(each.values)[list(subtotals)].sum())) for each in columns[2:]
        ]
    notes = [
        "A prior judgment is restated to the current ages, and a prior override to its ultimate on the current "
        "exposure. A judgment that was carried forward unchanged is not listed."
    ]
    if joined.any():
        rows = [f"* {row}" if marked else row for row, marked in zip(rows, joined, strict=True)]
        notes.append(
            "* No ultimate can be selected without this change, so its effect cannot be measured alone. It is included "
            "in experience, or in another change."
        )
    indents = {row: 1 for members in subtotals.values() for row in members}
    table = Exhibit("Changed judgments", "Judgment", rows, columns, subtitle, "Total", notes=notes)
    return replace(table, subtotals=subtotals, strong=list(subtotals), indents=indents)


def change_subtitle(result: StudyResult) -> str:
    assert result.earlier, "there is no prior study"
    bases = dict.fromkeys(result.change_bases or [result.headline.basis])
    return book_subtitle(result, *bases, subject=f"Since {long_date(result.earlier)}")


def change_blocks(result: StudyResult) -> list[Block]:
    if result.change is None or result.earlier is None:
        return []
    about, titles = change_subtitle(result), {each.name: each.title for each in result.headline.segments}
    blocks: list[Block] = [Text(list(map(statement, result.change_warnings)))] if result.change_warnings else []
    blocks.append(waterfall(result.change, about, result.decimals, result.study.units))
    blocks += [change_table(result.change, "segment", about, titles), change_table(result.change, "origin", about)]
    if result.changed_judgments is not None and len(result.changed_judgments):
        parts = titles | {each.name: each.title for each in result.segments} if len(result.segments) > 1 else {}
        blocks.append(judgment_table(result.changed_judgments, about, parts))
    elif not result.change["unseparated"].any():
        blocks.append(Text(["No judgment has changed since the prior study, other than by being carried forward."]))
    if result.against_expected is not None:
        blocks += against_expected_tables(result.against_expected, about, titles if len(titles) > 1 else None)
    return blocks
