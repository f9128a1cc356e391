"""What a reader of the close should look at first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.calendar import month_number
from reserving_core.messages import format_list, plural
from schemas.findings import Finding
from tasks.close.result import CloseResult
from tasks.document.formats import decimals_for, figure

ADVERSE = 0.02
"""Emergence above expected by this share of opening unpaid is pointed out."""


def close_decimals(result: CloseResult) -> int:
    return decimals_for(float(result.table()["unpaid"].abs().sum()))


def _outrun(result: CloseResult) -> list[str]:
    """Under a held ultimate, bad news uses up indicated IBNR, and so shows as a surplus."""
    excess = {}
    for each in result.segments:
        held = np.isin(each.chosen, ("best_estimate", "a_priori", "rebook"))
        # The indication has absorbed every period's news, and a light current year must not hide that of prior years.
        difference = each.emerged.get(("year", each.measure), each.facts.emerged).difference
        over = max(float(np.nansum(difference[origins])) for origins in (held, held & ~each.current))
        if over > ADVERSE * abs(float(each.facts.opening.unpaid.sum())) > 0:
            excess[each.title] = over
    names = format_list(sorted(excess, key=lambda title: -excess[title]))
    amount = figure(sum(excess.values()), decimals=close_decimals(result))
    return [
        f"{names}: Losses emerged {amount} above expected. The indication holds the ultimates, so that lowers "
        "indicated IBNR, and does not raise it. Consider bf or chain_ladder under select."
    ] * bool(excess)


def close_key_findings(result: CloseResult) -> list[str]:
    """What needs attention: the data first, and then the largest proposals that are still open."""
    alike: dict[Finding, list[str]] = {}
    for each in (finding for finding in result.findings if finding.material):
        alike.setdefault(replace(each, segment=""), []).append(result.basis.titles.get(each.segment, each.segment))
    everywhere = len(result.segments) if len(result.segments) > 1 else None
    lines = [
        str(replace(each, segment="All segments" if len(names) == everywhere else format_list(names)))
        for each, names in alike.items()
    ]
    lines += [*_new_origins(result), *_unposted(result), *_adverse(result), *_outrun(result), *_outside_range(result)]
    if len(result.restated):
        lines.append(f"History has been restated since the study, in {plural(len(result.restated), 'cell')}.")
    still = result.proposals().query("not accepted")
    still = still.assign(first=still["proposal"] == "cherry_picking", size=still["amount"].abs())
    for row in still.sort_values(["first", "books", "size"], ascending=False).head(6).to_dict("records"):
        amount = figure(row["amount"], decimals=close_decimals(result))
        size = "The proposal '{}' would change IBNR by {}." if row["books"] else "The flag '{}' is for {}."
        about = f"{result.basis.titles[row['segment']]}, {row['origin']}"
        lines.append(f"{about}: {row['reason']} {size.format(row['proposal'], amount)}")
    return lines + [f"{len(still) - 6} more {'is' if len(still) == 7 else 'are'} listed under Proposals."] * (
        len(still) > 6
    )


def _outside_range(result: CloseResult) -> Iterator[str]:
    slack = 0.5 * 10.0 ** -close_decimals(result)
    outside: dict[str, list[str]] = {}
    for each in (segment for segment in result.segments if segment.range[0] < segment.range[1]):
        unpaid, (low, high) = float(each.closing.unpaid.sum()), each.range
        if not low - slack <= unpaid <= high + slack:
            what = "the range" if each.plan.range else "the middle half of the modelled outcomes"
            outside.setdefault(f"{'below' if unpaid < low else 'above'} {what}", []).append(each.title)
    for where, names in outside.items():
        yield f"{format_list(names)}: Closing unpaid is {where}."


def _unposted(result: CloseResult) -> Iterator[str]:
    """The first close says this as it opens, and every later one inherits the gap."""
    basis, gaps = result.basis, {}
    for each in (segment for segment in result.segments if basis.previous and not segment.in_ledger):
        selection, carried = basis.selection[each.name], basis.carried[each.name]
        if carried is not None and ("carried" not in selection or selection["carried"].isna().all()):
            gaps[each.title] = float(selection["unpaid"].sum()) - carried
    if gaps := {title: gap for title, gap in gaps.items() if abs(gap) > 0.5}:
        yield (
            f"{format_list(list(gaps))}: The first close opened at the study's selected unpaid, and no journal has "
            f"posted its difference from carried, {figure(sum(gaps.values()), decimals=close_decimals(result))}."
        )


def _adverse(result: CloseResult) -> Iterator[str]:
    """The period's worst news, which a method that responds to it shows nowhere else on page one."""
    least = ADVERSE * sum(abs(float(each.facts.opening.unpaid.sum())) for each in result.segments)
    over = {
        each: float(np.nansum(each.facts.emerged.difference[np.isin(each.chosen, ("chain_ladder", "bf"))]))
        for each in result.segments
    }
    for each in sorted((s for s in over if over[s] > least > 0), key=lambda s: -over[s])[:3]:
        amount = figure(over[each], decimals=close_decimals(result))
        yield f"{each.title}: {each.measure.capitalize()} losses in the period were {amount} above expected."


def _new_origins(result: CloseResult) -> Iterator[str]:
    absent, borrowed = [], []
    for each in result.segments:
        calendar, studied = each.calendar, result.basis.selection[each.name]
        then, end = result.basis.book.segments[each.name].calendar, calendar.starts[-1] + calendar.origin_months
        was_writing = then.starts[-1] + then.origin_months > month_number(then.valuation)
        if was_writing and end <= month_number(calendar.valuation) and studied["ultimate"].iloc[-1] > 0:
            absent.append(each.title)
        new = ~np.isin(calendar.origins, studied["origin"]) & np.isin(each.chosen, ("a_priori", "bf", "rebook"))
        if (new & np.isnan(calendar.spread(each.plan.expected_loss_ratio)) & (each.full_premium > 0)).any():
            borrowed.append(each.title)
    if absent:
        yield f"{format_list(absent)}: The data have no origin that runs to the close, so no new losses are booked."
    if borrowed:
        yield f"{format_list(borrowed)}: A new origin has no expected_loss_ratio, so it takes the study's last."
