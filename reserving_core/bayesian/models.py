"""The seven models, and their settings.

    ln X(w, d) ~ N(ln premium_w + logelr + alpha_w + beta_d S, sigma_d),  sigma_d^2 = a_d + ... + a_D

They differ in the speed S, in whether one origin's residual carries to the next, and in the triangles they fit.
"""

from dataclasses import dataclass
from typing import Literal

from reserving_core.refusal import check_settings

Speed = Literal["fixed", "origin", "calendar", "varying"]
NonPositive = Literal["floor", "omit", "refuse"]


@dataclass(frozen=True)
class MeyersModel:
    """`second` is how a reported triangle joins the paid one: as paid plus `outstanding`, or `alongside` it.

    With `correlated`, the last triangle has no speed, and each of its residuals carries to the next origin.
    """

    name: str
    speed: Speed = "fixed"
    correlated: bool = False
    second: Literal["", "outstanding", "alongside"] = ""

    def measures(self, measure: str) -> tuple[str, ...]:
        """The triangles that are fitted to estimate `measure`."""
        return ("paid", "reported") if self.second else (measure,)


MODELS = {
    model.name: model
    for model in (
        MeyersModel("crc"),
        MeyersModel("csr", "origin"),
        MeyersModel("csr_c", "calendar"),
        MeyersModel("csr_vc", "varying"),
        MeyersModel("pos_vc", "varying", second="outstanding"),
        MeyersModel("cay", correlated=True),
        MeyersModel("ipi", "origin", correlated=True, second="alongside"),
    )
}


@dataclass(frozen=True)
class Meyers:
    """`latest_years` is the window of calendar years to fit. `non_positive` is the rule for cells at or below zero.

    The rest are the priors, under Meyers' symbols: normal for logelr, alpha, beta and the yearly gamma; uniform from
    `variance_min` to `variance_max` for each a; and 2 Beta(`rho_shape`, `rho_shape`) - 1 for rho.
    """

    latest_years: int | None = None
    non_positive: NonPositive = "floor"
    floor: float = 1.0
    logelr_mean: float = -0.4
    logelr_sd: float = 10**0.5
    alpha_sd: float = 10**0.5
    beta_sd: float = 10**0.5
    gamma_sd: float = 0.05
    rho_shape: float = 2.0
    variance_min: float = 1e-5
    variance_max: float = 1.0
    hindsight_years: int = 5
    reason: str = ""

    def __post_init__(self) -> None:
        spreads = ("logelr_sd", "alpha_sd", "beta_sd")
        check_settings(
            (self.latest_years is None or self.latest_years >= 1, "latest_years must be at least 1"),
            (self.non_positive in ("floor", "omit", "refuse"), "non_positive must be floor, omit or refuse"),
            (self.floor > 0, "floor must be above 0"),
            (abs(self.logelr_mean) <= 10, "logelr_mean is the log of a loss ratio: 67% is -0.4"),
            *((0.001 <= getattr(self, key) <= 100, f"{key} must be from 0.001 to 100") for key in spreads),
            (0 < self.gamma_sd <= 0.25, "gamma_sd is a yearly rate, above 0 and at most 0.25"),
            (self.rho_shape >= 1, "rho_shape must be at least 1"),
            (1e-9 <= self.variance_min < self.variance_max, "variance_min must be from 1e-9 to below variance_max"),
            (self.variance_max <= 10, "variance_max must be at most 10"),
            (self.hindsight_years >= 0, "hindsight_years cannot be negative"),
        )
