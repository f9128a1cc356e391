"""Candidate ultimates at a close, on the last study's pattern."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.calendar import Calendar, Origins
from reserving_core.closing.codes import ProposalCode
from reserving_core.refusal import NotApplicable

Candidate = Literal["chain_ladder", "bf", "a_priori", "best_estimate", "run_off", "rebook"]
TITLES: dict[Candidate, str] = {
    "chain_ladder": "Chain ladder",
    "bf": "Bornhuetter-Ferguson",
    "a_priori": "A priori",
    "best_estimate": "Last best estimate",
    "run_off": "Run-off as expected",
    "rebook": "Prior IBNR rebooked",
}
DEFAULT_ORDER: tuple[Candidate, ...] = ("best_estimate", "a_priori", "chain_ladder")
RESPONSIVE: tuple[Candidate, ...] = ("chain_ladder", "bf", "run_off")
"""These follow the losses that emerge. The others hold the ultimate."""
ON_EXPECTED_RATIO: tuple[Candidate, ...] = ("a_priori", "bf", "run_off", "rebook")


@dataclass(frozen=True)
class Choice:
    """The method that gives the indicated ultimate of some origins at a close."""

    method: Candidate
    """The method. `run_off` reduces the study's IBNR by the expected emergence. `best_estimate` keeps the study's
    selected loss ratio. `rebook` is the opening IBNR, plus expected losses on new premium, less new losses. The others
    use the study's pattern and the expected loss ratio."""
    origins: Origins = "all"
    """The origins to which the method applies: one, a range such as `2020..2022`, a list, or `all`."""
    reason: str = ""


def roll_forward(
    reported: Array, emerged: Array, earned_share: Array, *, full_premium: Array, expected_ratio: Array, best: Array
) -> dict[Candidate, Array]:
    """IBNR by each method, and NaN where one has none. `emerged` and `best` are of the full period's ultimate.

    Each ratio is on the full period's premium, and is applied to the earned part of it.
    """
    expected = expected_ratio * full_premium
    ultimates: dict[Candidate, Array] = {
        "chain_ladder": divide(reported, np.where(emerged > 0, emerged, np.nan)),
        "bf": reported + (1 - emerged) * expected,
        "a_priori": expected,
        "best_estimate": best,
    }
    return {name: ultimate * earned_share - reported for name, ultimate in ultimates.items()}


def run_off_ibnr(prior: Array, studied: Array, *, earned_share: Array, emerged: Array, step: Array) -> Array:
    """The IBNR that is left if losses emerge as expected, so that the ultimate moves by actual less expected.

    `prior` is the full period's ultimate, `studied` the study's reported, and `step` the share expected since.
    A selection below its pattern runs off to zero and no further, unless it or the pattern is itself below zero.

    >>> shares = {"earned_share": np.array(1), "emerged": np.array(0.5), "step": np.array(0.1)}
    >>> float(run_off_ibnr(np.array(1000), np.array(400), **shares))
    500.0
    """
    held = prior * earned_share - studied
    floor = np.minimum(np.minimum(held, prior * (earned_share - emerged)), 0.0)
    return np.asarray(np.maximum(held - prior * step, floor))


def choose(
    candidates: Mapping[Candidate, Array],
    choices: Sequence[Choice],
    calendar: Calendar,
    default: Candidate = "best_estimate",
) -> tuple[list[Candidate], Array]:
    """Each origin's method and its IBNR. With no choice, it is `default`, or else the first that has a figure."""
    chosen: list[Candidate] = [
        next((name for name in (default, *DEFAULT_ORDER) if np.isfinite(candidates[name][place])), "chain_ladder")
        for place in range(calendar.origin_count)
    ]
    for choice in choices:
        for place in np.flatnonzero(calendar.select(choice.origins)).tolist():
            chosen[place] = choice.method
    ibnr = np.array([candidates[name][place] for place, name in enumerate(chosen)])
    if lacking := np.flatnonzero(np.isnan(ibnr)).tolist():
        origins = [ProposalCode.ORIGIN_AND_METHOD(origin=calendar.origins[at], method=chosen[at]) for at in lacking]
        raise NotApplicable(ProposalCode.NO_INDICATED_IBNR(origins=origins))
    return chosen, ibnr
