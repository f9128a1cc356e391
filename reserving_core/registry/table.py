"""The one table of methods. The commands, the study file and the reports all read it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

from reserving_core.bayesian.meyers import meyers
from reserving_core.calibration.method import calibrated
from reserving_core.estimate import Estimate
from reserving_core.joint.munich import munich
from reserving_core.joint.venter import venter
from reserving_core.methods.cape_cod import cape_cod
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.methods.expected import benktander, bornhuetter_ferguson, expected_loss_ratio
from reserving_core.methods.relative import RatioBasis, relative_unpaid
from reserving_core.registry import adapters
from reserving_core.registry.assumptions import Assumptions, MethodInputs
from reserving_core.stochastic.factor_ranges import estimated_range, simulated_factors
from reserving_core.stochastic.mack import mack
from reserving_core.stochastic.mack_bootstrap import mack_bootstrap
from reserving_core.stochastic.odp import odp_bootstrap
from reserving_core.triangle import LOSS_MEASURES, in_words

DEVELOPED_MEASURES = (*LOSS_MEASURES, "reported_count", "closed_count")
JOINT_MEASURES = ("paid", "reported")


@dataclass(frozen=True)
class Method:
    """A row of the table. A method with no `measures` chooses its own data, and estimates unpaid.

    One that `stops_at_last_age` takes no tail, so a hindsight test applies the tail from outside. `ends_at` gives
    the age, if any, at which its settings stop a method that would otherwise run on. One that is `learned` has
    its weights and its range from hindsight. Of the selected patterns and ratios, it takes only the tail of
    `tail_from`.
    """

    title: str
    fit: Callable[[MethodInputs], Estimate]
    summary: str
    needs: str = "a triangle"
    measures: tuple[str, ...] = LOSS_MEASURES
    gives_distribution: bool = False
    stops_at_last_age: bool = False
    ends_at: Callable[[Assumptions], int | None] = lambda _: None
    learned: bool = False
    tail_from: str | None = None


def _relative(basis: Mapping[RatioBasis, float] | None = None) -> Callable[[MethodInputs], Estimate]:
    def fit(given: MethodInputs) -> Estimate:
        settings = given.assumptions.relative
        chosen = replace(settings, basis=basis, ratios=None) if basis else settings
        return relative_unpaid(given.experience, chosen, given.pattern_of, given.on_level)

    return fit


def _meyers(name: str, title: str, summary: str, measures: tuple[str, ...] = LOSS_MEASURES) -> dict[str, Method]:
    def fit(given: MethodInputs) -> Estimate:
        return meyers(name, given.experience, given.measure, given.assumptions.meyers, given.simulation)

    needs = "paid, reported, premium" if measures == JOINT_MEASURES else "a triangle, premium"
    return {
        name: Method(
            title, fit, f"{summary} (Meyers, 2019).", needs, measures, gives_distribution=True, stops_at_last_age=True
        )
    }


METHODS: dict[str, Method] = {
    "chain_ladder": Method(
        "Chain ladder",
        lambda given: chain_ladder(given.triangle, given.pattern),
        "Losses to date times the selected factor to ultimate.",
        measures=DEVELOPED_MEASURES,
    ),
    "expected_loss_ratio": Method(
        "Expected loss ratio",
        lambda given: expected_loss_ratio(given.triangle, given.expectation),
        "Premium times the a priori loss ratio, whatever has emerged.",
        "a triangle, premium",
    ),
    "bf": Method(
        "Bornhuetter-Ferguson",
        lambda given: bornhuetter_ferguson(given.triangle, given.pattern, given.expectation, given.assumptions.bf),
        "Losses to date, plus the part of the a priori losses that has still to emerge.",
        "a triangle, premium",
    ),
    "benktander": Method(
        "Benktander",
        lambda given: benktander(given.triangle, given.pattern, given.expectation, given.assumptions.benktander),
        "Bornhuetter-Ferguson, repeated with its own result as the a priori.",
        "a triangle, premium",
    ),
    "cape_cod": Method(
        "Cape Cod",
        lambda given: cape_cod(
            given.triangle, given.pattern, given.premium, given.assumptions.cape_cod, given.on_level
        ),
        "Bornhuetter-Ferguson with loss ratios from the triangle itself, with trend and decay (Gluck, 1997).",
        "a triangle, premium",
    ),
    "relative": Method(
        "Relative unpaid",
        _relative(),
        "Each origin's unpaid in proportion to its predecessor's at the same age, on any basis (Horowitz, 2019).",
        "paid, the basis's data, the oldest unpaid",
        measures=(),
    ),
    "relative_1": Method(
        "Relative unpaid 1",
        _relative({"case": 1.0}),
        "Relative unpaid claims on case reserve ratios (Horowitz, 2019).",
        "paid, reported, the oldest unpaid",
        measures=(),
    ),
    "relative_2": Method(
        "Relative unpaid 2",
        _relative({"reported": 1.0}),
        "Relative unpaid claims on one-period reported ratios (Horowitz, 2019).",
        "paid, reported, the oldest unpaid",
        measures=(),
    ),
    "relative_3": Method(
        "Relative unpaid 3",
        _relative({"case": 0.75, "premium": 0.25}),
        "Relative unpaid claims on 75% case reserve and 25% premium ratios (Horowitz, 2019).",
        "paid, reported, premium, the oldest unpaid",
        measures=(),
    ),
    "relative_4": Method(
        "Relative unpaid 4",
        _relative({"reported": 0.75, "premium": 0.25}),
        "Relative unpaid claims on 75% one-period reported and 25% premium ratios (Horowitz, 2019).",
        "paid, reported, premium, the oldest unpaid",
        measures=(),
    ),
    "additive": Method(
        "Additive",
        adapters.fit_additive,
        "Losses to date, plus premium times the average incremental loss ratio at each age to come.",
        "a triangle, premium or exposure",
    ),
    "case_outstanding": Method(
        "Case outstanding",
        adapters.fit_case_outstanding,
        "Case reserves, run off into payments by ratios to opening case reserves (Friedland, 2010).",
        "paid, reported",
        measures=(),
    ),
    "frequency_severity": Method(
        "Frequency-severity",
        adapters.fit_frequency_severity,
        "The ultimate claim count times the ultimate average claim, each by the chain ladder (Friedland, 2010).",
        "a triangle, claim counts",
    ),
    "disposal_rate": Method(
        "Disposal rate",
        adapters.fit_disposal_rate,
        "The claims still to close at each age, times the trended payments per closure (Friedland, 2010).",
        "paid, reported and closed counts",
        measures=(),
    ),
    "clark": Method(
        "Clark LDF",
        adapters.fit_clark,
        "A loglogistic or Weibull growth curve, with an ultimate for each origin (Clark, 2003).",
        gives_distribution=True,
        ends_at=lambda settings: settings.clark.to_age,
    ),
    "clark_cape_cod": Method(
        "Clark Cape Cod",
        adapters.fit_clark_cape_cod,
        "A loglogistic or Weibull growth curve, with one loss ratio for all origins (Clark, 2003).",
        "a triangle, premium",
        gives_distribution=True,
        ends_at=lambda settings: settings.clark.to_age,
    ),
    "glm": Method(
        "GLM",
        adapters.fit_glm,
        "A Tweedie model of the increments, with origin, development and calendar terms.",
        gives_distribution=True,
    ),
    "barnett_zehnwirth": Method(
        "Barnett-Zehnwirth",
        adapters.fit_barnett_zehnwirth,
        "Levels and trends in the logs of the increments (Barnett and Zehnwirth, 2000).",
        "a triangle of positive increments",
        gives_distribution=True,
    ),
    "limited": Method(
        "Limited losses (Method A)",
        adapters.fit_limited("a"),
        "The chain ladder on all claims, capped at the limit, with the other treatments beside it (Adams, 2013).",
        "claim data with a limit",
        measures=("paid", "reported"),
    ),
    "limited_x": Method(
        "Limited losses (Method X)",
        adapters.fit_limited("x"),
        "Large claims held at the limit, and the rest developed by limited factors. It understates (Adams, 2013).",
        "claim data with a limit",
        measures=("paid", "reported"),
    ),
    "limited_split": Method(
        "Limited losses (small and large apart)",
        adapters.fit_limited("split"),
        "Small and large claims, each developed by factors from their own triangle (Adams, 2013).",
        "claim data with a limit",
        measures=("paid", "reported"),
    ),
    "mack": Method(
        "Mack",
        lambda given: mack(given.triangle, given.pattern, given.assumptions.mack),
        "The chain ladder with distribution-free standard errors and a lognormal total (Mack, 1993 and 1999).",
        measures=DEVELOPED_MEASURES,
        gives_distribution=True,
    ),
    "mack_bootstrap": Method(
        "Mack bootstrap",
        lambda given: mack_bootstrap(
            given.triangle, given.pattern, given.assumptions.mack, given.simulation, given.experience.names
        ),
        "The bootstrap of Mack's model, with the one-year error by re-reserving (England, 2009).",
        gives_distribution=True,
    ),
    "estimated_range": Method(
        "Estimated range",
        lambda given: estimated_range(given.triangle, given.pattern, given.assumptions.estimated_range),
        "Simple averages, with a lognormal ultimate from the variance of the link ratios (Proska, 2007).",
        gives_distribution=True,
    ),
    "simulated_factors": Method(
        "Simulated factors",
        lambda given: simulated_factors(given.triangle, given.pattern, given.simulation, given.experience.names),
        "One lognormal factor for each age, shared by all origins (Proska, 2007).",
        gives_distribution=True,
    ),
    "odp": Method(
        "ODP bootstrap",
        lambda given: odp_bootstrap(
            given.triangle, given.pattern, given.assumptions.odp, given.simulation, given.experience.names
        ),
        "The over-dispersed Poisson bootstrap of the chain ladder (England and Verrall, 2002).",
        measures=DEVELOPED_MEASURES,
        gives_distribution=True,
    ),
    "calibrated": Method(
        "Calibrated",
        lambda given: calibrated(
            given.experience, given.pattern_of("reported"), given.assumptions.calibrated, given.assumptions.line
        ),
        "A blend of four standard methods, with weights and a range learned in hindsight from the CAS database.",
        "paid, reported, premium",
        measures=(),
        gives_distribution=True,
        learned=True,
        tail_from="reported",
    ),
    "munich": Method(
        "Munich chain ladder",
        lambda given: munich(given.experience, given.pattern_of, given.measure, given.assumptions.munich),
        "The chain ladder, with factors corrected by the ratio of paid to reported (Quarg and Mack, 2004).",
        "paid, reported",
        JOINT_MEASURES,
    ),
    "venter": Method(
        "Joint regression",
        lambda given: venter(given.experience, given.measure, given.assumptions.venter, given.simulation),
        "Regressions of payments and of case reserves, with a simulated run-off (Venter, 2008).",
        "paid, reported",
        JOINT_MEASURES,
        gives_distribution=True,
        stops_at_last_age=True,
    ),
    **_meyers("crc", "Cross-classified", "A Bayesian lognormal with a level by origin and a share by age"),
    **_meyers("csr", "Changing settlement rate", "The cross-classified model, with one speed-up from origin to origin"),
    **_meyers("csr_c", "Calendar settlement rate", "The cross-classified model, with one speed-up by calendar period"),
    **_meyers("csr_vc", "Varying settlement rate", "The cross-classified model, with a speed-up for each diagonal"),
    **_meyers("pos_vc", "Paid and outstanding", "Paid and reported together, each with varying speed", JOINT_MEASURES),
    **_meyers(
        "cay",
        "Correlated accident year",
        "The cross-classified model, with each origin's residual carried to the next",
        ("reported", "paid", "incurred"),
    ),
    **_meyers("ipi", "Integrated paid and incurred", "csr on paid and cay on reported, sharing levels", JOINT_MEASURES),
}


@dataclass(frozen=True)
class MethodName:
    """`NAME` or `NAME:MEASURE`.

    >>> str(MethodName.parse("mack").on(["reported"])), MethodName.parse("bf:paid").title
    ('mack:reported', 'Bornhuetter-Ferguson, paid')
    """

    name: str
    measure: str | None = None

    @classmethod
    def parse(cls, text: str) -> "MethodName":
        """Raises `ValueError`, with the nearest valid name, for one that the table lacks."""
        name, _, measure = (part.strip() for part in text.partition(":"))
        if name not in METHODS:
            nearest = get_close_matches(name.lower(), METHODS, n=1, cutoff=0.5)
            hint = f"Did you mean '{nearest[0]}'?" if nearest else f"The methods are {', '.join(METHODS)}."
            raise ValueError(f"there is no method '{name}'. {hint}")
        allowed = METHODS[name].measures
        if measure and measure not in allowed:
            hint = f"Its measures are {', '.join(allowed)}." if allowed else "It takes no measure."
            raise ValueError(f"{name} does not run on '{measure}'. {hint}")
        return cls(name, measure or None)

    def __str__(self) -> str:
        return f"{self.name}:{self.measure}" if self.measure else self.name

    @property
    def method(self) -> Method:
        return METHODS[self.name]

    @property
    def title(self) -> str:
        return f"{self.method.title}, {in_words(self.measure)}" if self.measure else self.method.title

    def on(self, measures: Collection[str]) -> "MethodName":
        """With its measure settled: paid, or else the first that the data have."""
        if self.measure or not self.method.measures:
            return self
        return replace(self, measure=next((each for each in self.method.measures if each in measures), "paid"))


def is_learned(name: str) -> bool:
    """False, too, for a word that stands in a method's place, such as `none`."""
    return name in METHODS and METHODS[name].learned
