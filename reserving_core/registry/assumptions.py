"""The settings of every method for one segment, and the inputs that methods share."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from reserving_core.adjustments.benchmark import Benchmark, blend, blend_learned
from reserving_core.adjustments.berquist_sherman import BerquistSherman
from reserving_core.adjustments.inflation import Inflation
from reserving_core.adjustments.levels import LossTrend, RateHistory, on_level_factors
from reserving_core.arrays import Array
from reserving_core.bayesian.models import Meyers
from reserving_core.calendar import ByOrigin, values_of
from reserving_core.calibration.parameters import Calibrated
from reserving_core.development.emergence import Interpolation
from reserving_core.development.factors import Development
from reserving_core.development.pattern import Pattern, develop
from reserving_core.experience import Experience
from reserving_core.joint.munich import Munich
from reserving_core.joint.terms import Venter
from reserving_core.limits.methods import LargeClaims
from reserving_core.lines import Line
from reserving_core.methods.a_priori import APriori, expectation
from reserving_core.methods.additive import Additive
from reserving_core.methods.cape_cod import CapeCod, trend_to_latest
from reserving_core.methods.case_outstanding import CaseOutstanding
from reserving_core.methods.expected import Benktander, BornhuetterFerguson, Expectation
from reserving_core.methods.frequency_severity import DisposalRate, FrequencySeverity
from reserving_core.methods.ratios import RatioBases, RatioDifferences, RatioFactors, SelectedRatio
from reserving_core.methods.relative import Relative
from reserving_core.prior import PriorSelection
from reserving_core.refusal import check_settings
from reserving_core.regression.clark import Clark
from reserving_core.regression.linear import BarnettZehnwirth, Glm
from reserving_core.stochastic.factor_ranges import EstimatedRange
from reserving_core.stochastic.mack import Mack
from reserving_core.stochastic.odp import Odp
from reserving_core.stochastic.partners import Multivariate
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import LOSS_MEASURES, Triangle

Developed = Literal["paid", "reported", "incurred", "reported_count", "closed_count"]
GIVEN_RATIOS = {"selected_ratio": "ratio", "ratio_factors": "ultimate_ratio", "ratio_differences": "ultimate_ratio"}
"""The settings, by block, that give one part's ratio to another. They cannot be right for a third."""
SETTING_TITLES = {
    "bf": "Bornhuetter-Ferguson",
    "cape_cod": "Cape Cod",
    "odp": "ODP bootstrap",
    "glm": "GLM",
    "barnett_zehnwirth": "Barnett-Zehnwirth",
    "berquist_sherman": "Berquist-Sherman",
}
"""For the fields of `Assumptions` whose keys do not read as titles."""


@dataclass(frozen=True)
class CustomSettings:
    """The settings of one of your own methods."""

    options: Mapping[str, bool | int | float | str | tuple[int | float | str, ...]] = field(default_factory=dict)
    """The keyword arguments of the method's function, or the parameters of its estimator."""
    reason: str = ""


