"""The `opinion` section of a study file. Amounts are in the study's units. What is left out is an open item."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from reserving_core.opinion.materiality import Materiality
from reserving_core.opinion.reasonable import ReasonableRange, Verdict
from reserving_core.opinion.sensitivity import Shocks
from reserving_core.opinion.ulae import Ulae
from reserving_core.refusal import check_settings
from reserving_core.valuation.margins import Value
from schemas.base import Model, Names
from schemas.data import Data

Topic = Literal[
    "purpose", "company", "conclusion", "range", "reinsurance", "risks", "bright_line", "iris", "five_year",
    "data", "changes", "methods", "reliances", "limits",
]  # fmt: skip
Entered = Literal["statement", "capital", "prior_years", "salvage", "ulae", "discount", "other", "ceded", "unexpired"]
_NO_CASE = "no ULAE is calculated on this amount, so case does not apply. Remove it"
Reconciled = Literal["paid", "case", "premium", "unpaid"]
"""The last is compared in the Prior row alone."""


@dataclass(frozen=True)
class Amounts:
    """The amounts of one reserve that is entered by hand."""

    carried: float
    """The carried amount."""
    estimate: float | None = None
    """The actuary's estimate."""
    low: float | None = None
    """The low end of its range. Without `low` and `high`, the range is the estimate alone."""
    high: float | None = None
    """The high end of its range."""
    case: float | None = None
    """The case reserves that it includes. If they are given, ULAE is calculated on this reserve too."""

    def __post_init__(self) -> None:
        given = [each for each in (self.low, self.estimate, self.high) if each is not None]
        check_settings(
            (
                len(given) == 3 or (self.low, self.high) == (None, None),
                "low and high must be given together, and with an estimate",
            ),
            (given == sorted(given), "low, estimate and high must be in increasing order"),
        )

    @property
    def has_negative(self) -> bool:
        return any((each or 0) < 0 for each in vars(self).values())


@dataclass(frozen=True)
class Ceded(Amounts):
    """All ceded reserves, where no study gives the gross."""

    reason: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_settings((self.case is None, _NO_CASE))


class Item(Model):
    """A reserve that is entered by hand."""

    net: Amounts
    """The amounts net of reinsurance."""
    gross: Amounts | None = None
    """The amounts gross of reinsurance, if a study gives the gross reserves."""
    reason: str = ""


class Deduction(Item):
    @model_validator(mode="after")
    def _positive(self) -> Self:
        negative = any(each.has_negative for each in (self.net, self.gross) if each)
        check_settings(
            (not negative, "enter these amounts as positive numbers, because the report subtracts them"),
            (all(each.case is None for each in (self.net, self.gross) if each), _NO_CASE),
        )
        return self


class PriorYears(Item):
    """The reserves for the years before the triangles, which are Schedule P's Prior row."""

    development: dict[int, float] = Field(default_factory=dict)
    """The net change in the Prior row of Schedule P Part 2, by calendar year."""


class Salvage(Deduction):
    """Anticipated salvage and subrogation, entered as positive amounts."""

    data: Literal["net", "gross"] | None = None
    """Whether the study's data are `net` or `gross` of salvage and subrogation. With `gross` these amounts are
    subtracted, and with `net` they are only disclosed. Leave it out if the study has a salvage component."""


class Other(Item):
    """A further reserve that the study's segments do not include."""

    title: str = Field(min_length=1)
    """The reserve's name in the report."""
    from_study: Literal["credit_security", "credit_security_discounted"] | None = None
    """Takes the estimate from the study's cost of credit security, undiscounted or discounted."""

    @model_validator(mode="after")
    def _one_estimate(self) -> Self:
        twice = self.from_study and any(each.estimate is not None for each in (self.net, self.gross) if each)
        check_settings((not twice, "from_study supplies the estimate, so give only the carried amount"))
        return self


class Discount(Model):
    """The discount in the carried reserves. The estimates are discounted to match."""

    net: float = Field(ge=0)
    """The amount of discount in the net carried reserves. Enter 0 if they are not discounted."""
    gross: float | None = Field(default=None, ge=0)
    """The amount of discount in the gross carried reserves."""
    segments: Names = ()
    """The segments whose estimates are discounted. By default, all. Their carried amounts are entered before
    discount."""
    rate: float | dict[int, float] | None = None
    """The annual discount rate, or spot rates by term in years. By default, the study's `value.discount`."""
    reason: str = ""

    @model_validator(mode="after")
    def _sound_rate(self) -> Self:
        Value(self.rate or 0.0)
        return self


class Booked(Model):
    """The reserves in the annual statement."""

    loss: float
    """Unpaid losses."""
    defence: float
    """Unpaid defence and cost containment expense."""
    adjusting: float
    """Unpaid adjusting and other expense."""

    @property
    def total(self) -> float:
        return self.loss + self.defence + self.adjusting


