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
    """The settings of Meyers' models. The prior distributions are named by his symbols."""

    latest_years: int | None = None
    """Fits only this many of the latest calendar years. By default, all are fitted."""
    non_positive: NonPositive = "floor"
    """What to do with a cumulative amount of zero or less. `floor` replaces it by the setting `floor`, `omit` leaves it
    out, and `refuse` gives no estimate."""
    floor: float = 1.0
    """The value that replaces an amount of zero or less, in the units of the data."""
    logelr_mean: float = -0.4
    """The mean of the normal prior for the logarithm of the expected loss ratio."""
    logelr_sd: float = 10**0.5
    """The standard deviation of the normal prior for the logarithm of the expected loss ratio."""
    alpha_sd: float = 10**0.5
    """The standard deviation of the normal prior for each origin parameter, alpha."""
    beta_sd: float = 10**0.5
    """The standard deviation of the normal prior for each development parameter, beta."""
    gamma_sd: float = 0.05
    """The standard deviation of the normal prior for gamma, the annual change in the settlement rate."""
    rho_shape: float = 2.0
    """The shape of the prior for the correlation between origins, which is 2 Beta(shape, shape) - 1."""
    variance_min: float = 1e-5
    """The lower end of the uniform prior for each variance parameter, a."""
    variance_max: float = 1.0
    """The upper end of the uniform prior for each variance parameter, a."""
    hindsight_years: int = 5
    """The number of earlier valuations at which the report refits the model."""
    reason: str = ""

    def __post_init__(self) -> None:
        spreads = ("logelr_sd", "alpha_sd", "beta_sd")
        check_settings(
            (self.latest_years is None or self.latest_years >= 1, "latest_years must be at least 1"),
            (self.non_positive in ("floor", "omit", "refuse"), "non_positive must be floor, omit or refuse"),
            (self.floor > 0, "floor must be above 0"),
            (abs(self.logelr_mean) <= 10, "logelr_mean must be the logarithm of a loss ratio, such as -0.4 for 67%"),
            *((0.001 <= getattr(self, key) <= 100, f"{key} must be from 0.001 to 100") for key in spreads),
            (0 < self.gamma_sd <= 0.25, "gamma_sd must be an annual rate above 0 and at most 0.25"),
            (self.rho_shape >= 1, "rho_shape must be at least 1"),
            (
                1e-9 <= self.variance_min < self.variance_max,
                "variance_min must be at least 1e-9, and less than variance_max",
            ),
            (self.variance_max <= 10, "variance_max must be at most 10"),
            (self.hindsight_years >= 0, "hindsight_years cannot be negative"),
        )
