"""Page one's account of the change since the prior study, and the segments that most need a look."""

from dataclasses import replace
from functools import partial

from reserving_core.messages import format_list
from tasks.document.formats import figure, in_sentence, long_date
from tasks.document.model import Column, Exhibit
from tasks.reports.blocks import positive
from tasks.reports.study.change import change_subtitle
from tasks.study.change import STEPS
from tasks.study.priorities import ranked_segments
from tasks.study.result import StudyResult

MOST_RANKED = 5
_IN_SENTENCE = {"tail": "tails", "a_priori": "a priori ratios"}


def development_sentences(result: StudyResult) -> list[str]:
    if result.change is None or result.earlier is None:
        return []
    change, amount = result.change, partial(figure, decimals=result.decimals)
    basis = f"{result.change_bases[1]} " if result.change_bases and len(result.bases) > 1 else ""
    since, lines = f"Since the study at {long_date(result.earlier)}", list[str]()
    apart = change["unseparated"].sum() if change["unseparated"].any() else None
    if apart is not None and not change["prior_years_unpaid"].any():
        return [f"{since}, {amount(apart)} of the change in {basis}ultimates cannot be split by cause."]
    developed, unpaid = change["prior_years"].sum(), change["prior_years_unpaid"].sum()
    if amount(developed) == amount(0):
        lines.append(f"{since}, there has been no {basis}prior-year development.")
    else:
        share = f", or {abs(developed) / unpaid:.1%} of what was then unpaid for those years" if unpaid > 0 else ""
        way = "adverse" if developed > 0 else "favourable"
        lines.append(f"{since}, {basis}prior-year development is {amount(abs(developed))} {way}{share}.")
    moved = {key: float(change[key].sum()) for key in STEPS if key not in ("exposure", "unseparated")}
    current = sum(moved.values()) - developed
    if amount(current) != amount(0):
        way = "risen" if current > 0 else "fallen"
        lines.append(f"The part of this year that it covered has {way} by {amount(abs(current))}.")
    causes = [
        f"{amount(each)} from {_IN_SENTENCE.get(key) or in_sentence(STEPS[key])}"
        for key, each in moved.items()
        if amount(each) != amount(0)
    ]
    if causes:
        lead = "Together, that is" if len(lines) > 1 else "That is"
        lines.append(f"{lead} a change of {format_list(causes, len(causes))}.")
    if apart is not None:
        lines.append(f"A further change of {amount(apart)} cannot be split in that way.")
    return lines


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
        Column("share", "% of prior unpaid", share, "percent"),
        Column("surprise", "Actual less expected", ranked["actual_less_expected"].to_numpy()),
        Column("gap", "Carried less estimate", ranked["carried_less_unpaid"].to_numpy()),
    ]
    note = (
        "Ranked by the largest of development, actual less expected and any shortfall in carried. Positive development "
        "is adverse. Actual less expected is of reported losses, or else of paid."
    )
    rows = [titles[name] for name in ranked.index]
    table = Exhibit("Segments that most need a look", "Segment", rows, columns, change_subtitle(result), notes=[note])
    return [replace(table, numbered=False).known()]
