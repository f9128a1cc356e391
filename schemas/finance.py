"""The `finance` section of a study file. Amounts are in the study's units."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from reserving_core.opinion.ulae import Ulae
from reserving_core.refusal import check_settings
from reserving_core.structure import Basis
from reserving_core.valuation.margins import Value
from schemas.base import Model, Names
from schemas.close import Accounts
from schemas.data import Data

CostKind = Literal["loss", "dcc", "salvage", "adjusting"]
"""Where a component goes in Schedule P."""
LedgerMeasure = Literal["premium", "paid", "case", "reported", "ibnr", "unpaid"]
DEFAULT_CONFIDENCE = 0.75


class FiledHistory(Model):
    """Last year's Schedule P."""

    file: Names = ()
    """One or more files with the columns of the `schedule_p.csv` that `reserve finance` writes. Give either this or
    `data`."""
    data: Data | None = None
    """Any other source, such as Parts 2 to 4 on three sheets. Its segments are the lines of the whole book, and its
    Prior row is not read."""
    scale: float = Field(default=1, gt=0)
    """Multiplies the amounts to bring them to the study's units, such as 1000 for a study in dollars."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        check_settings((bool(self.file) != bool(self.data), "give either file or data"))
        return self


class OldBalances(Model):
    """The payments and reserves of the years that are older than the data."""

    paid: float
    """The payments in the latest year."""
    case: float
    """The case reserves at the valuation date."""
    ibnr: float
    """The IBNR at the valuation date."""


class OlderYears(OldBalances):
    """The years of one line that are older than the data. The amounts are net, where the study has a net."""

    line: str
    """The Schedule P line."""
    entity: str | None = None
    """The legal entity. It is needed only if there are several outside a pool."""
    ceded: OldBalances | None = None
    """The ceded amounts of those years."""


class LedgerTotal(Model):
    """A ledger balance at the valuation date, for loss and DCC, after recoveries and pooling."""

    measure: LedgerMeasure
    """What the balance is. Premium, paid and reported amounts are cumulative, for the years in the data."""
    amount: float
    """The ledger's balance."""
    basis: Basis | None = None
    """The basis of reinsurance. By default, that of the headline figures."""
    entity: str | None = None
    """The legal entity. By default, all."""
    line: str | None = None
    """The Schedule P line. By default, all."""
    source: str = ""
    """Where the balance comes from. The report prints it."""


