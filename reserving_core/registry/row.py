"""What a row of the table of methods holds."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from reserving_core.arrays import Mask
from reserving_core.estimate import Estimate
from reserving_core.methods.ratios import BaseKind
from reserving_core.refusal import Caution
from reserving_core.registry.assumptions import Assumptions, MethodInputs
from reserving_core.registry.codes import RegistryCode
from reserving_core.triangle import LOSS_MEASURES

DEVELOPED_MEASURES = (*LOSS_MEASURES, "reported_count", "closed_count")
JOINT_MEASURES = ("paid", "reported")


class LossRatioSource(Enum):
    """Where a method takes its expected loss ratios from."""

    A_PRIORI = auto()
    CAPE_COD = auto()


class FormulaFamily(Enum):
    """The formulas that give a method's ultimates in the workbook."""

    DEVELOPMENT = auto()
    EXPECTED_LOSSES = auto()
    BORNHUETTER_FERGUSON = auto()  # Expected losses, but its settings may put the chain ladder's ratio in their place.
    RATIO_TO_BASE = auto()


class DefaultWeight(Enum):
    """A method's part in the default weights. Those by maturity, if there are any, take all the weight."""

    MATURE_ORIGINS = auto()
    YOUNG_ORIGINS = auto()
    EQUAL = auto()
    LAST_RESORT = auto()  # It stands beside another method, for comparison.


@dataclass(frozen=True)
class Method:
    """A row of the table. It holds all that is known of a method, so nothing else asks for one by its name.

    - `summary` and `needs` are prose, which no logic reads.
    - With no `measures`, it chooses its own data, and estimates unpaid.
    - `settings` is its field of `Assumptions`, which counts as a judgment only where such a method is run.
    - With no `formulas`, its ultimates are fixed values in the workbook.
    - If it `stops_at_last_age` it takes no tail, so a hindsight test applies the tail from outside. `ends_at` gives
      the age, if any, at which its settings stop a method that would otherwise run on.
    - If it is `learned`, its weights and range are from hindsight. Of the selected patterns and ratios, it takes only
      the tail of `tail_from`.
    - `ignores_picks` gives the measures whose picked factors an actuary might expect it to follow, though it does not.
    - With `ratio_to`, it is a ratio to another part's selection. That chooses among the kinds of base that a part has.
    - If it `reads_prior`, it takes what the prior study selected, and so runs only in a study.
    - If it `reads_partners`, it is fitted together with other segments, which are handed to it in its settings.
    - `source` says whose code a user's own method is. A run records it.
    """

    title: str
    fit: Callable[[MethodInputs], Estimate]
    summary: str
    needs: str = "a loss triangle"
    measures: tuple[str, ...] = LOSS_MEASURES
    settings: str | None = None
    uses_premium: bool = False
    loss_ratio: LossRatioSource | None = None
    formulas: FormulaFamily | None = None
    default_weight: DefaultWeight = DefaultWeight.EQUAL
    gives_distribution: bool = False
    stops_at_last_age: bool = False
    ends_at: Callable[[Assumptions], int | None] = lambda _: None
    learned: bool = False
    tail_from: str | None = None
    ignores_picks: Callable[[MethodInputs], Sequence[str]] = lambda _: ()
    ratio_to: Callable[[Assumptions, Collection[BaseKind]], BaseKind] | None = None
    reads_prior: bool = False
    reads_partners: bool = False
    source: str = ""

    @property
    def stands_alone(self) -> bool:
        """Whether a segment's own data are enough for it, as they must be in a hindsight test."""
        return not (self.ratio_to or self.reads_prior)

    def base_kind(self, settings: Assumptions, possible: Collection[BaseKind]) -> BaseKind | None:
        return self.ratio_to(settings, possible) if self.ratio_to else None


def ignored_picks(method: str, measure: str, given: MethodInputs, members: Mask) -> Iterator[Caution]:
    """For the `members` of a batch in which the method does not project by the selected factors of `measure`."""
    rule, figures = given.assumptions.development_of(measure), {"method": method, "measure": measure}
    if ages := sorted(pick.age for pick in rule.picks):
        yield Caution(np.asarray(members), RegistryCode.PICKS_IGNORED, figures={**figures, "ages": ages})
    if rule.smooth:
        yield Caution(np.asarray(members), RegistryCode.SMOOTHING_IGNORED, figures=figures)