class StatementYear(Model):
    """One year's figures from the annual statement."""

    surplus: float | None = None
    """Policyholders' surplus."""
    reserves: float | None = None
    """Net reserves for losses and loss adjustment expenses."""
    premium: float | None = None
    """Net earned premium."""
    one_year: float | None = None
    """One-year reserve development from Schedule P. Adverse development is positive."""
    two_year: float | None = None
    """Two-year reserve development from Schedule P. Adverse development is positive."""


class Statement(Model):
    """The figures from the annual statement."""

    net: Booked | None = None
    """The net reserves in the statement. The carried amounts must add to them."""
    gross: Booked | None = None
    """The gross reserves in the statement. The carried amounts must add to them."""
    years: dict[int, StatementYear] = Field(default_factory=dict)
    """The figures of each year. The IRIS ratios need three years, and the five-year test needs six."""
    all_lines: bool = False
    """Says that the study and `prior_years` cover all of Schedule P. Development that is not entered then comes from
    the incurred triangles and `prior_years.development`, and development that is entered must agree with them."""


class Capital(Model):
    """The company's risk-based capital."""

    total_adjusted: float
    """Total adjusted capital."""
    authorized_control_level: float = Field(gt=0)
    """The authorized control level of risk-based capital."""


class Explained(Model):
    """The explanation of one difference from Schedule P."""

    line: str
    """The Schedule P line."""
    year: str
    """The accident year, or `Prior`."""
    measure: Reconciled
    """The amount that differs. `unpaid` is compared only in the Prior row."""
    amount: float
    """The study's figure less Schedule P's."""
    reason: str = Field(min_length=1)


class PriorRow(Model):
    """One line's Prior row in Part 1 of Schedule P."""

    paid: float
    """The losses and DCC paid in the latest year."""
    case: float
    """The case reserves for losses and DCC."""
    unpaid: float | None = None
    """All unpaid losses and DCC."""


class ScheduleP(Model):
    """The Schedule P to which the study's data are reconciled."""

    data: Data | None = None
    """Where Schedule P is, and how to read it. Give either this or `finance: true`."""
    finance: bool = False
    """Takes Schedule P from the finance run that was recorded on the same study. Agreement then shows only that the two
    are consistent, and is not an independent check of the data."""
    prior_row: dict[str, PriorRow] = Field(default_factory=dict)
    """The Prior row of each line. Without it, that row is not compared."""
    scale: float = Field(default=1, gt=0)
    """Multiplies the amounts of `data` and `prior_row` to bring them to the study's units, such as 1000 for a study in
    dollars."""
    lines: dict[str, Names] = Field(default_factory=dict)
    """The segments of each Schedule P line, where their names differ."""
    explained: tuple[Explained, ...] = ()
    """Explanations of differences. A difference is an open item until it is explained."""
    tolerance: float | None = Field(default=None, ge=0)
    """The largest difference that is accepted, in the study's units. By default, `opinion.tolerance`."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        own = [key for key in ("scale", "lines", "prior_row") if key in self.model_fields_set]
        check_settings(
            (self.finance != bool(self.data), "give either data, or finance: true"),
            (not (self.finance and own), f"the finance run has its own lines and units, so remove {' and '.join(own)}"),
        )
        return self


class Actuary(Model):
    """The appointed actuary."""

    name: str = ""
    """The actuary's name."""
    qualifications: str = ""
    """The actuary's credentials."""
    role: str = ""
    """The actuary's role."""
    firm: str = ""
    """The actuary's firm."""
    appointed: date | None = None
    """The date of the appointment."""


@dataclass(frozen=True)
class Limits:
    """The regulators' thresholds, which may change from one filing year to the next."""

    iris: dict[Literal["11", "12", "13"], float] = field(default_factory=dict)
    """The value from which each of IRIS ratios 11, 12 and 13 is unusual. By default, 0.2, 0.2 and 0.25."""
    adverse: float = 0.05
    """In the five-year test, the share of the prior year's surplus that one-year adverse development must exceed."""
    adverse_years: int = 3
    """The number of the last five years with such development at which the test is met."""
    bright_line: float = 0.1
    """The bright line is crossed if this share of net reserves exceeds total adjusted capital less the company action
    level."""

    def __post_init__(self) -> None:
        shares = (*self.iris.values(), self.adverse, self.bright_line)
        check_settings(
            (
                all(0 < each < 1 for each in shares),
                "each threshold must be a decimal between 0 and 1. Write 20% as 0.2",
            ),
            (1 <= self.adverse_years <= 5, "adverse_years must be from 1 to 5"),
        )

    def unusual_from(self, ratio: int) -> float:
        return float(({"11": 0.2, "12": 0.2, "13": 0.25} | dict(self.iris.items()))[str(ratio)])


