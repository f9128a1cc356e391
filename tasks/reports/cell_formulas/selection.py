"""From the methods' ultimates to a segment's selected reserves."""

from dataclasses import replace
from functools import partial

import numpy as np

from reserving_core.messages import format_list
from reserving_core.registry.table import method_title
from reserving_core.selection.ultimates import FORMS, Override
from reserving_core.triangle import COUNT_MEASURES, in_words
from tasks.document.formulas import GIVEN, REFUSED, Disclosed, Formula, Source, call, here, when
from tasks.document.model import Column, Exhibit, Sources
from tasks.reports.cell_formulas.study import SegmentReferences, is_live
from tasks.reports.cell_formulas.weights import across, are_sound
from tasks.study.planned_methods import candidate_methods


def _to_date(refs: SegmentReferences) -> Exhibit:
    experience, latest = refs.segment.experience, refs.calendar.latest_index.tolist()
    columns = [
        Column("premium", "Premium, full period", experience.diagonal("premium")),
        Column("share", "% of period elapsed", refs.calendar.earned_share, "percent"),
        *(
            Column(key, in_words(key).capitalize(), each.diagonal, "count" if key in COUNT_MEASURES else "amount")
            for key, each in experience.triangles.items()
        ),
        Column("carried", "Carried unpaid", experience.carried),
    ]
    derived = "carried" not in experience.by_origin
    sources = {key: partial(lambda key, row: refs.amount(key, row, latest[row]), key) for key in experience.triangles}
    table = replace(refs.by_origin("Amounts to date", columns, total="Total").known(), given=True)
    return table.linked(
        refs.name("to date"),
        {**sources, "carried": lambda row: here(row, "incurred") - here(row, "paid") if derived else GIVEN},
    )


def link_result(table: Exhibit, refs: SegmentReferences) -> Exhibit:
    to_date, case = refs.to_date, refs.segment.selection.case
    sources: Sources = {
        "premium": lambda row: to_date("premium", row) * to_date("share", row),
        **{key: partial(to_date, key) for key in ("paid", "reported", "carried")},
        "case": lambda row: to_date("reported", row) - here(row, "paid"),
        "ultimate": lambda row: refs.cell("ultimates", row, "ultimate"),
        "ibnr": lambda row: here(row, "ultimate") - to_date("reported", row) if np.isnan(case[row]) else None,
    }
    table = replace(table, notices=segment_notices(refs)).linked(refs.name("result"), sources)
    return table.with_workings(_to_date(refs))


def _overrides(refs: SegmentReferences) -> list[Exhibit]:
    if not (overrides := refs.segment.plan.overrides):
        return []
    columns = []
    for form, title in FORMS.items():
        amounts = np.array([getattr(each, form) for each in overrides], dtype=float)
        columns.append(Column(form, title, amounts, "percent" if form == "loss_ratio" else "number"))
    cells = {(row, e.form): refs.input("override", str(e.origin), e.form) for row, e in enumerate(overrides)}
    table = replace(refs.by_origin("Overrides", columns), rows=[str(each.origin) for each in overrides])
    return [replace(table.known(), name=refs.name("overrides"), cells=cells)]


def _overridden(refs: SegmentReferences, override: Override, row: int) -> Formula:
    amount = refs.cell("overrides", str(override.origin), override.form)
    ultimate = {
        "ultimate": amount,
        "unpaid": refs.to_date("paid", row) + amount,
        "ibnr": refs.to_date("reported", row) + amount,
        "loss_ratio": refs.cell("result", row, "premium") * amount,
    }
    return when(call("ISNUMBER", amount), ultimate[override.form], REFUSED)


def link_ultimates(table: Exhibit, refs: SegmentReferences) -> Exhibit:
    keys = {column.key for column in table.columns}
    overrides = {refs.calendar.origin_index(str(each.origin)): each for each in refs.segment.plan.overrides}

    def weighted(row: int) -> Source:
        if not refs.segment.selection.weights:
            return GIVEN
        total = call("SUMPRODUCT", across(refs, "weights", row), Disclosed(across(refs, "ultimates", row)))
        return when(are_sound(refs, row), total / refs.cell("weights", row, "sum"), REFUSED)

    def selected(row: int) -> Source:
        if row in overrides:
            return _overridden(refs, overrides[row], row)
        if "weighted" not in keys:
            return weighted(row)
        return here(row, "weighted") * here(row, "share") if "share" in keys else here(row, "weighted")

    def method(name: str, row: int) -> Source:
        return refs.cell(f"method/{name}", row, "ultimate")

    sources = {name: partial(method, name) for name in refs.segment.indications if is_live(name)}
    table = table.linked(
        refs.name("ultimates"),
        {
            **sources,
            "weighted": weighted,
            "share": partial(refs.to_date, "share"),
            "ultimate": selected,
            "prior": GIVEN,
        },
    )
    return table.with_workings(*_overrides(refs))


def _titles(methods: list[str]) -> str:
    return format_list([f"'{method_title(name)}'" for name in methods])


def segment_notices(refs: SegmentReferences) -> list[Formula | str]:
    """Wherever the segment's selection would not follow an edit as the study itself would."""
    segment, notices = refs.segment, list[Formula | str]()
    fixed = [name for name in segment.indications if not is_live(name)] if segment.selection.weights else []
    weighted = [name for name in fixed if name in segment.selection.weights]
    idle = [name for name in fixed if name not in weighted]
    for names, subject in ((weighted, _titles(weighted)), (idle, "a method in purple")):
        if names:
            words = (
                f"{segment.title}: there is weight on {subject}, whose ultimates are values from the run. They do not "
                "follow a changed factor, tail or a priori ratio, so after such an edit only a rerun gives the result."
            )
            notices.append(when(call("SUM", *(refs.column("weights", name) for name in names)) > 0, words, ""))
    if refused := [name for name in candidate_methods(segment.plan, segment.experience) if name in segment.refusals]:
        notices.append(
            f"{segment.title}: the run has no estimate by {_titles(refused)}. If an edit supplies what was lacking, "
            "only a rerun gives the result."
        )
    return notices