@dataclass(frozen=True)
class Assumptions:
    """The settings of the methods. The fields are the study file's keys."""

    development: Mapping[Developed, Development] = field(default_factory=dict)
    """How the development factors and the tail are selected, for each measure. By default, the factors are
    volume-weighted over all origins, with no tail."""
    a_priori: APriori = APriori()
    """The expected loss ratios for Bornhuetter-Ferguson and the related methods. The short form is one ratio, such as
    `0.65`. By default, they are estimated from the data."""
    on_level: ByOrigin = 1.0
    """Factors that bring premium to the latest rate level: one number, or a factor for each origin or range of
    origins."""
    bf: BornhuetterFerguson = BornhuetterFerguson()
    """The settings of the Bornhuetter-Ferguson method."""
    benktander: Benktander = Benktander()
    """The settings of the Benktander method."""
    cape_cod: CapeCod = CapeCod()
    """The settings of the Cape Cod method."""
    relative: Relative = field(default_factory=Relative)
    """The settings of the relative unpaid claims methods of Horowitz (2019)."""
    mack: Mack = Mack()
    """The settings of Mack's model."""
    odp: Odp = Odp()
    """The settings of the over-dispersed Poisson bootstrap."""
    estimated_range: EstimatedRange = EstimatedRange()
    """The settings of the estimated range method of Proska (2007)."""
    additive: Additive = Additive()
    """The settings of the additive (incremental loss ratio) method."""
    case_outstanding: CaseOutstanding = CaseOutstanding()
    """The settings of the case outstanding development method."""
    frequency_severity: FrequencySeverity = FrequencySeverity()
    """The settings of the frequency-severity method."""
    disposal_rate: DisposalRate = DisposalRate()
    """The settings of the disposal rate method."""
    clark: Clark = Clark()
    """The settings of Clark's growth curve methods, `clark` and `clark_cape_cod`."""
    glm: Glm = Glm()
    """The settings of the generalised linear model and of its bootstrap."""
    barnett_zehnwirth: BarnettZehnwirth = BarnettZehnwirth()
    """The settings of the Barnett-Zehnwirth model."""
    large_claims: LargeClaims = LargeClaims()
    """How the methods for losses under a per-occurrence limit identify large claims."""
    berquist_sherman: BerquistSherman = BerquistSherman()
    """The Berquist-Sherman adjustments for changes in case reserve adequacy or in settlement rates. They apply to every
    method."""
    rate_history: RateHistory = field(default_factory=RateHistory)
    """Rate changes, from which on-level factors are calculated by the parallelogram method. Those factors multiply any
    in `on_level`."""
    loss_trend: LossTrend = LossTrend()
    """The loss trend for every method that uses premium or exposure."""
    inflation: Inflation = Inflation()
    """Adjusts every method's unpaid claims for future inflation that differs from the past rate. It needs a paid
    triangle."""
    benchmark: Mapping[Developed, Benchmark] = field(default_factory=dict)
    """A development pattern from outside the segment that is blended with its own factors, for each measure."""
    munich: Munich = Munich()
    """The settings of the Munich chain ladder."""
    venter: Venter = Venter()
    """The settings of Venter's joint regression of payments and case reserves."""
    meyers: Meyers = Meyers()
    """The settings of Meyers' seven Bayesian models."""
    calibrated: Calibrated = Calibrated()
    """The settings of the method `calibrated`."""
    line: Line | None = None
    """The segment's line of business, for the learned benchmark and range, the method `calibrated` and the track
    record. By default, the line that the segment's name spells out, or else `other`."""
    ratio_factors: RatioFactors = RatioFactors()
    """The settings of the method that develops a ratio to loss by multiplicative factors."""
    ratio_differences: RatioDifferences = RatioDifferences()
    """The settings of the method that develops a ratio to loss by additive differences."""
    selected_ratio: SelectedRatio = SelectedRatio()
    """The settings of the method that applies a selected ratio to the ultimate of another component or basis. The short
    form is one ratio, such as `0.8`."""
    interpolation: Interpolation = "linear"
    """How a benchmark pattern is interpolated between its ages. `exposure` allows for losses that have yet to occur,
    `monotone` uses a smooth curve, and `linear` uses straight lines."""
    multivariate: Multivariate = Multivariate()
    """The settings of the multivariate chain ladder."""
    custom: Mapping[str, CustomSettings] = field(default_factory=dict)
    """The options of your own methods, under each method's name."""

    def __post_init__(self) -> None:
        check_settings((all(factor > 0 for factor in values_of(self.on_level)), "on_level factors must be above 0"))
        rate, own = self.loss_trend.rate, (self.glm.future_trend, self.barnett_zehnwirth.future_trend)
        check_settings(
            (
                not rate or {self.a_priori.trend, self.cape_cod.trend} <= {0, rate},
                "loss_trend differs from a_priori.trend or cape_cod.trend. Give the trend in only one place",
            ),
            (
                self.inflation.future is None or own == (None, None),
                "inflation and a model's future_trend would count the same change twice. Give only one of them",
            ),
        )

    def with_trend(self) -> Self:
        """With the segment's loss trend handed to the methods that have a setting for it."""
        if not (rate := self.loss_trend.rate):
            return self
        return replace(self, a_priori=replace(self.a_priori, trend=rate), cape_cod=replace(self.cape_cod, trend=rate))

    def yearly_rates(self) -> dict[tuple[str, ...], float]:
        """Every trend, rate of inflation and rate change that is set, by its keys in the study file."""
        settings: dict[tuple[str, ...], float | Mapping[Any, float] | None] = {
            ("rate_history", "changes"): self.rate_history.changes,
            ("loss_trend", "rate"): self.loss_trend.rate,
            ("inflation", "past"): self.inflation.past,
            ("inflation", "future"): self.inflation.future,
            ("a_priori", "trend"): self.a_priori.trend,
            ("cape_cod", "trend"): self.cape_cod.trend,
            ("relative", "trend"): self.relative.trend,
            ("disposal_rate", "trend"): self.disposal_rate.trend,
            ("berquist_sherman", "trend"): self.berquist_sherman.trend,
            ("glm", "future_trend"): self.glm.future_trend,
            ("barnett_zehnwirth", "future_trend"): self.barnett_zehnwirth.future_trend,
        }
        rates: dict[tuple[str, ...], float] = {}
        for keys, setting in settings.items():
            if isinstance(setting, Mapping):
                rates |= {(*keys, str(start)): rate for start, rate in setting.items()}
            elif setting:
                rates[keys] = setting
        return rates

    def development_of(self, measure: str) -> Development:
        return next((rule for key, rule in self.development.items() if key == measure), Development())


