"""The selected ultimate of one segment, and the unpaid and IBNR that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.estimate import Estimate
from reserving_core.experience import Experience
from reserving_core.refusal import NotApplicable, check_settings, refuse_where
from reserving_core.registry.codes import RegistryCode
from reserving_core.selection.weights import Weighting, learned_weights, named_origins, resolve_weights

FORMS = {"ultimate": "Ultimate", "unpaid": "Unpaid", "ibnr": "IBNR", "loss_ratio": "Loss ratio"}
"""The forms of an override, with their titles."""


@dataclass(frozen=True)
class Override:
    """The actuary's own figure for one origin, in one of four forms."""

    origin: str
    """The origin, such as `2023` or `2023Q2`. Give exactly one of `ultimate`, `unpaid`, `ibnr` and `loss_ratio` for
    it."""
    ultimate: float | None = None
    """The selected ultimate losses."""
    unpaid: float | None = None
    """The selected unpaid claims, which are added to paid losses."""
    ibnr: float | None = None
    """The selected IBNR, which is added to reported losses."""
    loss_ratio: float | None = None
    """The selected ultimate loss ratio. A ratio of 65% is 0.65."""
    reason: str = ""
    as_of: date | None = None
    """The valuation date at which the figure was selected. Give it so that a later study does not reuse the figure by
    mistake."""

    def __post_init__(self) -> None:
        given = [form for form in FORMS if getattr(self, form) is not None]
        check_settings(
            (len(given) == 1, "an override needs exactly one of ultimate, unpaid, ibnr and loss_ratio"),
            (0 <= (self.loss_ratio or 0) <= 10, "loss_ratio must be a decimal from 0 to 10. Write 65% as 0.65"),
        )

    @property
    def form(self) -> str:
        return next(form for form in FORMS if getattr(self, form) is not None)

    def as_ultimate(self, experience: Experience) -> float:
        place = experience.calendar.origin_index(str(self.origin))
        if self.unpaid is not None:
            return float(experience.triangle("paid").latest[place] + self.unpaid)
        if self.ibnr is not None:
            return float(experience.triangle("reported").latest[place] + self.ibnr)
        if self.loss_ratio is not None:
            if not (premium := experience.balance("premium")[place]) > 0:
                raise NotApplicable(RegistryCode.OVERRIDE_NEEDS_PREMIUM(origin=self.origin))
            return float(premium * self.loss_ratio)
        return float(self.ultimate or 0.0)


@dataclass(frozen=True, eq=False)
class Selection:
    """Amounts by origin. One that the data cannot give, such as case reserves from paid data alone, is NaN.

    `weighted` is for each full origin period. `ultimate` is for its `share` up to the valuation, after overrides.
    `lost` names the weighted methods that gave no estimate. `learned` names the set that gave the default weights.
    """

    weights: Mapping[str, Array]
    by_default: Mask
    lost: tuple[str, ...]
    weighted: Array
    share: Array
    overridden: Mask
    ultimate: Array
    paid: Array
    reported: Array
    learned: str | None = None

    @property
    def case(self) -> Array:
        return self.reported - self.paid

    @property
    def ibnr(self) -> Array:
        return self.ultimate - self.reported

    @property
    def unpaid(self) -> Array:
        return self.ultimate - self.paid


def select(
    experience: Experience,
    estimates: Mapping[str, Estimate],
    weightings: Sequence[Weighting] = (),
    overrides: Sequence[Override] = (),
    default_weights: str | None = None,
) -> Selection:
    """Weight the estimates, cut a part-period origin to its earned share (Markowitz, 2019), and override."""
    calendar = experience.calendar
    learned = learned_weights(default_weights, estimates, calendar)
    weights, lost = resolve_weights(weightings, estimates, calendar, list(experience.triangles), learned)
    nothing = np.zeros(calendar.origin_count)
    weighted = sum((weight * estimates[name].ultimate for name, weight in weights.items()), nothing)
    weighted = np.where(sum(weights.values(), nothing) > 0, weighted, np.nan)
    ultimate, overridden = weighted * calendar.earned_share, nothing > 0
    for override in overrides:
        place = calendar.origin_index(str(override.origin))
        ultimate[place], overridden[place] = override.as_ultimate(experience), True
    refuse_where(np.isnan(ultimate), RegistryCode.NO_WEIGHTED_ESTIMATE, calendar.origins)
    return Selection(
        weights=weights,
        by_default=~named_origins(weightings, calendar),
        lost=tuple(lost),
        weighted=weighted,
        share=calendar.earned_share,
        overridden=overridden,
        ultimate=ultimate,
        paid=experience.diagonal("paid"),
        reported=experience.diagonal("reported"),
        learned=default_weights if learned else None,
    )