class Ifrs17(Model):
    """The discount and the risk adjustment under IFRS 17."""

    discount: float | dict[int, float] | None = None
    """The annual discount rate, or spot rates by term in years. By default, the study's `value.discount`. With neither,
    the liability is undiscounted."""
    confidence: float | None = None
    """The confidence level of the risk adjustment, from 0.5 to below 1. By default, 0.75."""
    risk_adjustment: float | None = Field(default=None, ge=0)
    """In place of `confidence`, the amount of the risk adjustment on the basis of the headline figures. Its confidence
    level is then calculated."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        Value(0.0 if self.discount is None else self.discount)
        check_settings(
            (
                self.confidence is None or 0.5 <= self.confidence < 1,
                "confidence must be at least 0.5 and below 1. Write 75% as 0.75",
            ),
            (None in (self.confidence, self.risk_adjustment), "give confidence or risk_adjustment, and not both"),
        )
        return self


class Finance(Model):
    """The settings of the outputs for finance."""

    run: str | None = None
    """The recorded study or close to report. By default, the latest locked study at the file's `valuation`."""
    opening: str | None = None
    """The recorded run from which the journal starts, or `none` to post the whole balance. By default, the latest
    earlier finance run, locked study or close."""
    entity: str | None = None
    """The dimension of the data that gives the legal entity, or `none`. By default, one with a name such as
    `legal_entity`."""
    line: str | None = None
    """The dimension of the data that gives the Schedule P line, or `none`. By default, one with a name such as
    `schedule_p_line`."""
    lines: dict[str, Names] = Field(default_factory=dict)
    """The segments of each Schedule P line or, if `line` names a dimension, that dimension's labels. By default, each
    segment is a line."""
    pool: dict[str, float] = Field(default_factory=dict)
    """Each member's share of an intercompany pool. The shares add to 1."""
    unpooled: Names = ()
    """The entities that are outside the pool and keep their own business."""
    components: dict[str, CostKind] = Field(default_factory=dict)
    """Where each component goes in Schedule P. By default this follows its name; any other recovery is salvage, and any
    other cost is loss."""
    accounts: Accounts | None = None
    """The names of the ledger accounts. If it is set, it must name every account that the journal needs. By default,
    `close.accounts`."""
    decimals: int = Field(default=2, ge=0, le=6)
    """The number of decimal places to which the journal is rounded."""
    history: FiledHistory | None = None
    """Last year's Schedule P, which gives the past columns."""
    as_of: date | None = None
    """The date of the amounts in this section. It is required with `booked`, `booked_ulae`, `ulae.estimate`,
    `prior_years`, `ledger` and `ifrs17.risk_adjustment`, and must be the valuation date of the run."""
    booked: dict[str, float | dict[Basis, float]] = Field(default_factory=dict)
    """Each segment's booked reserve: one amount, or an amount for each basis. By default, `opinion.carried`, then the
    study's carried reserve, and then the selected estimate."""
    margin_by: Literal["ibnr", "unpaid"] = "ibnr"
    """Whether the margin, which is the booked reserve less the estimate, is allocated in proportion to IBNR or to
    unpaid claims."""
    ulae: Ulae | None = None
    """The reserve for adjusting and other expense. By default, `opinion.ulae`."""
    booked_ulae: float | None = Field(default=None, ge=0)
    """The booked reserve for adjusting and other expense. By default, `opinion.statement.net.adjusting`, or else the
    estimate."""
    prior_years: tuple[OlderYears, ...] = ()
    """The payments and reserves of the years that are older than the data, for Schedule P's Prior row."""
    ledger: tuple[LedgerTotal, ...] = ()
    """Balances of the general ledger, to which the outputs are reconciled."""
    ifrs17: Ifrs17 = Ifrs17()
    """The discount and the risk adjustment under IFRS 17."""
    tolerance: float = Field(default=0.5, ge=0)
    """The largest difference at which two amounts are taken to agree."""

    @property
    def dated_keys(self) -> list[str]:
        """Those whose amounts are true at one date alone."""
        amounts = {
            "booked": self.booked or None,
            "ulae.estimate": self.ulae.estimate if self.ulae else None,
            "booked_ulae": self.booked_ulae,
            "prior_years": self.prior_years or None,
            "ledger": self.ledger or None,
            "ifrs17.risk_adjustment": self.ifrs17.risk_adjustment,
        }
        return [key for key, given in amounts.items() if given is not None]

    @model_validator(mode="after")
    def _sound(self) -> Self:
        total, members = sum(self.pool.values()), [name for each in self.lines.values() for name in each]
        twice = sorted({name for name in members if members.count(name) > 1})
        hint = ". Write each as a decimal, such as 0.7 for 70%" if total > 2 else ""
        check_settings(
            (all(share >= 0 for share in self.pool.values()), "pool: a share cannot be negative"),
            (
                not self.pool or abs(total - 1) < 1e-9,
                f"pool: the shares add to {100 * total:,.10g}%, not to 100%{hint}",
            ),
            (bool(self.pool) or not self.unpooled, "unpooled names the entities outside a pool, so it needs pool"),
            (not set(self.pool) & set(self.unpooled), "unpooled names an entity that is in the pool"),
            (not twice, f"lines: {', '.join(twice)} can be in only one line"),
            (
                self.as_of is not None or not self.dated_keys,
                (
                    f"set as_of to the date of the amounts in {', '.join(self.dated_keys)}, so that they are not "
                    "reused in a later year"
                ),
            ),
        )
        return self
