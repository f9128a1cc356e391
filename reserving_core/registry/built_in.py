"""The methods that come with the product, a row each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from reserving_core.bayesian.meyers import meyers
from reserving_core.calibration.method import calibrated
from reserving_core.estimate import Estimate
from reserving_core.joint.munich import munich
from reserving_core.joint.paid_incurred import paid_incurred
from reserving_core.joint.venter import venter
from reserving_core.methods.cape_cod import cape_cod
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.methods.expected import benktander, bornhuetter_ferguson, expected_loss_ratio
from reserving_core.methods.relative import RatioBasis
from reserving_core.registry import adapters
from reserving_core.registry.assumptions import MethodInputs
from reserving_core.registry.row import (
    DEVELOPED_MEASURES,
    JOINT_MEASURES,
    DefaultWeight,
    FormulaFamily,
    LossRatioSource,
    Method,
)
from reserving_core.stochastic.factor_ranges import estimated_range, simulated_factors
from reserving_core.stochastic.mack import mack
from reserving_core.stochastic.mack_bootstrap import mack_bootstrap
from reserving_core.stochastic.odp import odp_bootstrap
from reserving_core.triangle import LOSS_MEASURES


def _own_measure(given: MethodInputs) -> Sequence[str]:
    return (given.measure,)


def _joint_measures(_: MethodInputs) -> Sequence[str]:
    return JOINT_MEASURES


def _unless_in_a_priori(given: MethodInputs) -> Sequence[str]:
    source = given.assumptions.a_priori.measure_in(given.experience)
    return () if given.expectation.from_data and source == given.measure else (given.measure,)


def _unless_in_older(given: MethodInputs) -> Sequence[str]:
    return [measure for measure in JOINT_MEASURES if given.assumptions.relative.older != f"chain_ladder:{measure}"]


_on_premium = partial(Method, needs="a loss triangle and premium", uses_premium=True)
_on_a_priori = partial(_on_premium, loss_ratio=LossRatioSource.A_PRIORI, formulas=FormulaFamily.EXPECTED_LOSSES)
_stochastic = partial(Method, gives_distribution=True)
_clark = partial(
    _stochastic, settings="clark", ends_at=lambda settings: settings.clark.to_age, ignores_picks=_own_measure
)
_limited = partial(
    Method, needs="claim-level data with a limit per occurrence", measures=JOINT_MEASURES, settings="large_claims"
)


_ratio = partial(Method, formulas=FormulaFamily.RATIO_TO_BASE, ignores_picks=adapters.picks_beyond_base)


def _developed_ratio(steps: str) -> dict[str, Method]:
    key = f"ratio_{steps}"
    row = _ratio(
        f"Ratio to loss, by {steps}",
        partial(adapters.fit_developed_ratio, key),
        (
            f"Develops a component's ratio to loss by age-to-age {steps}, and applies it to the selected ultimate "
            "loss (Friedland, 2010)."
        ),
        "a study with loss and another component, such as DCC",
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
        f"Estimates each origin's unpaid claims from those of the preceding origin, using {ratios} (Horowitz, 2019).",
        f"paid and reported losses, {'premium, ' if premium else ''}and the oldest origin's unpaid claims",
        measures=(),
        settings="relative",
        uses_premium=premium,
        ignores_picks=_unless_in_older,
    )


def _meyers(name: str, title: str, summary: str, measures: tuple[str, ...] = LOSS_MEASURES) -> dict[str, Method]:
    def fit(given: MethodInputs) -> Estimate:
        return meyers(name, given.experience, given.measure, given.assumptions.meyers, given.simulation)

    needs = "paid and reported losses, and premium" if measures == JOINT_MEASURES else "a loss triangle and premium"
    summary += " (Meyers, 2019)."
    row = _stochastic(
        title, fit, summary, needs, measures, settings="meyers", uses_premium=True, stops_at_last_age=True
    )
    return {name: replace(row, ignores_picks=_joint_measures if measures == JOINT_MEASURES else _own_measure)}


BUILT_IN: Mapping[str, Method] = {
    "chain_ladder": Method(
        "Chain ladder",
        lambda given: chain_ladder(given.triangle, given.pattern),
        "Multiplies losses to date by the selected development factor to ultimate.",
        measures=DEVELOPED_MEASURES,
        formulas=FormulaFamily.DEVELOPMENT,
        default_weight=DefaultWeight.MATURE_ORIGINS,
    ),
    "expected_loss_ratio": _on_a_priori(
        "Expected loss ratio",
        lambda given: expected_loss_ratio(given.triangle, given.expectation),
        "Multiplies premium by the a priori loss ratio, regardless of the losses to date.",
        ignores_picks=_unless_in_a_priori,
    ),
    "bf": _on_a_priori(
        "Bornhuetter-Ferguson",
        lambda given: bornhuetter_ferguson(given.triangle, given.pattern, given.expectation, given.assumptions.bf),
        "Adds to losses to date the share of the a priori expected losses that has yet to emerge.",
        settings="bf",
        formulas=FormulaFamily.BORNHUETTER_FERGUSON,
        default_weight=DefaultWeight.YOUNG_ORIGINS,
    ),
    "benktander": _on_a_priori(
        "Benktander",
        lambda given: benktander(given.triangle, given.pattern, given.expectation, given.assumptions.benktander),
        "Repeats Bornhuetter-Ferguson, using its own result as the expected losses.",
        settings="benktander",
    ),
    "cape_cod": _on_premium(
        "Cape Cod",
        lambda given: cape_cod(
            given.triangle, given.pattern, given.premium, given.assumptions.cape_cod, given.on_level
        ),
        (
            "Applies Bornhuetter-Ferguson with expected loss ratios estimated from the triangle, allowing for trend "
            "and decay (Gluck, 1997)."
        ),
        settings="cape_cod",
        loss_ratio=LossRatioSource.CAPE_COD,
        formulas=FormulaFamily.EXPECTED_LOSSES,
    ),
    "relative": Method(
        "Relative unpaid",
        adapters.fit_relative,
        (
            "Estimates each origin's unpaid claims as a ratio to those of the preceding origin at the same age, using "
            "a chosen measure of their relative size (Horowitz, 2019)."
        ),
        "paid losses, the data for the chosen ratios, and the oldest origin's unpaid claims",
        measures=(),
        settings="relative",
        ignores_picks=_unless_in_older,
    ),
    "relative_1": _relative(1, "the ratio of their case reserves", {"case": 1.0}),
    "relative_2": _relative(2, "one period's reported development", {"reported": 1.0}),
    "relative_3": _relative(3, "their case reserves (75%) and premium (25%)", {"case": 0.75, "premium": 0.25}),
    "relative_4": _relative(
        4, "one period's reported development (75%) and premium (25%)", {"reported": 0.75, "premium": 0.25}
    ),
    "additive": Method(
        "Additive",
        adapters.fit_additive,
        "Adds to losses to date the premium multiplied by the average incremental loss ratio at each future age.",
        "a loss triangle, and premium or exposure",
        settings="additive",
        uses_premium=True,
        ignores_picks=_own_measure,
    ),
    "case_outstanding": Method(
        "Case outstanding",
        adapters.fit_case_outstanding,
        (
            "Projects payments from case reserves, using past ratios of payments and closing reserves to opening "
            "reserves (Friedland, 2010)."
        ),
        "paid and reported losses",
        measures=(),
        settings="case_outstanding",
        ignores_picks=_joint_measures,
    ),
    "frequency_severity": Method(
        "Frequency-severity",
        adapters.fit_frequency_severity,
        (
            "Multiplies the ultimate claim count by the ultimate severity, each projected by the chain ladder "
            "(Friedland, 2010)."
        ),
        "a loss triangle and claim counts",
        settings="frequency_severity",
        ignores_picks=_own_measure,
    ),
    "disposal_rate": Method(
        "Disposal rate",
        adapters.fit_disposal_rate,
        (
            "Multiplies the claims expected to close at each future age by the trended payments per closed claim "
            "(Friedland, 2010)."
        ),
        "paid losses, and reported and closed claim counts",
        measures=(),
        settings="disposal_rate",
        ignores_picks=lambda _: ("paid", "closed_count"),
    ),
    **_developed_ratio("factors"),
    **_developed_ratio("differences"),
    "selected_ratio": _ratio(
        "Selected ratio",
        adapters.fit_selected_ratio,
        "Applies a selected ratio to another selected ultimate, such as net to gross or DCC to loss.",
        "a study with a second component or basis of reinsurance",
        measures=(),
        settings="selected_ratio",
        ratio_to=adapters.selected_ratio_kind,
    ),
    "prior_ultimate": Method(
        "Prior ultimate",
        adapters.fit_prior_ultimate,
        "Keeps the prior study's selected ultimate, and adds expected losses for the exposure since then.",
        "a study with an earlier recorded run",
        measures=(),
        default_weight=DefaultWeight.LAST_RESORT,
        reads_prior=True,
    ),
    "clark": _clark(
        "Clark LDF",
        adapters.fit_clark,
        "Fits a loglogistic or Weibull growth curve, with an ultimate for each origin (Clark, 2003).",
    ),
    "clark_cape_cod": _clark(
        "Clark Cape Cod",
        adapters.fit_clark_cape_cod,
        "Fits a loglogistic or Weibull growth curve, with one loss ratio for all origins (Clark, 2003).",
        "a loss triangle and premium",
        uses_premium=True,
    ),
    "glm": _stochastic(
        "GLM",
        adapters.fit_glm,
        (
            "Fits a Tweedie generalised linear model to incremental losses, with origin, development and calendar "
            "period terms."
        ),
        settings="glm",
        ignores_picks=_own_measure,
    ),
    "glm_bootstrap": _stochastic(
        "GLM bootstrap",
        adapters.fit_glm_bootstrap,
        "Refits the generalised linear model to simulated triangles, and simulates future losses from each fit.",
        settings="glm",
        ignores_picks=_own_measure,
    ),
    "barnett_zehnwirth": _stochastic(
        "Barnett-Zehnwirth",
        adapters.fit_barnett_zehnwirth,
        "Fits levels and trends to the logarithms of incremental losses (Barnett and Zehnwirth, 2000).",
        "a loss triangle with positive incremental amounts",
        settings="barnett_zehnwirth",
        ignores_picks=_own_measure,
    ),
    "limited": _limited(
        "Limited losses (Method A)",
        partial(adapters.fit_limited, "a"),
        (
            "Applies the chain ladder to all claims, each capped at the limit, and compares other treatments of large "
            "claims (Adams, 2013)."
        ),
    ),
    "limited_x": _limited(
        "Limited losses (Method X)",
        partial(adapters.fit_limited, "x"),
        (
            "Holds large claims at the limit, and develops the others with factors from limited losses, which "
            "understates the ultimate (Adams, 2013)."
        ),
        default_weight=DefaultWeight.LAST_RESORT,
    ),
    "limited_split": _limited(
        "Limited losses (small and large apart)",
        partial(adapters.fit_limited, "split"),
        "Develops small and large claims separately, each with factors from its own triangle (Adams, 2013).",
        default_weight=DefaultWeight.LAST_RESORT,
        ignores_picks=_own_measure,
    ),
    "mack": _stochastic(
        "Mack",
        lambda given: mack(given.triangle, given.pattern, given.assumptions.mack),
        (
            "Adds distribution-free standard errors to the chain ladder, with a lognormal distribution for the total "
            "(Mack, 1993 and 1999)."
        ),
        measures=DEVELOPED_MEASURES,
        settings="mack",
        formulas=FormulaFamily.DEVELOPMENT,
    ),
    "mack_bootstrap": _stochastic(
        "Mack bootstrap",
        lambda given: mack_bootstrap(
            given.triangle, given.pattern, given.assumptions.mack, given.simulation, given.experience.names
        ),
        (
            "Simulates outcomes by bootstrapping Mack's model, and estimates the one-year standard error by "
            "re-reserving (England, 2009)."
        ),
        settings="mack",
    ),
    "multivariate": _stochastic(
        "Multivariate chain ladder",
        adapters.fit_multivariate,
        "Fits Mack's model to several segments together, with correlated link ratios (Merz and Wuthrich, 2008).",
        "loss triangles for two or more segments",
        settings="multivariate",
        reads_partners=True,
    ),
    "estimated_range": _stochastic(
        "Estimated range",
        lambda given: estimated_range(given.triangle, given.pattern, given.assumptions.estimated_range),
        (
            "Develops losses by simple averages, and derives a lognormal range from the variance of the link ratios "
            "(Proska, 2007)."
        ),
        settings="estimated_range",
    ),
    "simulated_factors": _stochastic(
        "Simulated factors",
        lambda given: simulated_factors(given.triangle, given.pattern, given.simulation, given.experience.names),
        "Simulates one lognormal development factor for each age, which applies to all origins (Proska, 2007).",
    ),
    "odp": _stochastic(
        "ODP bootstrap",
        lambda given: odp_bootstrap(
            given.triangle, given.pattern, given.assumptions.odp, given.simulation, given.experience.names
        ),
        "Simulates outcomes by the over-dispersed Poisson bootstrap of the chain ladder (England and Verrall, 2002).",
        measures=DEVELOPED_MEASURES,
        settings="odp",
    ),
    "calibrated": _stochastic(
        "Calibrated",
        lambda given: calibrated(
            given.experience, given.pattern_of("reported"), given.assumptions.calibrated, given.assumptions.line
        ),
        (
            "Blends four standard methods, with weights and a range calibrated on actual outcomes in the CAS Loss "
            "Reserve Database."
        ),
        "paid and reported losses, and premium",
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
        "Adjusts the chain ladder factors for each origin's ratio of paid to reported losses (Quarg and Mack, 2004).",
        "paid and reported losses",
        JOINT_MEASURES,
        settings="munich",
    ),
    "paid_incurred": _stochastic(
        "Paid-incurred chain",
        lambda given: paid_incurred(given.experience, given.pattern_of),
        (
            "Models paid and reported link ratios as lognormal, with both triangles developing to the same ultimate "
            "(Merz and Wuthrich, 2010)."
        ),
        "paid and reported losses",
        measures=(),
        ignores_picks=_joint_measures,
    ),
    "venter": _stochastic(
        "Joint regression",
        lambda given: venter(given.experience, given.measure, given.assumptions.venter, given.simulation),
        "Fits regressions to payments and to case reserves, and simulates their run-off together (Venter, 2008).",
        "paid and reported losses",
        JOINT_MEASURES,
        stops_at_last_age=True,
        settings="venter",
        ignores_picks=_joint_measures,
    ),
    **_meyers(
        "crc", "Cross-classified", "Fits a Bayesian lognormal model with a parameter for each origin and each age"
    ),
    **_meyers(
        "csr",
        "Changing settlement rate",
        "Fits a Bayesian model in which the settlement rate changes steadily by origin",
    ),
    **_meyers(
        "csr_c",
        "Calendar settlement rate",
        "Fits a Bayesian model in which the settlement rate changes steadily by calendar period",
    ),
    **_meyers(
        "csr_vc",
        "Varying settlement rate",
        "Fits a Bayesian model with a separate change in the settlement rate in each calendar period",
    ),
    **_meyers(
        "pos_vc",
        "Paid and outstanding",
        "Fits a Bayesian model to paid losses and case reserves, each with a varying settlement rate",
        JOINT_MEASURES,
    ),
    **_meyers(
        "cay",
        "Correlated accident year",
        "Fits a Bayesian model in which each origin's losses are correlated with those of the preceding origin",
        ("reported", "paid", "incurred"),
    ),
    **_meyers(
        "ipi",
        "Integrated paid and incurred",
        (
            "Fits the changing settlement rate model to paid losses and the correlated accident year model to "
            "reported losses, with shared loss ratios"
        ),
        JOINT_MEASURES,
    ),
}
