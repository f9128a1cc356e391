"""The picks that differ between two runs, as a table."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from tasks.document.model import Exhibit, listing
from tasks.study.pick_differences import PickDifference


def _texts(each: PickDifference) -> tuple[str, str]:
    absent = "Not set" if each.key.kind == "setting" else "None"
    return each.before.text if each.before else absent, each.after.text if each.after else absent


def _alike(each: PickDifference) -> object:
    """Origins that change in the same way share a row."""
    by_origin = each.key.kind in ("a_priori", "weights", "setting")
    return each.name, replace(each.key, at="") if by_origin else each.key, _texts(each)


def pick_difference_table(differences: Sequence[PickDifference], subtitle: str) -> Exhibit:
    rows = []
    for _, group in groupby(differences, _alike):
        first, *others = group
        name = ", ".join([str(first.key), *(each.key.at for each in others)])
        rows.append((first.name, name, *_texts(first)))
    return replace(listing("Picks that changed", ("Segment", "Pick", "Before", "After"), rows), subtitle=subtitle)