_LATEST_PATTERNS = deque[tuple[object, Pattern]](maxlen=4)
"""With all that each was made from. A segment's methods ask in turn for the same few."""


@dataclass(frozen=True, eq=False)
class MethodInputs:
    """What a method is given. Nothing is computed until it is asked for.

    Attributes:
        experience: One segment's triangles and amounts by origin. A built-in method may be given a batch.
        measure: The measure to project. `triangle` is its triangle, and `pattern` its selected pattern.
        assumptions: The study file's settings for the segment.
        simulation: The number of draws, and the seed.

    >>> import reserve_study
    >>> reserve_study.register_method("doubled", lambda given: 2 * given.triangle.latest)
    >>> reserve_study.fit(reserve_study.sample("raa"), "doubled").totals()["reserve"].tolist()
    [160987.0]
    >>> reserve_study.unregister_method("doubled")
    """

    experience: Experience
    measure: str
    assumptions: Assumptions
    simulation: Simulation
    actual: Experience | None = None
    """The data as read, where `experience` may have a restated history."""
    ratio_bases: RatioBases = field(default_factory=dict)
    prior: PriorSelection | None = None

    @property
    def triangle(self) -> Triangle:
        return self.experience.triangle(self.measure)

    @property
    def pattern(self) -> Pattern:
        return self.pattern_of(self.measure)

    @property
    def premium(self) -> Array:
        return self.experience.volume("premium")

    @property
    def on_level(self) -> Array:
        calendar, given = self.experience.calendar, self.assumptions
        return calendar.spread(given.on_level, 1.0) * on_level_factors(calendar, given.rate_history)

    @property
    def trend(self) -> Array:
        return trend_to_latest(self.experience.calendar, self.assumptions.loss_trend.rate)

    def volume(self, measure: str) -> Array:
        """On-level premium, or exposure."""
        return self.experience.volume(measure) * (self.on_level if measure == "premium" else 1.0)

    @property
    def expectation(self) -> Expectation:
        return expectation(self.experience, self.assumptions.a_priori, self.pattern_of, self.on_level)

    def pattern_of(self, measure: str) -> Pattern:
        given = self.assumptions
        benchmark = next((each for key, each in given.benchmark.items() if key == measure), None)
        asked = (self.experience, measure, given.development_of(measure), benchmark, given.line, given.interpolation)
        pattern = next((each for inputs, each in tuple(_LATEST_PATTERNS) if inputs == asked), None)
        if pattern is None:
            _LATEST_PATTERNS.append((asked, pattern := self._pattern(*asked[1:4])))
        return pattern

    def _pattern(self, measure: str, settings: Development, benchmark: Benchmark | None) -> Pattern:
        experience = self.experience
        reads_carried = settings.tail.method == "carried" and measure in LOSS_MEASURES
        booked = experience.diagonal("paid") + experience.carried if reads_carried else None
        if benchmark:
            if benchmark.learned:
                return blend_learned(experience, measure, settings, benchmark, self.assumptions.line, booked)
            return blend(experience.triangle(measure), settings, benchmark, booked, self.assumptions.interpolation)
        return develop(experience.triangle(measure), settings, booked)