class Side(Model):
    """The settings that go with the net reserves, or with the gross."""

    run: str | None = None
    """The recorded study to use. By default, the latest locked study at the file's `valuation`."""
    carried: dict[str, float] = Field(default_factory=dict)
    """Carried reserves, by segment, that were booked after the study was locked."""
    defence_segments: Names = ()
    """The segments that hold only defence and cost containment expense. A study with a DCC component needs none."""
    range: ReasonableRange = ReasonableRange()
    """The range of reasonable estimates."""
    schedule_p: ScheduleP | None = None
    """The Schedule P to which the study's paid losses, case reserves and premium are reconciled."""


class Gross(Side):
    """The settings for the gross reserves."""

    study: str | None = None
    """The file or folder of a separate gross study, locked at the same date and in the same units. Without it, these
    settings apply to the gross basis of this study."""

    @model_validator(mode="after")
    def _keys_of_a_study(self) -> Self:
        for key in ("run", "defence_segments"):
            check_settings(
                (
                    bool(self.study) or not getattr(self, key),
                    f"{key} applies only to a separate gross study. Name that study in the key study, or remove {key}",
                )
            )
        return self


class Opinion(Side):
    """The settings of the actuarial report. The study in the same file gives the net reserves."""

    title: str = "Actuarial report"
    """The title of the report."""
    actuary: Actuary = Actuary()
    """The appointed actuary."""
    review_date: date | None = None
    """The review date, which the report prints."""
    require_review: bool = False
    """Keeps the report a draft until someone other than the preparer has signed off the study, and every comment has an
    answer."""
    conclusion: Verdict | Literal["qualified", "no_opinion"] | None = None
    """The type of opinion that the actuary has reached."""
    gross: Gross | None = None
    """The gross reserves, from this study's gross basis or from a separate study."""
    ceded: Ceded | None = None
    """All ceded reserves, entered by hand, if no study gives the gross reserves."""
    statement: Statement = Statement()
    """The figures from the annual statement."""
    capital: Capital | None = None
    """The company's risk-based capital, for the bright line indicator test."""
    prior_years: PriorYears | None = None
    """The reserves for the years before the triangles."""
    salvage: Salvage | None = None
    """Anticipated salvage and subrogation. If the study has a salvage component, give only the amount that the carried
    reserves anticipate."""
    unexpired: Deduction | None = None
    """For policy periods, the future claims on unexpired coverage, which are subtracted. Enter positive amounts."""
    ulae: Ulae | None = None
    """The reserve for unallocated loss adjustment expense (adjusting and other expense)."""
    discount: Discount | None = None
    """The discount in the carried reserves."""
    other: tuple[Other, ...] = ()
    """Further reserves that the study's segments do not include."""
    materiality: Materiality | None = None
    """The materiality standard, and the finding on the risk of material adverse deviation."""
    sensitivity: Shocks = Shocks()
    """The size of each change in the sensitivity tests."""
    thresholds: Limits = Limits()
    """The regulators' thresholds. Check them against the instructions for your filing year."""
    tolerance: float = Field(default=0.5, ge=0)
    """The largest difference at which two amounts are taken to agree. It never covers a difference from the statement
    that would change the indication."""
    words: dict[Topic, str] = Field(default_factory=dict)
    """The Markdown file that holds your own text on each topic."""
    logo: str | None = None
    """A PNG, JPEG or SVG file to show in the report."""
    templates: str | None = None
    """A folder of your firm's templates. Its `firm.css` is added to the styles, and any other file replaces the
    standard template of the same name."""
    illustrative: tuple[Entered, ...] = ()
    """The keys whose figures are made up. Exhibits that use them say so, and the report stays a draft."""

    @property
    def sides(self) -> dict[str, Side]:
        return {"net": self, "gross": self.gross} if self.gross else {"net": self}

    def side(self, name: str) -> Side:
        """The two bases of one study have the same segments, and so the same defence segments."""
        side = self.sides.get(name, Gross())
        if isinstance(side, Gross) and not side.study:
            return side.model_copy(update={"defence_segments": self.defence_segments})
        return side

    @property
    def has_gross_amounts(self) -> bool:
        """Whether any setting needs a study's gross reserves."""
        items = (self.prior_years, self.salvage, self.unexpired, self.discount, *self.other)
        return any(each.gross is not None for each in items if each) or bool(self.ulae and self.ulae.losses != "net")

    @model_validator(mode="after")
    def _one_gross_basis(self) -> Self:
        check_settings(
            (not (self.gross and self.ceded), "ceded is an alternative to gross, so give only one of the two"),
            (
                len({each.title for each in self.other}) == len(self.other),
                "other has two reserves with the same title. Rename one",
            ),
        )
        return self
