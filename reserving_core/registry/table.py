"""The one table of methods. The commands, the study file and the reports all read it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from enum import Enum, auto
from functools import lru_cache, partial

from reserving_core.bayesian.meyers import meyers
from reserving_core.calibration.method import calibrated
from reserving_core.estimate import Estimate
from reserving_core.joint.munich import munich
from reserving_core.joint.venter import venter
from reserving_core.methods.cape_cod import cape_cod
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.methods.expected import benktander, bornhuetter_ferguson, expected_loss_ratio
from reserving_core.methods.ratios import BaseKind
from reserving_core.methods.relative import RatioBasis
from reserving_core.registry import adapters
from reserving_core.registry.assumptions import Assumptions, MethodInputs
from reserving_core.registry.codes import RegistryCode
from reserving_core.stochastic.factor_ranges import estimated_range, simulated_factors
from reserving_core.stochastic.mack import mack
from reserving_core.stochastic.mack_bootstrap import mack_bootstrap
from reserving_core.stochastic.odp import odp_bootstrap
from reserving_core.triangle import LOSS_MEASURES, in_words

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
    """

    title: str
    fit: Callable[[MethodInputs], Estimate]
    summary: str
    needs: str = "a triangle"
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

    @property
    def stands_alone(self) -> bool:
        """Whether a segment's own data are enough for it, as they must be in a hindsight test."""
        return not (self.ratio_to or self.reads_prior)

    def base_kind(self, settings: Assumptions, possible: Collection[BaseKind]) -> BaseKind | None:
        return self.ratio_to(settings, possible) if self.ratio_to else None


def _own_measure(given: MethodInputs) -> Sequence[str]:
    return (given.measure,)


def _joint_measures(_: MethodInputs) -> Sequence[str]:
    return JOINT_MEASURES


def _unless_in_a_priori(given: MethodInputs) -> Sequence[str]:
    source = given.assumptions.a_priori.measure_in(given.experience)
    return () if given.expectation.from_data and source == given.measure else (given.measure,)


def _unless_in_older(given: MethodInputs) -> Sequence[str]:
    return [measure for measure in JOINT_MEASURES if given.assumptions.relative.older != f"chain_ladder:{measure}"]


_on_premium = partial(Method, needs="a triangle, premium", uses_premium=True)
_on_a_priori = partial(_on_premium, loss_ratio=LossRatioSource.A_PRIORI, formulas=FormulaFamily.EXPECTED_LOSSES)
_stochastic = partial(Method, gives_distribution=True)
_clark = partial(
    _stochastic, settings="clark", ends_at=lambda settings: settings.clark.to_age, ignores_picks=_own_measure
)
_limited = partial(Method, needs="claim data with a limit", measures=JOINT_MEASURES, settings="large_claims")


_ratio = partial(Method, formulas=FormulaFamily.RATIO_TO_BASE, ignores_picks=adapters.picks_beyond_base)


def _developed_ratio(steps: str) -> dict[str, Method]:
    key = f"ratio_{steps}"
    row = _ratio(
        f"Ratio to loss, by {steps}",
        partial(adapters.fit_developed_ratio, key),
        f"A component's ratio to loss, developed by {steps}, times the selected ultimate loss (Friedland, 2010).",
        "a component, in a study with its loss",
        JOINT_MEASURES,
        settings=key,
        ratio_to=lambda *_: "loss",
    )
    return {key: row}


def _relative(number: int, ratios: str, basis: Mapping[RatioBasis, float]) -> Method:
    premium = "premium" in basis
    return Method(
        f"Relative unpaid {number}",
        partial(adapters.fit_relative, basis=basis),
        f"Relative unpaid claims on {ratios} ratios (Horowitz, 2019).",
        f"paid, reported, {'premium, ' if premium else ''}the oldest unpaid",
        measures=(),
        settings="relative",
        uses_premium=premium,
        ignores_picks=_unless_in_older,
    )


def _meyers(name: str, title: str, summary: str, measures: tuple[str, ...] = LOSS_MEASURES) -> dict[str, Method]:
    def fit(given: MethodInputs) -> Estimate:
        return meyers(name, given.experience, given.measure, given.assumptions.meyers, given.simulation)

    needs = "paid, reported, premium" if measures == JOINT_MEASURES else "a triangle, premium"
    summary += " (Meyers, 2019)."
    row = _stochastic(
        title, fit, summary, needs, measures, settings="meyers", uses_premium=True, stops_at_last_age=True
    )
    return {name: replace(row, ignores_picks=_joint_measures if measures == JOINT_MEASURES else _own_measure)}


METHODS: dict[str, Method] = {
    "chain_ladder": Method(
        "Chain ladder",
        lambda given: chain_ladder(given.triangle, given.pattern),
        "Losses to date times the selected factor to ultimate.",
        measures=DEVELOPED_MEASURES,
        formulas=FormulaFamily.DEVELOPMENT,
        default_weight=DefaultWeight.MATURE_ORIGINS,
    ),
    "expected_loss_ratio": _on_a_priori(
        "Expected loss ratio",
        lambda given: expected_loss_ratio(given.triangle, given.expectation),
        "Premium times the a priori loss ratio, whatever has emerged.",
        ignores_picks=_unless_in_a_priori,
    ),
    "bf": _on_a_priori(
        "Bornhuetter-Ferguson",
        lambda given: bornhuetter_ferguson(given.triangle, given.pattern, given.expectation, given.assumptions.bf),
        "Losses to date, plus the part of the a priori losses that has still to emerge.",
        settings="bf",
        formulas=FormulaFamily.BORNHUETTER_FERGUSON,
        default_weight=DefaultWeight.YOUNG_ORIGINS,
    ),
    "benktander": _on_a_priori(
        "Benktander",
        lambda given: benktander(given.triangle, given.pattern, given.expectation, given.assumptions.benktander),
        "Bornhuetter-Ferguson, repeated with its own result as the a priori.",
        settings="benktander",
    ),
    "cape_cod": _on_premium(
        "Cape Cod",
        lambda given: cape_cod(
            given.triangle, given.pattern, given.premium, given.assumptions.cape_cod, given.on_level
        ),
        "Bornhuetter-Ferguson with loss ratios from the triangle itself, with trend and decay (Gluck, 1997).",
        settings="cape_cod",
        loss_ratio=LossRatioSource.CAPE_COD,
        formulas=FormulaFamily.EXPECTED_LOSSES,
    ),
    "relative": Method(
        "Relative unpaid",
        adapters.fit_relative,
        "Each origin's unpaid in proportion to its predecessor's at the same age, on any basis (Horowitz, 2019).",
        "paid, the basis's data, the oldest unpaid",
        measures=(),
        settings="relative",
        ignores_picks=_unless_in_older,
    ),
    "relative_1": _relative(1, "case reserve", {"case": 1.0}),
    "relative_2": _relative(2, "one-period reported", {"reported": 1.0}),
    "relative_3": _relative(3, "75% case reserve and 25% premium", {"case": 0.75, "premium": 0.25}),
    "relative_4": _relative(4, "75% one-period reported and 25% premium", {"reported": 0.75, "premium": 0.25}),
    "additive": Method(
        "Additive",
        adapters.fit_additive,
        "Losses to date, plus premium times the average incremental loss ratio at each age to come.",
        "a triangle, premium or exposure",
        settings="additive",
        uses_premium=True,
        ignores_picks=_own_measure,
    ),
    "case_outstanding": Method(
        "Case outstanding",
        adapters.fit_case_outstanding,
        "Case reserves, run off into payments by ratios to opening case reserves (Friedland, 2010).",
        "paid, reported",
        measures=(),
        settings="case_outstanding",
        ignores_picks=_joint_measures,
    ),
    "frequency_severity": Method(
        "Frequency-severity",
        adapters.fit_frequency_severity,
        "The ultimate claim count times the ultimate average claim, each by the chain ladder (Friedland, 2010).",
        "a triangle, claim counts",
        settings="frequency_severity",
        ignores_picks=_own_measure,
    ),
    "disposal_rate": Method(
        "Disposal rate",
        adapters.fit_disposal_rate,
        "The claims still to close at each age, times the trended payments per closure (Friedland, 2010).",
        "paid, reported and closed counts",
        measures=(),
        settings="disposal_rate",
        ignores_picks=lambda _: ("paid", "closed_count"),
    ),
    **_developed_ratio("factors"),
    **_developed_ratio("differences"),
    "selected_ratio": _ratio(
        "Selected ratio",
        adapters.fit_selected_ratio,
        "A ratio by origin, times the selected ultimate on the first basis, or times the selected ultimate loss.",
        "a second basis or a component, in a study",
        measures=(),
        settings="selected_ratio",
        ratio_to=adapters.selected_ratio_kind,
    ),
    "prior_ultimate": Method(
        "Prior ultimate",
        adapters.fit_prior_ultimate,
        "The prior study's selected ultimate, with expected losses for the exposure that it did not cover.",
        "an earlier recorded study, in a study",
        measures=(),
        default_weight=DefaultWeight.LAST_RESORT,
        reads_prior=True,
    ),
    "clark": _clark(
        "Clark LDF",
        adapters.fit_clark,
        "A loglogistic or Weibull growth curve, with an ultimate for each origin (Clark, 2003).",
    ),
    "clark_cape_cod": _clark(
        "Clark Cape Cod",
        adapters.fit_clark_cape_cod,
        "A loglogistic or Weibull growth curve, with one loss ratio for all origins (Clark, 2003).",
        "a triangle, premium",
        uses_premium=True,
    ),
    "glm": _stochastic(
        "GLM",
        adapters.fit_glm,
        "A Tweedie model of the increments, with origin, development and calendar terms.",
        settings="glm",
        ignores_picks=_own_measure,
    ),
    "barnett_zehnwirth": _stochastic(
        "Barnett-Zehnwirth",
        adapters.fit_barnett_zehnwirth,
        "Levels and trends in the logs of the increments (Barnett and Zehnwirth, 2000).",
        "a triangle of positive increments",
        settings="barnett_zehnwirth",
        ignores_picks=_own_measure,
    ),
    "limited": _limited(
        "Limited losses (Method A)",
        partial(adapters.fit_limited, "a"),
        "The chain ladder on all claims, capped at the limit, with the other treatments beside it (Adams, 2013).",
    ),
    "limited_x": _limited(
        "Limited losses (Method X)",
        partial(adapters.fit_limited, "x"),
        "Large claims held at the limit, and the rest developed by limited factors. It understates (Adams, 2013).",
        default_weight=DefaultWeight.LAST_RESORT,
    ),
    "limited_split": _limited(
        "Limited losses (small and large apart)",
        partial(adapters.fit_limited, "split"),
        "Small and large claims, each developed by factors from their own triangle (Adams, 2013).",
        default_weight=DefaultWeight.LAST_RESORT,
        ignores_picks=_own_measure,
    ),
    "mack": _stochastic(
        "Mack",
        lambda given: mack(given.triangle, given.pattern, given.assumptions.mack),
        "The chain ladder with distribution-free standard errors and a lognormal total (Mack, 1993 and 1999).",
        measures=DEVELOPED_MEASURES,
        settings="mack",
        formulas=FormulaFamily.DEVELOPMENT,
    ),
    "mack_bootstrap": _stochastic(
        "Mack bootstrap",
        lambda given: mack_bootstrap(
            given.triangle, given.pattern, given.assumptions.mack, given.simulation, given.experience.names
        ),
        "The bootstrap of Mack's model, with the one-year error by re-reserving (England, 2009).",
        settings="mack",
    ),
    "estimated_range": _stochastic(
        "Estimated range",
        lambda given: estimated_range(given.triangle, given.pattern, given.assumptions.estimated_range),
        "Simple averages, with a lognormal ultimate from the variance of the link ratios (Proska, 2007).",
        settings="estimated_range",
    ),
    "simulated_factors": _stochastic(
        "Simulated factors",
        lambda given: simulated_factors(given.triangle, given.pattern, given.simulation, given.experience.names),
        "One lognormal factor for each age, shared by all origins (Proska, 2007).",
    ),
    "odp": _stochastic(
        "ODP bootstrap",
        lambda given: odp_bootstrap(
            given.triangle, given.pattern, given.assumptions.odp, given.simulation, given.experience.names
        ),
        "The over-dispersed Poisson bootstrap of the chain ladder (England and Verrall, 2002).",
        measures=DEVELOPED_MEASURES,
        settings="odp",
    ),
    "calibrated": _stochastic(
        "Calibrated",
        lambda given: calibrated(
            given.experience, given.pattern_of("reported"), given.assumptions.calibrated, given.assumptions.line
        ),
        "A blend of four standard methods, with weights and a range learned in hindsight from the CAS database.",
        "paid, reported, premium",
        measures=(),
        learned=True,
        tail_from="reported",
        settings="calibrated",
        uses_premium=True,
        ignores_picks=lambda _: LOSS_MEASURES,
    ),
    "munich": Method(
        "Munich chain ladder",
        lambda given: munich(given.experience, given.pattern_of, given.measure, given.assumptions.munich),
        "The chain ladder, with factors corrected by the ratio of paid to reported (Quarg and Mack, 2004).",
        "paid, reported",
        JOINT_MEASURES,
        settings="munich",
    ),
    "venter": _stochastic(
        "Joint regression",
        lambda given: venter(given.experience, given.measure, given.assumptions.venter, given.simulation),
        "Regressions of payments and of case reserves, with a simulated run-off (Venter, 2008).",
        "paid, reported",
        JOINT_MEASURES,
        stops_at_last_age=True,
        settings="venter",
        ignores_picks=_joint_measures,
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


@lru_cache(maxsize=4096)  # The search is slow, and a misspelt default is met again in every segment.
def _nearest_methods(name: str) -> list[str]:
    return get_close_matches(name.lower(), METHODS, n=1, cutoff=0.5)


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
        """For a name that the table lacks, raises a `ValueError` whose argument is a `Message`."""
        name, _, measure = (part.strip() for part in text.partition(":"))
        if name not in METHODS:
            if nearest := _nearest_methods(name):
                raise ValueError(RegistryCode.METHOD_MISSPELT(method=name, nearest=nearest[0]))
            raise ValueError(RegistryCode.UNKNOWN_METHOD(method=name, methods=list(METHODS)))
        allowed = METHODS[name].measures
        if measure and measure not in allowed:
            code = RegistryCode.METHOD_LACKS_MEASURE if allowed else RegistryCode.METHOD_TAKES_NO_MEASURE
            raise ValueError(code(method=name, measure=measure, measures=allowed))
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


def method_row(name: str) -> Method:
    return MethodName.parse(name).method


def method_title(name: str) -> str:
    return MethodName.parse(name).title


def are_ratios(names: Collection[str]) -> bool:
    """Whether there are some, and each is a ratio to another part's selection."""
    return bool(names) and all(method_row(name).ratio_to for name in names)


def is_learned(name: str) -> bool:
    """False, too, for a word that stands in a method's place, such as `none`."""
    return name in METHODS and METHODS[name].learned
